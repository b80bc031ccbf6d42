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
from proving import worst_output_error  # noqa: E402
from station import Station  # noqa: E402
from virtual_bench import VirtualBench  # noqa: E402

SETTLE, RESTART, BAUD = 2.0, 0.5, 38400
SOURCE_CHANGES = 8
# A unit follows a write; a mains period; a relay's move and read-back; a channel; a 3458A.
FOLLOW, PERIOD, RELAY, CHANNEL, SYNC_READING = 0.070, 0.020, 0.030, 1 / 60, 3.2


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
    "nominal value, and the waveform": read(2, 6),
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


def output_floor(slots, scanner, settlings=2):
    """What the outputs add: their passes, less what fits into the source's settling."""

    def one_pass(writes, readings):
        meter = readings * (PERIOD + CHANNEL) if scanner else readings * PERIOD + 2 * RELAY
        return writes * sum(write(2) + read(2)) + FOLLOW + slots * meter

    check = sum(IDENTITY + read(4) + TABLE)
    adjusting = (one_pass(2, 2) + one_pass(1, 2) + one_pass(1, 1) + check
                 + one_pass(3, 1) + one_pass(2, 1))
    return (max(adjusting - settlings * SETTLE, 0) + one_pass(2, 2) + check
            + 5 * max(one_pass(1, 2) - SETTLE, 0))


def current_floor(slots):
    """Two ranges with a 3458A: three openings, two adjustments and fourteen points."""
    changes, levels, metered = 18, 19, 18
    series = 4 * 0.040 + sum(READING)
    # 5 mA is below the meter's ranges, and the whole path takes one more reading. At 6 A and 1.2 A
    # the TUR is under 4, which takes two, and 1.2 A needs the finer resolution of 6.5 s.
    meter = (metered + 1) * SYNC_READING + 2 * 6.5
    return (changes * SETTLE + 2 * RESTART + sum(map(sum, NEEDED.values()))
            + meter + (levels - metered + 2) * series
            + output_floor(slots, False, settlings=4))


def measure(folder, **scenario):
    scenario = {"settle": SETTLE, "restart": RESTART, "model": "230v-ma", **scenario}
    with VirtualBench(folder / "bench", scenario=scenario) as bench:
        station = Station(folder / "data", bench, stepped=False)
        if "check_unit" in scenario:
            station.job("check", "--enrol", "--slots", scenario["check_unit"]).expect(0)
            bench.call("swap")
            bench.call("reset-counters")
        plan = station.on_bench("plan", "--profile", scenario["model"]).expect(0).one
        with open(folder / "out", "w+") as out:
            started = time.monotonic()
            process = subprocess.Popen(station.job_command("calibrate", profile=scenario["model"]),
                                       stdout=out, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.monotonic() - started
        lines = [json.loads(line) for line in (folder / "out").read_text().splitlines()]
        assert status == 0, [line["reason"] for line in lines]
        has_outputs = "output_meter" in json.loads(bench.bench_file.read_text())
        return {"seconds": seconds, "plan": plan["cycle_s"], "megabytes": usage.ru_maxrss / 1024,
                "core": (usage.ru_utime + usage.ru_stime) / seconds,
                "changes": bench.call("source")["changes"],
                "output": max(worst_output_error(bench, line["slot"]) for line in lines)
                if has_outputs else None}


def measure_baseline(folder, units=2):
    scenario = {"settle": SETTLE, "restart": RESTART, "units": units,
                "output_meter": "keysight-34461a"}
    with VirtualBench(folder, scenario=scenario) as bench:
        description = json.loads(bench.bench_file.read_text())
        started = time.monotonic()
        for slot in range(units):
            error_percent, output_error = baseline.calibrate(description, slot)
            assert error_percent < 0.1 and output_error < 0.1
        return (time.monotonic() - started) / units


ONE, BARE, FULL = "1 slot", "16 slots, own lines", "32 slots, own lines"
RELAYS, SCANNER = "16 with outputs, 34461A and relays", "16 with outputs, scanning meter"
PROVED = "16 with outputs, scanning meter and check unit"
SCANNED = {"output_meter": "keysight-34970a"}
# The scenario, its floor, the most cycle / floor, and the source changes.
CASES = {
    ONE: ({"units": 1}, floor(1, False), 1.1, 8),
    BARE: ({"units": 16}, floor(1, False), 1.1, 8),
    FULL: ({"units": 32}, floor(1, False), 1.1, 8),
    "8 slots, one line, relays": ({"units": 8, "slots_per_line": 8}, floor(8, True), 1.1, 8),
    "8 slots, one line, own addresses": (
        {"units": 8, "slots_per_line": 8, "power_relays": False}, floor(8, False), 1.1, 8),
    RELAYS: ({"units": 16, "output_relays": True},
             floor(1, False) + output_floor(16, False), 1.15, 8),
    SCANNER: ({"units": 16, **SCANNED}, floor(1, False) + output_floor(16, True), 1.15, 8),
    PROVED: ({"units": [None] * 16 + [{}], "check_unit": 17, **SCANNED},
             floor(1, False) + output_floor(16, True), 1.15, 8),
    "8 of 1 A/5 A with outputs, 3458A": (
        {"units": 8, "model": "1a5a-ma", "reference_meter": {"shunt_ohms": 0.1},
         "output_relays": True}, current_floor(8), 1.15, 18),
}


def main():
    results, checks = {}, []
    with tempfile.TemporaryDirectory() as folder:
        for index, (name, (scenario, least, most, changes)) in enumerate(CASES.items()):
            result = results[name] = measure(Path(folder) / str(index), **scenario)
            print(f"{name}: {result['seconds']:.1f} s, floor {least:.1f} s, "
                  f"plan {result['plan']:.1f} s", flush=True)
            checks += [(f"{name}: source changes", result["changes"], 0, changes),
                       (f"{name}: plan / cycle", result["plan"] / result["seconds"], 0.9, 1.1),
                       (f"{name}: cycle / floor", result["seconds"] / least, 1, most)]
            if result["output"] is not None:
                checks.append((f"{name}: true output error, mA", result["output"], 0, 0.02))
        plain = measure_baseline(Path(folder) / "baseline")
    print(f"baseline: {plain:.1f} s a unit\n")
    seconds = {name: result["seconds"] for name, result in results.items()}
    checks += [("16 slots / 1 slot", seconds[BARE] / seconds[ONE], 0, 1.1),
               ("relays / no outputs", seconds[RELAYS] / seconds[BARE], 0, 1.6),
               ("scanner / no outputs", seconds[SCANNER] / seconds[BARE], 0, 1.2),
               ("check unit / none", seconds[PROVED] / seconds[SCANNER], 0, 1.02),
               ("units an hour, relays / baseline", 16 * plain / seconds[RELAYS], 9, 17),
               ("units an hour, scanner / baseline", 16 * plain / seconds[SCANNER], 12, 17),
               ("32 slots: share of one core", results[FULL]["core"], 0, 0.25),
               ("peak MB", max(result["megabytes"] for result in results.values()), 0, 50)]
    for name, value, low, high in checks:
        mark = "ok  " if low <= value <= high else "MISS"
        print(f"{mark} {value:7.3f}  {name} ({low} to {high})")
    return not all(low <= value <= high for _, value, low, high in checks)


if __name__ == "__main__":
    sys.exit(main())
