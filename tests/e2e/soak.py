"""Interrupts jobs at every transaction, and runs them under random faults and mistakes.

The tests run a sample. `./run soak` runs everything and prints the figures.
"""

import argparse
import random
import signal
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import layouts
import proving
import sequences
import truth
from station import Station
from virtual_bench import VirtualBench

TOLERANCE_PERCENT = 0.1
JOBS = ("calibrate", "rework", "module")
CUTS = ("cut-station", "power-cut")
OWNER = {**truth.float_words(0x71, 200), "0x0073": 1, "0x007A": 0x1210, "0x0087": 1,
         "0x0074": 0x8001, **truth.float_words(0x75, 90), "0x0079": 1, "0x0098": 7}


@contextmanager
def open_station(**scenario):
    with tempfile.TemporaryDirectory() as folder:
        scenario = {"settle": 0.05, "restart": 0.1, "fragile_eeprom": True, **scenario}
        with VirtualBench(Path(folder) / "bench", scenario=scenario) as bench:
            yield Station(Path(folder) / "data", bench)


class Sweep:
    """One bench and one data folder, on which a job is interrupted again and again."""

    SCENARIOS = {
        "calibrate": {"model": "1a5a-ma", "output_meter": "keysight-34461a"},
        "rework": {"model": "230v-ma", "output_meter": "keysight-34461a"},
        "module": {"model": "host-ma"},
    }

    def __init__(self, station, job):
        self.station, self.bench, self.job = station, station.bench, job
        self.profile = "module-50a" if job == "module" else self.SCENARIOS[job]["model"]
        self.ranges = (0, 1) if job == "calibrate" else (0,)
        self.owners = {}
        self.drift = 0.3
        if job != "calibrate":
            station.calibrate(self.SCENARIOS[job]["model"]).expect(0)
            self.bench.call("poke", registers=OWNER)
        if job == "rework":
            self.bench.call("poke", registers={"0x0070": 3 << 8 | 249})
            station.job("verify").expect(0)

    def load(self):
        """Puts in an item that needs the whole job, and returns its state."""
        if self.job == "calibrate":
            self.bench.call("swap")
            self.bench.call("poke", registers=OWNER)
        elif self.job == "module":
            self.bench.call("swap", unit={"model": self.profile})
        elif truth.worst_error(self.bench) < TOLERANCE_PERCENT:
            self.drift = -self.drift
            self.bench.call("drift", percent=self.drift)
        self.bench.call("reset-counters")
        return truth.unit(self.bench)

    def count_transactions(self):
        self.load()
        self.station.job(self.job, profile=self.profile).expect(0)
        return truth.unit(self.bench)["transactions"]

    def interrupt(self, cut, transaction):
        before = self.load()
        self.bench.call("fault", kind=cut, after=transaction)
        run = self.station.job(self.job, profile=self.profile)
        assert run.status in (0, 3, -signal.SIGKILL), run.out + run.err
        assert not self.bench.call("source")["operate"]
        self.bench.call("clear-faults")
        truth.wait_for(lambda: truth.unit(self.bench)["up"])
        recovered = self.station.on_bench("recover").expect(0).lines
        lines = recovered + run.lines
        self.check(before, lines)
        return lines[0]["verdict"] if lines else "not begun"

    def check(self, before, lines):
        """`lines` are what the job and the recovery have reported."""
        after = truth.unit(self.bench)
        truth.assert_safe(self.bench)
        assert truth.settings(after["stored"]) == truth.settings(before["stored"])
        assert truth.settings(after["registers"]) == truth.settings(before["registers"])
        assert not after["errors"] & ~before["errors"]
        as_it_came = all(after["stored"].get(address) == before["stored"].get(address)
                         for address in truth.CONSTANTS)
        if not as_it_came or any(line["verdict"] == "pass" for line in lines):
            assert truth.worst_error(self.bench, ranges=self.ranges) <= TOLERANCE_PERCENT
        assert after["stored"] == before["stored"] or lines, "a change was left without a record"
        if after["serial"] != before["serial"]:
            assert not before["serial"] and after["serial"] == lines[0]["serial"]
        for line in lines:
            item = after["module_id"] if self.job == "module" else after["id"]
            assert not line["serial"] or self.owners.setdefault(line["serial"], item) == item


def sweep(job, cut, stride=1, first=1):
    """Interrupts `job` at every `stride`-th transaction, and counts how the runs ended."""
    outcomes = Counter()
    with open_station(**Sweep.SCENARIOS[job]) as station:
        subject = Sweep(station, job)
        for transaction in range(first, subject.count_transactions() + 1, stride):
            try:
                outcomes[subject.interrupt(cut, transaction)] += 1
            except AssertionError as error:
                raise AssertionError(f"{job}, {cut} at {transaction}: {error}") from error
        assert station.on_bench("recover").expect(0).lines == []
    return outcomes


def random_fault(dice):
    line = ["lose-request", "lose-reply", "corrupt-request", "corrupt-reply", "stale-reply"]
    often = {"probability": dice.choice([0.02, 0.1, 0.3])}
    brief = {"count": dice.choice([1, 3, 20, 1000])}
    kind, keys = dice.choice([
        *((kind, often) for kind in line),
        *((kind, {**often, "delay_ms": dice.choice([3, 15, 40, 110, 250, 900, 2500])})
          for kind in ("late-reply", "duplicate-reply")),
        ("split-reply", {**often, "gap_ms": dice.choice([5, 30, 80])}),
        ("unplug", {"duration_ms": dice.choice([100, 600, 3000])}),
        ("twin", dice.choice([{}, {"stagger_ms": 8}, {"stagger_ms": 25}])),
        ("noisy-reading", {"percent": dice.choice([0.01, 0.03, 0.1, 0.5])}),
        ("error-bit", {**brief, "bit": dice.randrange(14)}),
        ("trip", {"silent": dice.random() < 0.5}),
        ("late-answer", {"count": 1, "delay_ms": dice.choice([500, 3500, 8000])}),
        ("moved-factory-registers", {"decoy": dice.random() < 0.5}),
        *((kind, brief) for kind in ("ignore-write", "save-lost", "no-restart", "nan-reading",
                                     "frozen-reading", "overload")),
        *((kind, {}) for kind in ("echo", "batch", "torn-save", "watchdog", "power-cut",
                                  "swap-unit",
                                  "open-input", "wrong-terminal", "old-error", "never-settle",
                                  "drop-connection", "unsaved-cal")),
    ])
    # Moving the registers of a running unit would be a fault of the simulation, not of a unit.
    after = 0 if kind == "moved-factory-registers" else dice.choice([0, *[dice.randrange(300)] * 4])
    return {"kind": kind, "after": after, **keys}


def random_run(seed):
    """One job under one to three faults. Returns whether the unit is good, and its verdict."""
    dice = random.Random(seed)
    model = dice.choice(["230v-ma", "57v-10v", "400v-ma", "100v-ma", "1a5a-ma"])
    nonlinearity = dice.choice([0.005, dice.uniform(0.06, 0.1), dice.uniform(0.1, 0.14), 0.3])
    unit = {"nonlinearity_percent": nonlinearity * dice.choice([1, -1])}
    with open_station(seed=seed, model=model, units=[unit]) as station:
        bench = station.bench
        original = truth.unit(bench)["id"]
        faults = [random_fault(dice) for _ in range(dice.randint(1, 3))]
        for fault in faults:
            bench.call("fault", **fault)
        run = station.calibrate(model)
        story = f"seed {seed}: {faults}\n{run.out[:600]}\n{run.err[-1500:]}"
        assert run.status in (0, 1, 2, 3) and not bench.call("source")["operate"], story
        if run.status == 0:
            if truth.unit(bench)["serial"] != run.one["serial"]:
                bench.call("insert", slot=1, id=original)
            state = truth.unit(bench)
            assert state["serial"] == run.one["serial"] and state["locked"], story
            worst = truth.worst_error(bench, ranges=(0, 1) if model == "1a5a-ma" else (0,))
            assert worst <= TOLERANCE_PERCENT, f"FALSE PASS, true error {worst} %, {story}"
        else:
            bench.call("clear-faults")
            truth.wait_for(lambda: truth.unit(bench)["up"])
            station.on_bench("recover")
            assert truth.unit(bench)["locked"], story
        verdict = run.one["verdict"] if run.out else "refused"
        return ("good" if nonlinearity <= TOLERANCE_PERCENT else "bad"), verdict


def lossy_run(seed):
    """A good unit on a line that loses or corrupts 5 % of the frames in each direction."""
    with open_station(seed=seed) as station:
        for kind in ("lose-request", "corrupt-request", "lose-reply", "corrupt-reply"):
            station.bench.call("fault", kind=kind, probability=0.025)
        verdict = station.calibrate().one["verdict"]
        assert truth.unit(station.bench)["faults_fired"] > 5
        assert verdict != "pass" or truth.worst_error(station.bench) < 0.03
        return verdict


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000, help="runs with random faults")
    parser.add_argument("--lossy", type=int, default=200, help="runs on a lossy line")
    parser.add_argument("--stride", type=int, default=1, help="of the sweeps; 0 for none")
    parser.add_argument("--sequences", type=int, default=2000, help="of jobs, with human mistakes")
    parser.add_argument("--proving", type=int, default=2000, help="runs with a wrong reference")
    parser.add_argument("--layouts", type=int, default=200, help="random ones, to commission")
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        sweeps = {(job, cut): pool.submit(sweep, job, cut, options.stride)
                  for job in JOBS for cut in CUTS if options.stride}
        sweeps |= {("commission", cut): pool.submit(layouts.sweep, open_station, cut,
                                                    options.stride)
                   for cut in CUTS if options.stride}
        for (job, cut), future in sweeps.items():
            outcomes = future.result()
            print(f"{job}, {cut}: {outcomes.total()} points, {dict(outcomes)}", flush=True)
        outcomes = Counter(pool.map(random_run, range(1, options.runs + 1), chunksize=10))
        print(f"random faults: {outcomes.total()} runs, no false pass", flush=True)
        for (quality, verdict), count in sorted(outcomes.items()):
            print(f"  {quality} units, {verdict}: {count}")
        outcomes = Counter(pool.map(lossy_run, range(1, options.lossy + 1), chunksize=10))
        print(f"lossy line: {dict(outcomes)}")
        assert set(outcomes) <= {"pass"}
        tally = sum(pool.map(partial(layouts.random_run, open_station),
                             range(1, options.layouts + 1)), Counter())
        print(f"layouts: {options.layouts}, each commissioned; constants {dict(tally)}", flush=True)
        if options.proving:
            proving.report(pool, options.proving)
        tally = sum(pool.map(sequences.sequence, range(1, options.sequences + 1), chunksize=10),
                    Counter())
        assert tally["passes"] >= options.sequences, "a station that refuses all is never unsound"
        print(f"sequences: {options.sequences}, none unsound; {dict(sorted(tally.items()))}")


if __name__ == "__main__":
    main()
