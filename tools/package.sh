#!/usr/bin/env bash
# Builds the Debian package into build-package/, checks it, and calibrates a virtual unit from it and
# from "meson install". "./run package" installs what this needs.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
source tools/packages.sh

scratch=$(mktemp -d)
bench=
trap '[[ -z $bench ]] || kill "$bench"; wait; rm -rf "$scratch"' EXIT

fail() {
    echo "$*" >&2
    exit 1
}

# Shows the command's output only if it fails.
quietly() {
    "$@" >"$scratch/log" 2>&1 || fail "$(tail -n 60 "$scratch/log")"
}

build_package() {
    local package
    for package in "${BUILD_PACKAGES[@]}"; do
        [[ $package != lib*-dev || $package == libc6-dev ]] || grep -q "^ ${package}[, ]" debian/control ||
            fail "Add $package to Build-Depends in debian/control."
    done
    mkdir "$scratch/source"
    git ls-files -z --cached --others --exclude-standard |
        tar --create --null --files-from=- --ignore-failed-read | tar --extract -C "$scratch/source"
    (cd "$scratch/source" && quietly dpkg-buildpackage --no-sign)
    rm -rf "$scratch/source" build-package
    mkdir build-package
    cp "$scratch"/calstation_*.deb build-package/
}

# The project has no licence to name. Any other error or warning fails.
check_appstream() {
    local report
    report=$(appstreamcli validate --no-net --no-color "$1" || true)
    echo "$report"
    grep -q 'Validation' <<<"$report" || fail "appstreamcli did not run."
    ! grep '^[EW]: ' <<<"$report" | grep -qv 'metadata-license-missing' ||
        fail "The AppStream file is not valid."
    echo "Only the licence is missing, which the project has yet to choose."
}

check_files() {
    local prefix=$1 file
    for file in bin/calstation{,-gui,-bench} share/man/man1/calstation{,-gui,-bench}.1 \
        share/bash-completion/completions/calstation{,-gui,-bench} \
        share/calstation/schemas/{bench,instrument,order,order-mapping,profile,settings}.schema.json \
        share/locale/hu/LC_MESSAGES/calstation.mo libexec/calstation/source-guardian; do
        [[ -f $prefix/$file || -f $prefix/$file.gz ]] || fail "$prefix/$file is missing."
    done
    [[ $("$prefix/bin/calstation-gui" --version) == *" $(dpkg-parsechangelog -S Version)" ]] ||
        fail "debian/changelog and meson.build differ in their version."
}

calibrate_from() {
    local prefix=$1 folder
    folder=$(mktemp -d -p "$scratch")
    mkfifo "$folder/ready"
    "$prefix/bin/calstation-bench" --dir "$folder" --settle 0.05 >"$folder/ready" &
    bench=$!
    read -r <"$folder/ready"
    (cd "$folder" && quietly "$prefix/bin/calstation" calibrate --bench bench.json --data data \
        --profile 230v-ma --operator "Package check" --yes)
    kill "$bench"
    wait "$bench"
    bench=
    compgen -G "$folder/data/documents/*/*.pdf" >/dev/null || fail "No certificate was written."
    grep '^Slot 1: ' "$scratch/log" | tail -n 1
}

install_from_clone() {
    git clone --quiet . "$scratch/clone"
    quietly meson setup "$scratch/clone/build" "$scratch/clone" --prefix "$1"
    quietly meson install -C "$scratch/clone/build"
    mv "$scratch/clone" "$scratch/moved"
}

echo "Building the package"
build_package
lintian --fail-on error "$scratch"/calstation_*.changes
dpkg-deb --extract build-package/calstation_*.deb "$scratch/unpacked"
desktop-file-validate "$scratch"/unpacked/usr/share/applications/*.desktop
check_appstream "$scratch"/unpacked/usr/share/metainfo/*.xml
check_files "$scratch/unpacked/usr"
calibrate_from "$scratch/unpacked/usr"

echo "Installing a fresh clone with meson"
install_from_clone "$scratch/prefix"
check_files "$scratch/prefix"
calibrate_from "$scratch/prefix"
ls build-package/*.deb
