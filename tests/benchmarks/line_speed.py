"""Cycle times on the real-time virtual bench, as ratios within one run. See docs/speed.md."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

import baseline  # noqa: E402
from station import Station  # noqa: E402
from virtual_bench import VirtualBench  # noqa: E402

SETTLE, RESTART, BAUD = 2.0, 0.5, 38400
SOURCE_CHANGES = 8


def read(*sizes):
    """The time of one read for each size, in registers: 15 ms, and the bytes on the wire."""
    return [0.015 + (13 + 2 * size) * 10 / BAUD for size in sizes]


def write(*sizes):
    return [0.015 + (17 + 2 * size) * 10 / BAUD for size in sizes]


COMMAND = write(1) + read(1)
TABLE = read(16, 16, 2)
IDENTITY = read(16)
RESTARTING = write(1) + read(1) + write(1) + read(1)
READING = read(2, 4)
SERIES = [2] + [5] * 9

# What the rules need of each unit, besides the readings.
NEEDED = {
    "whole state, for the journal": IDENTITY + read(8, 4, 3, 3) + TABLE,
    "unlock twice, and see the same unit": (COMMAND + IDENTITY) * 2,
    "write the nameplate": write(2, 11) + IDENTITY,
    "write the multiplier": write(2) + read(2),
    "check the table before its save": IDENTITY + TABLE,
    "save and lock, twice": COMMAND * 4,
    "restart twice": RESTARTING * 2,
    "read back after each restart": (IDENTITY + read(4) + TABLE) * 2,
    "nominal value": read(2),
    "limit switch": (write(6) + read(6)) * 3 + read(1, 1),
    "same unit and settings at the end, and locked": IDENTITY + TABLE + write(1) + read(1),
}
# And on a line of blank units: the working address, and the final one.
ADDRESSING = ((write(1) + read(1) + IDENTITY + TABLE + COMMAND) * 2 + COMMAND * 2 + IDENTITY
              + RESTARTING + IDENTITY + read(4) + TABLE)


def floor(on_line, relays):
    each = sum(map(sum, NEEDED.values())) + (sum(ADDRESSING) if relays else 0)
    round_of_readings = on_line * sum(READING)
    readings = sum((count - 1) * max(round_of_readings, 0.040) + round_of_readings
                   for count in SERIES)
    restarts = 2 + (3 * on_line if relays else 0)
    return SOURCE_CHANGES * SETTLE + restarts * RESTART + on_line * each + readings


def measure(folder, **scenario):
    scenario = {"settle": SETTLE, "restart": RESTART, **scenario}
    with VirtualBench(folder / "bench", scenario=scenario) as bench:
        station = Station(folder / "data", bench, stepped=False)
        plan = station.on_bench("plan", "--profile", "230v-ma").expect(0).one
        with open(folder / "out", "w+") as out:
            started = time.monotonic()
            process = subprocess.Popen(station.job_command("calibrate", profile="230v-ma"),
                                       stdout=out, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.monotonic() - started
        assert status == 0, (folder / "out").read_text()[:600]
        return {"seconds": seconds, "plan": plan["cycle_s"], "megabytes": usage.ru_maxrss / 1024,
                "core": (usage.ru_utime + usage.ru_stime) / seconds,
                "changes": bench.call("source")["changes"]}


def measure_baseline(folder, units=2):
    with VirtualBench(folder,
                      scenario={"settle": SETTLE, "restart": RESTART, "units": units}) as bench:
        description = json.loads(bench.bench_file.read_text())
        started = time.monotonic()
        assert all(baseline.calibrate(description, slot) < 0.1 for slot in range(units))
        return (time.monotonic() - started) / units


def main():
    cases = {
        "1 slot": ({"units": 1}, floor(1, False)),
        "16 slots, own lines": ({"units": 16}, floor(1, False)),
        "8 slots, one line, relays": ({"units": 8, "slots_per_line": 8}, floor(8, True)),
        "8 slots, one line, own addresses": (
            {"units": 8, "slots_per_line": 8, "power_relays": False}, floor(8, False)),
        "32 slots, own lines": ({"units": 32}, floor(1, False)),
    }
    results, checks = {}, []
    with tempfile.TemporaryDirectory() as folder:
        for index, (name, (scenario, least)) in enumerate(cases.items()):
            result = results[name] = measure(Path(folder) / str(index), **scenario)
            print(f"{name}: {result['seconds']:.1f} s, floor {least:.1f} s, "
                  f"plan {result['plan']:.1f} s", flush=True)
            checks += [(f"{name}: source changes", result["changes"], 0, SOURCE_CHANGES),
                       (f"{name}: plan / cycle", result["plan"] / result["seconds"], 0.9, 1.1)]
            if scenario["units"] < 32:
                checks.append((f"{name}: cycle / floor", result["seconds"] / least, 0, 1.1))
        plain = measure_baseline(Path(folder) / "baseline")
    print(f"baseline: {plain:.1f} s a unit\n")
    sixteen, full = results["16 slots, own lines"], results["32 slots, own lines"]
    checks += [("16 slots / 1 slot", sixteen["seconds"] / results["1 slot"]["seconds"], 0, 1.1),
               ("units an hour, 16 slots / baseline", 16 * plain / sixteen["seconds"], 13, 17),
               ("32 slots: share of one core", full["core"], 0, 0.25),
               ("32 slots: peak MB", full["megabytes"], 0, 50)]
    for name, value, low, high in checks:
        mark = "ok  " if low <= value <= high else "MISS"
        print(f"{mark} {value:7.3f}  {name} ({low} to {high})")
    return not all(low <= value <= high for _, value, low, high in checks)


if __name__ == "__main__":
    sys.exit(main())
