# shellcheck shell=bash
# The Debian packages of each task, and how the missing ones are installed. Sourced by scripts.
# shellcheck disable=SC2034

BUILD_PACKAGES=(
    gcc libc6-dev meson ninja-build pkg-config gettext libglib2.0-dev libgtk-3-dev libjson-c-dev
    libmodbus-dev libserialport-dev libsqlite3-dev libssl-dev libqrencode-dev libxml2-dev
    libxml2-utils libsodium-dev
    libpq-dev libsoup-3.0-dev glib-networking libarchive-dev libcsv-dev liblxi-dev libtirpc-dev
    fonts-dejavu-core adwaita-icon-theme librsvg2-common
)
TEST_PACKAGES=(
    postgresql strace time
    python3-pytest python3-pytest-xdist python3-pymodbus python3-serial python3-serial-asyncio
    mbpoll poppler-utils qpdf locales minisign zbar-tools python3-jsonschema
    openssl faketime chromium python3-openpyxl python3-numpy lxi-tools iproute2
    xvfb xdotool x11-xkb-utils xkb-data
)
FIRMWARE_PACKAGES=(gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm)
CLANG_PACKAGES=(clang libclang-rt-dev)
DEBIAN_PACKAGES=(git build-essential debhelper lintian appstream desktop-file-utils)
LINT_PACKAGES=(git clang-format clang-tidy shellcheck flake8 mypy)

install_packages() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian. Going on in the hope that these are installed: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing with apt-get: ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "sudo is missing. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        echo "That needs root, so it goes through sudo." >&2
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
