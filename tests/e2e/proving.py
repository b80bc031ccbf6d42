"""Benches with a check unit, many times over. The tests run a sample, and `./run soak` all."""

import random
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import truth
from station import Station
from virtual_bench import VirtualBench

OUTPUT_LEVELS = (1, 4, 12, 20, 22)


@contextmanager
def enrolled_station(**scenario):
    """Slot 1 is for the batch, and slot 2 holds the check unit."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = {"settle": 0.05, "restart": 0.1, "units": [None, {}], "check_unit": 2,
                    **scenario}
        with VirtualBench(Path(folder) / "bench", scenario=scenario) as bench:
            station = Station(Path(folder) / "data", bench)
            station.job("check", "--enrol").expect(0)
            yield station


def worst_output_error(bench, slot=1):
    return max(abs(bench.call("true-output", slot=slot, value=level)["error"])
               for level in OUTPUT_LEVELS)


def step_run(seed):
    """Whether a step of 0.05 % in the source stops the first batch, with nothing saved."""
    dice = random.Random(seed)
    model = dice.choice(["230v-ma", "57v-ma", "400v-10v", "100v-ma"])
    with enrolled_station(seed=seed, model=model, ambient=dice.choice([{}, None])) as station:
        station.bench.call("room", temperature_c=23.1 + dice.uniform(-3, 3))
        station.bench.call("fault", kind="drift", percent=dice.choice([-0.05, 0.05]))
        station.bench.call("swap")
        line = station.calibrate(model).one
        saves = truth.unit(station.bench)["saves"]
        return line["cause"] == "out-of-control" and saves["parameters"] == 0


def steady_runs(seed, batches):
    """The alarms of a good bench, in a room that wanders by 3 °C to each side."""
    dice = random.Random(seed)
    model = dice.choice(["230v-ma", "57v-ma", "400v-ma"])
    alarms = 0
    with enrolled_station(seed=seed, model=model, ambient=dice.choice([{}, None]),
                          **dice.choice([{}, {"output_relays": True}])) as station:
        warming = 0
        for _ in range(batches):
            warming = max(-3, min(3, warming + dice.gauss(0, 1)))
            station.bench.call("room", temperature_c=23.1 + warming)
            station.bench.call("swap")
            if station.calibrate(model).status != 0:
                alarms += 1
                station.job("check", "--enrol", "--reason", "A false alarm", "--slots", "2")
    return alarms


def wrong_reference_run(seed):
    """One batch on a bench whose source, meter or bench file is wrong. Returns fault and ending."""
    dice = random.Random(seed)
    percent = dice.choice([-1, 1]) * 10 ** dice.uniform(-2.3, 0.3)
    fault, model, keys = dice.choice([
        ("source", "230v-ma", {}),
        ("source", "1a5a-ma", {}),
        ("source", "1a5a-ma", {"reference_meter": {"shunt_ohms": 0.1}}),
        ("reference_meter", "1a5a-ma", {"reference_meter": {"shunt_ohms": 0.1}}),
        ("output_meter", "230v-ma", {"output_relays": True}),
        ("reference_meter.shunt.ohms", "1a5a-ma", {"reference_meter": {"shunt_ohms": 0.1}}),
        ("output_meter.shunt.ohms", "230v-ma", {"output_meter": "keysight-34970a"}),
        ("amplifier.gain", "230v-ma", {"amplifier": {"quantity": "voltage", "gain": 10}}),
    ])
    nonlinearity = dice.choice([0.005, dice.uniform(0.05, 0.13)]) * dice.choice([1, -1])

    def mistype(bench):
        *path, key = fault.split(".")
        for name in path:
            bench = bench[name]
        bench[key] *= 1 + percent / 100

    with enrolled_station(seed=seed, model=model, **keys) as station:
        bench = station.bench
        bench.call("swap", unit={"nonlinearity_percent": nonlinearity})
        if "." in fault:
            station.edit_bench(mistype)
        else:
            bench.call("fault", kind="drift", instrument=fault, percent=percent,
                       after=dice.choice([0, dice.randrange(200)]))
        run = station.calibrate(model)
        story = f"seed {seed}: {fault} {percent} %\n{run.out[:400]}\n{run.err[-1200:]}"
        assert not bench.call("source")["operate"], story
        verdict = run.one["verdict"] if run.out else "refused"
        assert verdict != "fail" or abs(nonlinearity) > 0.04, f"a good unit failed, {story}"
        if verdict == "pass":
            worst = truth.worst_error(bench, ranges=(0, 1) if model == "1a5a-ma" else (0,))
            assert worst <= 0.1, f"FALSE PASS, true error {worst} %, {story}"
            assert "output" not in fault or worst_output_error(bench) <= 0.1, f"FALSE PASS {story}"
        return ("mistyped figure" if "." in fault else f"drifting {fault}"), verdict


def coverage_run(seed):
    """For each level, how many points there were, and how many of them U covered."""
    dice = random.Random(seed)
    model, keys = dice.choice([
        ("230v-ma", {}), ("57v-ma", {}), ("400v-ma", {"source": "fluke-5522a"}), ("1a5a-ma", {}),
        ("1a5a-ma", {"reference_meter": {"shunt_ohms": 0.1}})])
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        scenario = {"settle": 0.05, "restart": 0.1, "seed": seed, "units": 4, "model": model,
                    **keys}
        with VirtualBench(Path(folder) / "bench", scenario=scenario) as bench:
            for line in Station(Path(folder) / "data", bench).calibrate(model).expect(0).lines:
                for point in (each for each in line["points"] if each["phase"] == "as-left"):
                    real = bench.call("true-error", slot=line["slot"], frequency=point["frequency"],
                                      level=point["level_percent"] / 100,
                                      range=int(point["nominal"] == 5))["error_percent"]
                    tally[point["level_percent"], "points"] += 1
                    tally[point["level_percent"], "covered"] += (
                        abs(point["error_percent"] - real) <= point["uncertainty_percent"])
    return tally


def report(pool, runs):
    seeds = range(1, runs + 1)
    caught = sum(pool.map(step_run, seeds[:runs // 4], chunksize=10))
    print(f"a step of 0.05 %: {caught} of {runs // 4} first batches stopped", flush=True)
    batches = [100] * (runs // 40)
    alarms = sum(pool.map(steady_runs, seeds, batches))
    print(f"steady benches: {alarms} alarms in {sum(batches)} batches", flush=True)
    for (fault, verdict), count in sorted(
            Counter(pool.map(wrong_reference_run, seeds, chunksize=10)).items()):
        print(f"  {fault}, {verdict}: {count}", flush=True)
    tally = sum(pool.map(coverage_run, seeds[:runs // 2], chunksize=10), Counter())
    shares = {level: tally[level, "covered"] / tally[level, "points"] for level, _ in tally}
    for level, share in sorted(shares.items()):
        print(f"U covers {100 * share:.1f} % of {tally[level, 'points']} points at {level} %")
    assert caught >= 0.99 * (runs // 4) and alarms < sum(batches) / 1000
    assert min(shares.values()) >= 0.95
