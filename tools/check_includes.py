"""Fails on an include that runs upward or closes a circle.

    python3 tools/check_includes.py [ROOT]
"""

import graphlib
import re
import sys
from pathlib import Path

# Each program's folders from the top down. A folder may include itself and the rows below its own.
STATION = [
    "schemas station/cli station/gui",
    "station/gui/shell station/web",
    "station/gui/bench station/gui/orders station/gui/people station/gui/quality"
    " station/gui/rework station/gui/run station/gui/service",
    "station/gui/records",
    "station/gui/widgets",
    "station/gui/model",
    "station/commission station/service",
    "station/jobs",
    "station/jobs/steps",
    "station/engine",
    "station/assurance station/documents station/identity",
    "station/people station/planning",
    "station/folder",
    "station/orders station/plant station/quality",
    "station/records station/profile",
    "station/device station/metrology",
    "certificates fixtures/bench",
    "fixtures/instruments",
    "fixtures/link",
    "base",
]
# The station and the simulation share no code, so that they cannot share a mistake.
SIMULATION = [
    "fixtures/virtual",
    "fixtures/virtual/control",
    "fixtures/virtual/bench",
    "fixtures/virtual/instruments fixtures/virtual/units",
    "fixtures/virtual/lines",
    "fixtures/virtual/faults",
    "fixtures/virtual/io",
    "firmware/ports/host firmware/ports/mps2",
    "firmware/ports/common",
    "firmware/core",
]
PLACES = {folder: (program, depth)
          for program, rows in enumerate((STATION, SIMULATION))
          for depth, row in enumerate(rows) for folder in row.split()}
INCLUDE = re.compile(r'\s*#\s*include\s*"(.+/.+)"')


def objection(folder: str, header: str) -> str | None:
    target = header.rpartition("/")[0]
    for name in (folder, target):
        if name not in PLACES:
            return f"{name} has no place in the layers. Add it to tools/check_includes.py."
    if PLACES[folder][0] != PLACES[target][0]:
        return f"{header} crosses between the station and the simulation."
    if folder != target and PLACES[target][1] <= PLACES[folder][1]:
        return f"{header} is not below {folder}. Move what both need to a lower folder."
    return None


def check(root: Path) -> list[str]:
    findings = []
    includes: dict[str, list[str]] = {}
    for top in sorted({folder.split("/")[0] for folder in PLACES}):
        for path in sorted((root / top).rglob("*.[ch]")):
            name = path.relative_to(root)
            for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
                if match := INCLUDE.match(line):
                    includes.setdefault(str(name), []).append(match[1])
                    if reason := objection(str(name.parent), match[1]):
                        findings.append(f"{name}:{number}: {reason}")
    try:
        graphlib.TopologicalSorter(includes).prepare()
    except graphlib.CycleError as error:
        findings.append("These includes close a circle: " + " <- ".join(error.args[1]))
    return findings


if __name__ == "__main__":
    sys.exit("\n".join(check(Path(sys.argv[1] if len(sys.argv) > 1 else "."))) or None)
