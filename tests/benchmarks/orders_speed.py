"""The import of a list at two sizes, and the refusal of a huge workbook. See docs/orders.md."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import openpyxl

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from station import Station  # noqa: E402
from test_lists import write_ods  # noqa: E402


def time_import(path, status=0):
    with tempfile.TemporaryDirectory() as data:
        started = time.monotonic()
        Station(data).run("orders", "import", path).expect(status)
        return time.monotonic() - started


def write_list(path, count):
    rows = [["order", "customer", "profile", "serials"],
            *([f"PO-{n}", "Example", "230v-ma", f"A{n:05}0..A{n:05}4"] for n in range(count))]
    if path.suffix == ".csv":
        path.write_text("".join(",".join(row) + "\n" for row in rows))
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    return path


def main():
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        for file in ("list.csv", "list.xlsx"):
            lists = [write_list(Path(name) / f"{n}-{file}", n) for n in (1900, 19000)]
            rounds = [[time_import(path) for path in lists] for _ in range(5)]
            small, large = map(statistics.median, zip(*rounds))
            ratios.append(large / small)
            print(
                f"{file}: 1,900 rows {small:.2f} s, 19,000 rows {large:.2f} s: {ratios[-1]:.1f} ×")
        refusal = time_import(write_ods(Path(name) / "huge.ods", " " * (500 << 20)), 2)
    print(f"a workbook that unpacks to 500 MiB: refused in {refusal:.2f} s")
    return max(ratios) > 12 or refusal > 1


if __name__ == "__main__":
    sys.exit(main())
