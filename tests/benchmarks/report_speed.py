"""The report against an earlier release's, on one store. See docs/quality.md.

The arguments are that release's build folder, and optionally the number of records.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from station import Station  # noqa: E402
from virtual_bench import VirtualBench  # noqa: E402


def timed_report(station):
    started = time.monotonic()
    figures = station.run("report", "--simulated", "--json").expect(0).one
    return time.monotonic() - started, figures


def main():
    release, count = Path(sys.argv[1]), (sys.argv[2:] or ["100000"])[0]
    with tempfile.TemporaryDirectory() as name:
        data = Path(name) / "data"
        with VirtualBench(Path(name) / "bench", scenario={"settle": 0.05}) as bench:
            old = Station(data, bench, stepped=False)
            old.program = release / "station/calstation"
            old.calibrate().expect(0)
        subprocess.run([release / "tests/records-speed", "fill", data, count], check=True)
        before, expected = timed_report(old)
        Station(data).run("records", "log").expect(0)  # migrates it
        after, figures = timed_report(Station(data))
    assert {key: figures[key] for key in expected} == expected
    print(f"{count} records: {before:.2f} s then, {after:.2f} s now: {before / after:.1f} ×")
    return before / after < 10


if __name__ == "__main__":
    sys.exit(main())
