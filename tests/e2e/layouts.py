"""Units whose maker chose otherwise than this project, and commissioning them."""

import json
import random
import signal
import struct
from collections import Counter

import truth

CONSTANTS = ("multiplier", "multiplier_5a", "output_a", "output_b")
FACTORS = [("float", 1), ("float", 1.25), ("float", 100), ("float", 0.01), ("float", 4096),
           ("uint16", 0x8000), ("uint16", 0x4000), ("uint16", 10000), ("uint16", 50000),
           ("uint32", 0x10000), ("uint32", 1 << 24), ("uint32", 1 << 30), ("uint32", 10 ** 6),
           ("uint32", 10000)]
OFFSETS = [("float", 1), ("float", 1000), ("int16", 1000), ("int16", 4096), ("int32", 1000),
           ("int32", 0x10000), ("int32", 10 ** 6)]
FIXED = {"multiplier": {"address": 0x90, "type": "uint16", "scale": 0x8000},
         "multiplier_5a": {"address": 0x91, "type": "float", "scale": 1.25},
         "output_a": {"address": 0x50, "type": "uint32", "scale": 0x10000},
         "output_b": {"address": 0xA0, "type": "int16", "scale": 1000},
         "decoys": [{"address": 0x88, "word": 0}, {"address": 0x89, "word": 0x3F80}],
         "none": 3, "rms": 5, "limiter": 0, "characteristic": 2,
         "current_output": 2, "voltage_output": 7}
NEAR = ("--last", "0xFF")


def decoy_words(dice):
    kind, scale = dice.choice(FACTORS)
    value = scale * dice.choice([1, dice.uniform(0.97, 1.03), 0])
    code = {"float": "<f", "uint16": "<H", "uint32": "<I"}[kind]
    raw = struct.pack(code, value if kind == "float" else round(value))
    return struct.unpack(f"<{len(raw) // 2}H", raw)


def random_layout(dice, last=0xFFFF):
    """Constants and decoys in a random order, in runs that touch."""
    layout = {"decoys": [], "none": dice.choice([0, dice.randrange(16)])}
    for name in "rms", "limiter", "characteristic":
        layout[name] = dice.choice([code for code in range(16) if code != layout["none"]])
    layout["current_output"], layout["voltage_output"] = dice.sample(range(1, 16), 2)
    items = [*CONSTANTS, *[None] * dice.randrange(2, 8)]
    dice.shuffle(items)
    free = {*range(0x43, 0x60), *range(0x88, 0x98), *range(0x9A, last + 1)}
    address = -1
    for name in items:
        while not {address, address + 1} <= free or dice.random() < 0.3:
            address = dice.randrange(dice.choice([0x100, last]))
        if name:
            kind, scale = dice.choice(OFFSETS if name == "output_b" else FACTORS)
            layout[name] = {"address": address, "type": kind, "scale": scale}
            size = 1 if kind.endswith("16") else 2
        else:
            kind = dice.choice(["protected", "protected", "open", "read-only", "counter"])
            words = decoy_words(dice)
            layout["decoys"] += [{"address": address + i, "word": word, "kind": kind}
                                 for i, word in enumerate(words)]
            size = len(words)
        free -= set(range(address, address + size))
        address += size
    return layout


def load_spare(station):
    """Returns the state of a unit that its maker has calibrated."""
    station.bench.call("swap", unit={"returned": True})
    station.bench.call("poke", registers={"0x0070": 4 << 8 | 16})
    station.bench.call("reset-counters")
    return truth.unit(station.bench)


def map_file(station):
    return station.data / "profiles/device/register-map.json"


def written_map(station):
    return json.loads(map_file(station).read_text())["not_in_manual"]


def assert_as_it_came(station, before):
    after = truth.unit(station.bench)
    moving = {f"0x{address:04X}" for address in [*range(0x12, 0x18), 0x30, 0x31, 0x60]}
    assert after["stored"] == before["stored"] and not any(after["saves"].values())
    assert {key for key, word in before["registers"].items()
            if after["registers"][key] != word} <= moving
    assert after["locked"] and after["max_level"] <= 1
    assert not station.bench.call("source")["operate"]


def commission(station, *words, profile=None):
    return station.job("commission", "--spare-unit", *words, profile=profile)


def random_run(open_station, seed, last=0xFFFF):
    """Commissions a random unit, and calibrates a blank one. Counts how the constants were read."""
    dice = random.Random(seed)
    layout = random_layout(dice, last)
    model = dice.choice(["230v-ma", "100v-10v", "1a5a-ma", "1a5a-10v"])
    meter = dice.choice(["keysight-34461a"] * 3 + ["keysight-34970a", None])
    story = f"seed {seed}: {model}, {meter}, {layout}"
    tally = Counter()
    with open_station(model=model, output_meter=meter, layout=layout, seed=seed) as station:
        before = load_spare(station)
        run = commission(station, "--last", last, profile=model)
        assert run.status == 0, f"{story}\n{run.out}{run.err[-500:]}"
        assert_as_it_came(station, before)
        found = written_map(station)
        for name in CONSTANTS:
            place = layout[name]
            if not {"multiplier": True, "multiplier_5a": "5a" in model}.get(name, meter):
                assert found[name] is None, story
                continue
            read = (int(found[name], 16) - place["address"], found[name + "_type"])
            exact = read == (0, place["type"])
            # The other half of a long number may be too fine to show.
            assert exact or read == (1, place["type"].replace("32", "16")), f"{story}\n{found}"
            scale = found[name + "_scale"] * (1 if exact else 0x10000)
            assert abs(scale / place["scale"] - 1) < 0.01, f"{name}, {story}\n{found}"
            tally["exact" if exact else "by the high word alone"] += 1
        for name in "none", "rms", "limiter", "characteristic":
            assert found["source_" + name] == layout[name], story
        station.bench.call("swap")
        run = station.calibrate(model)
        assert run.status == 0, f"{story}\n{found}\n{run.out[:600]}{run.err[-500:]}"
        error = truth.worst_error(station.bench, ranges=(0, 1) if "5a" in model else (0,))
        assert error < 0.03, story
    return tally


def sweep(open_station, cut, stride=1, first=1):
    """Interrupts commissioning at every `stride`-th transaction, and counts the exit statuses."""
    outcomes = Counter()
    with open_station(model="1a5a-ma", output_meter="keysight-34461a", layout=FIXED) as station:
        load_spare(station)
        commission(station, *NEAR, profile="1a5a-ma").expect(0)
        right = written_map(station)
        for transaction in range(first, truth.unit(station.bench)["transactions"] + 1, stride):
            map_file(station).unlink(missing_ok=True)
            station.bench.call("reset-counters")
            before = truth.unit(station.bench)
            station.bench.call("fault", kind=cut, after=transaction)
            run = commission(station, *NEAR, profile="1a5a-ma")
            try:
                assert run.status in (0, 2, 3, -signal.SIGKILL), run.out + run.err[-500:]
                station.bench.call("clear-faults")
                truth.wait_for(lambda: truth.unit(station.bench)["up"])
                station.on_bench("recover").expect(0)
                assert_as_it_came(station, before)
                assert written_map(station) == right if run.status == 0 else (
                    not map_file(station).exists())
            except AssertionError as error:
                raise AssertionError(f"commission, {cut} at {transaction}: {error}") from error
            outcomes[run.status] += 1
    return outcomes
