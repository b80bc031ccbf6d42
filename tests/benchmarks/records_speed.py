"""The store at two sizes, as ratios within one run. See docs/records.md.

An optional argument is the larger size; the smaller is a tenth of it. TMPDIR needs room for both.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from station import Station  # noqa: E402
from virtual_bench import VirtualBench  # noqa: E402
from web import Site  # noqa: E402

HELPER = Path(os.environ["CALSTATION_BUILD"]) / "tests" / "records-speed"
HIGHEST_RATIO = 1.5
HIGHEST_SLOWING = 1.05
READERS = 20
BYTES_PER_RECORD = 13_500


def helper(*words):
    return subprocess.run([HELPER, *map(str, words)], check=True, stdout=subprocess.PIPE,
                          text=True).stdout


def build(folder, sizes):
    """Two data folders, grown from one real calibration."""
    small, large = folder / "small", folder / "large"
    with VirtualBench(folder / "bench", scenario={"settle": 0.05, "restart": 0.1}) as bench:
        Station(small, bench).calibrate().expect(0)
    helper("fill", small, sizes[0])
    Station(small).run("records", "backup", large).expect(0)
    helper("fill", large, sizes[1])
    return small, large


def export_memory(data, at_least):
    """The peak resident memory of a whole export, in KiB."""
    station = Station(data)
    command = ["time", "-f", "%M", *station.command("records", "export", "--format", "csv")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        lines = sum(block.count(b"\n") for block in iter(lambda: process.stdout.read(1 << 20), b""))
        peak = process.stderr.read()
    assert process.returncode == 0 and lines >= at_least, (lines, peak)
    return int(peak)


def unit_pages(site):
    return [f"/units/{record['serial']}" for record in site.api("records?limit=200")["records"]]


def page_times(small, large):
    """The median time of a unit's page in each store, asked in turn, in µs."""
    def fetch(site, path):
        started = time.monotonic()
        assert site.ask(path).status == 200
        return (time.monotonic() - started) * 1e6

    with Site(Station(small)) as first, Site(Station(large)) as second:
        times = [(fetch(first, one), fetch(second, other))
                 for one, other in zip(unit_pages(first), unit_pages(second))]
    return [round(statistics.median(column)) for column in zip(*times)]


def cycles(folder, data):
    """A real-time batch of sixteen, alone and while readers ask for pages without a pause."""
    def cycle():
        bench.call("swap")
        started = time.monotonic()
        Station(data, bench, stepped=False).calibrate().expect(0)
        return round(time.monotonic() - started, 2)

    def browse(reader):
        while not done.is_set():
            for path in ("/orders", "/stations", "/search?q=2", *pages[reader::READERS][:3]):
                assert site.ask(path).status in (200, 302, 303)

    done = threading.Event()
    with (VirtualBench(folder, scenario={"units": 16, "settle": 2, "restart": 0.5}) as bench,
          Site(Station(data)) as site, ThreadPoolExecutor(READERS) as pool):
        # The first cycle also reads the store from the disk, which would hide a slowing.
        pages, alone = unit_pages(site), min(cycle(), cycle())
        readers = [pool.submit(browse, reader) for reader in range(READERS)]
        try:
            return alone, cycle()
        finally:
            done.set()
            for reader in readers:
                reader.result()


def report(name, small, large):
    print(f"| {name} | {small} | {large} | {large / small:.2f} |", flush=True)
    return large / small


def main():
    largest = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    sizes = largest // 10, largest
    if shutil.disk_usage(tempfile.gettempdir()).free < sum(sizes) * BYTES_PER_RECORD:
        sys.exit(f"TMPDIR needs {sum(sizes) * BYTES_PER_RECORD / 1e9:.0f} GB of room.")
    with tempfile.TemporaryDirectory() as name:
        folders = build(Path(name), sizes)
        print(f"| | {sizes[0]:,} | {sizes[1]:,} | Ratio |\n|---|---|---|---|")
        report("Database, MB", *((f / "records.sqlite").stat().st_size // 10**6 for f in folders))
        rows = [line.split("\t") for line in helper("time", *folders).splitlines()]
        ratios = [report(f"{task}, µs", int(small), int(large)) for task, small, large in rows]
        ratios.append(report("Export: peak memory, KiB", *map(export_memory, folders, sizes)))
        ratios.append(report("A unit's page, µs", *page_times(*folders)))
        slowing = report(f"A cycle in s, alone and with {READERS} readers",
                         *cycles(Path(name) / "line", folders[1]))
    if max(ratios) > HIGHEST_RATIO or slowing > HIGHEST_SLOWING:
        sys.exit(f"A ratio is above {HIGHEST_RATIO}, or the last above {HIGHEST_SLOWING}.")


if __name__ == "__main__":
    main()
