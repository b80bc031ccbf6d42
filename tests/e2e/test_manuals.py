"""The man pages and the completion have every command and flag of the sources."""

import re
import subprocess
from pathlib import Path

import pytest
from station import ROOT, program

PROGRAMS = {
    "calstation": ("CALSTATION", "station/cli/*.c"),
    "calstation-gui": ("CALSTATION_GUI", "station/gui/main.c"),
    "calstation-bench": ("CALSTATION_BENCH", "fixtures/virtual/options.c"),
}
COMPLETE = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
_calstation "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf '%s\\n' "${COMPREPLY[@]}" """


def complete(name, *words, **options):
    command = ["bash", "-c", COMPLETE, "-", ROOT / "data/completion.bash",
               program(PROGRAMS[name][0])]
    return subprocess.run([*command, *words], check=True, capture_output=True, text=True,
                          **options).stdout.split()


def offered(name, *path):
    """Each command with its flags, as the completion gives them."""
    commands = complete(name, *path, "") if name == "calstation" else []
    if not commands:
        yield path, set(complete(name, *path, "--")) - {"--help"}
    for command in commands:
        yield from offered(name, *path, command)


@pytest.mark.parametrize("name", PROGRAMS)
def test_every_command_and_flag_is_there(name):
    source = "".join(path.read_text() for path in ROOT.glob(PROGRAMS[name][1]))
    commands = dict(offered(name))
    flags = {"--" + flag for flag in
             re.findall(r'"([a-z-]+)"(?: : NULL)?,\s+0,\s+0,\s+G_OPTION', source)}
    assert flags and flags <= set().union(*commands.values())
    words = {word for path in commands for word in path}
    assert set(re.findall(r'\{"([a-z-]+)",\s+N_\(', source)) <= words
    page = Path(program("CALSTATION_BUILD"), "data", name + ".1").read_text().replace(r"\-", "-")
    for path, own in commands.items():
        section = re.split(rf'\.SS "{" ".join(path)}[ "]' if path else r"\.SH OPTIONS", page)[1]
        assert set(re.findall(r"\\fB(--[a-z-]+)", re.split(r"\n\.S[SH]", section)[0])) == own


def test_values_are_completed(tmp_path):
    (tmp_path / "line 1.json").touch()
    (tmp_path / "library").mkdir()
    assert complete("calstation", "orders", "i") == ["import"]
    assert complete("calstation", "report", "--verdict", "=", "a") == ["aborted"]
    assert complete("calstation", "report", "--data", "li", cwd=tmp_path) == ["library"]
    assert complete("calstation-gui", "--bench", "lin", cwd=tmp_path) == ["line", "1.json"]
    assert complete("calstation-bench", "--dir", "x", "sw") == ["swap"]
