"""The catalogs keep up with the sources.

`meson compile -C build calstation-update-po` adds new strings to them.
"""

import os
import re
import subprocess

import pytest
from station import ROOT

PO = ROOT / "po"
LISTED = (PO / "POTFILES").read_text().split()
LANGUAGES = (PO / "LINGUAS").read_text().split()
# Those of Meson's glib preset, and the project's own.
KEYWORDS = ["_", "N_", "C_:1c,2", "NC_:1c,2", "g_dcgettext:2", "g_dngettext:2,3",
            "g_dpgettext2:2c,3",
            *re.findall(r"'--keyword=(.+?)'", (PO / "meson.build").read_text())]


def tool(*command):
    result = subprocess.run([*map(str, command)], cwd=ROOT, env={**os.environ, "LC_ALL": "C.UTF-8"},
                            capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return result.stdout


def extract(files):
    return tool("xgettext", "--from-code=UTF-8", "--add-location=file", "--output=-",
                *(f"--keyword={keyword}" for keyword in KEYWORDS), *files)


def test_every_file_with_strings_is_listed():
    sources = [path.relative_to(ROOT)
               for folder in ("base", "certificates", "fixtures", "station")
               for path in (ROOT / folder).rglob("*") if path.suffix in (".c", ".h", ".ui")]
    places = re.findall(r"^#: (.*)", extract(sources), re.MULTILINE)
    with_strings = {name for place in places for name in place.split()}
    assert with_strings
    assert sorted(with_strings - set(LISTED)) == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_string_is_translated(language, tmp_path):
    catalog, template = PO / f"{language}.po", tmp_path / "all.pot"
    template.write_text(extract(LISTED), encoding="utf-8")
    # msgcmp fails on a string that is missing, untranslated or fuzzy.
    tool("msgcmp", "--no-fuzzy-matching", catalog, template)
    tool("msgfmt", "--check", "--output-file", tmp_path / "catalog.mo", catalog)
