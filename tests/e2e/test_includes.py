"""The check that keeps the layers apart."""

import subprocess
import sys

import pytest
from station import ROOT


def check(root):
    return subprocess.run([sys.executable, ROOT / "tools/check_includes.py", root],
                          capture_output=True, text=True)


def test_the_sources_keep_to_their_layers():
    result = check(ROOT)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("includes, words", [
    ({"station/records/a.c": "station/jobs/b.h"}, "station/records/a.c:1: station/jobs/b.h is not"),
    ({"station/orders/a.c": "station/plant/b.h"}, "is not below"),
    ({"station/jobs/a.c": "firmware/core/b.h"}, "crosses"),
    ({"station/new/a.c": "base/b.h"}, "no place"),
    ({"base/a.h": "base/b.h", "base/b.h": "base/a.h"}, "circle"),
])
def test_a_wrong_include_is_named(tmp_path, includes, words):
    for name, header in includes.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{header}"\n')
    result = check(tmp_path)
    assert result.returncode == 1 and words in result.stderr
