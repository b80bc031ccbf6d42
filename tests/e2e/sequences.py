"""Seeded sequences of jobs on a population of units, with the mistakes that people make.

Each job is judged by the simulation's truth. The tests run a sample, and `./run soak` all.
"""

import random
import re
import signal
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import truth
from station import Station
from virtual_bench import VirtualBench

SLOTS = (1, 2, 3)
JOBS = 5
INPUT_CODES = {"100v": 4, "115v": 5, "400v": 7}
LEVELS = (50, 100, 120)
FIXTURES = [{}, {}, {"presence": True}, {"slots_per_line": 3},
            {"slots_per_line": 3, "presence": True}]
ORDERS = {"A": {"address": 33, "ratio": 200}, "B": {"baud": 19200, "ratio": 50},
          "C": {"output_span": "4-20mA"}}
# The source's own error and the noise, in % of nominal.
AS_FOUND_MARGIN = 0.04


@dataclass
class Unit:
    id: int
    model: str
    as_it_came: float  # its true error at nominal when this visit began
    max_level: float = 0
    serial: str = None
    certified: bool = False  # in this visit
    owned: bool = False  # a customer relies on its settings
    settings: dict = None  # that its owner gave it
    on_record: dict = None  # that the station saw last
    newer_settings: dict = None  # that an aborted attempt may have put on record since
    hidden: bool = False  # at an address that the station has never seen
    replaced: bool = False  # its number has gone to another board


class Factory:
    def __init__(self, station, dice, has_presence):
        self.station, self.bench, self.dice = station, station.bench, dice
        self.has_presence = has_presence
        self.units, self.boards, self.tally, self.story = {}, {}, Counter(), []
        self.model = dice.choice(list(INPUT_CODES))
        for model in INPUT_CODES:
            station.write(f"profiles/{model}-ma.json", {
                "extends": [f"parts/input-{model}", "parts/output-ma"],
                "points": [{"level_percent": level} for level in LEVELS]})
        for number, settings in ORDERS.items():
            station.write(f"{number}.json", {"number": number, "settings": settings})

    def did(self, deed):
        self.tally[deed] += 1
        self.story.append(deed)

    def look(self):
        return {slot: state for slot, state in zip(SLOTS, self.bench.call("inspect")["slots"])
                if state["id"]}

    def error(self, slot, level=100):
        return self.bench.call("true-error", slot=slot, level=level / 100)["error_percent"]

    def load_new(self, slot, model):
        gain = self.dice.choice([self.dice.uniform(-4.9, 4.9)] * 9 + [-7])
        board = {"model": f"{model}-ma", "gain_error_percent": gain,
                 "nonlinearity_percent": self.dice.choice([0.005] * 7 + [0.3])}
        unit = Unit(self.bench.call("swap", slot=slot, unit=board)["id"], model, gain)
        self.units[unit.id] = unit
        return unit

    def come_back(self, slot, unit):
        """What a customer does with a unit."""
        self.did("returned")
        self.bench.call("drift", slot=slot, percent=self.dice.choice([0.02, 0.4, -0.3]))
        damage = self.dice.choice([None, None, "parameters", "nameplate"])
        if damage == "parameters":
            self.bench.call("corrupt", slot=slot, what=damage)
            unit.settings, unit.hidden = unit.on_record, False
        else:
            changes = truth.float_words(0x71, self.dice.choice([20, 300]))
            if self.dice.random() < 0.3:
                changes["0x0070"], unit.hidden = 0x0402, True
            self.bench.call("poke", slot=slot, registers=changes)
            unit.settings = truth.settings(truth.unit(self.bench, slot)["stored"])
        unit.as_it_came, unit.certified, unit.owned = self.error(slot), False, True
        unit.newer_settings = None
        if damage == "nameplate":
            self.bench.call("corrupt", slot=slot, what=damage, fill=self.dice.choice([0, 0xFFFF]))

    def load_from_shelf(self, slot, fits):
        loaded = {state["id"] for state in self.look().values()}
        shelf = [unit for unit in self.units.values() if unit.id not in loaded and fits(unit)]
        if not shelf:
            return None
        unit = self.dice.choice(shelf)
        self.bench.call("insert", slot=slot, id=unit.id)
        if unit.certified and not unit.replaced:
            self.come_back(slot, unit)
        return unit

    def load(self, job):
        """Returns the slots that the operator means to load, with the numbers on their cases."""
        meant, left = {}, self.look()
        forgotten = {slot for slot in left if self.dice.random() < 0.12}
        for slot in left.keys() - forgotten:
            self.bench.call("remove", slot=slot)
        for slot in SLOTS:
            luck = self.dice.random()
            if slot in forgotten:
                self.did("left in")
            elif luck < 0.07:
                self.did("wrong batch")
                if not self.load_from_shelf(slot, lambda unit: True):
                    self.load_new(slot, self.dice.choice(list(INPUT_CODES)))
                meant[slot] = ""
            elif luck > 0.75:
                continue
            elif job == "calibrate":
                meant[slot] = self.load_new(slot, self.model) and ""
            elif unit := self.load_from_shelf(slot, lambda u: u.model == self.model and u.serial):
                meant[slot] = unit.serial
                if job == "rework" and luck < 0.2 and not unit.replaced:
                    self.did("new board")
                    self.load_new(slot, self.model)
        return meant

    def arm_mishap(self):
        deed, kind, keys = self.dice.choice([(None, None, {})] * 5 + [
            ("tripped", "trip", {}), ("killed", "cut-station", {}),
            ("pulled out", "remove-unit", {}), ("fell silent", "lose-reply", {}),
            ("swapped", "swap-unit", {"unit": {"model": f"{self.model}-ma",
                                               "gain_error_percent": 1}})])
        loaded = list(self.look())
        if kind and loaded:
            self.did(deed)
            self.bench.call("fault", kind=kind, slot=self.dice.choice(loaded),
                            after=self.dice.randrange(1, 150), **keys)

    def answer(self, prompt):
        """An operator who looks, and does as asked."""
        named = re.search(r"slots? ([\d, -]+)", prompt)
        spans = re.findall(r"(\d)(?:-(\d))?", named[1]) if named else []
        loaded = [slot for first, last in spans
                  for slot in range(int(first), int(last or first) + 1) if slot in self.look()]
        if prompt.startswith("Nothing answers"):
            return ",".join(map(str, loaded))
        if "Is this the new board" in prompt:
            return "n" if self.units[self.look()[int(prompt[5])]["id"]].replaced else ""
        if "Is the unit really" in prompt:
            return "" if self.units[self.look()[int(prompt[5])]["id"]].model == self.model else "n"
        for slot in loaded:
            self.bench.call("remove", slot=slot)
        return ""

    def run(self, job, meant, order, attended):
        before = self.look()
        words = ["--order", self.station.data / f"{order}.json"] if order else []
        # Unattended, rework would search each empty slot for minutes.
        declares = meant and not attended and (job != "calibrate" or self.dice.random() < 0.3)
        words += ["--slots", ",".join(map(str, meant))] if declares else []
        words += [word for slot in SLOTS for word in ("--serial", meant.get(slot, ""))]
        start = self.station.attend if attended else self.station.job
        run = start(job, *words, profile=f"{self.model}-ma",
                    **({"answer": self.answer} if attended else {}))
        ids = {slot: state["id"] for slot, state in before.items()}
        self.story.append(f"{job} {self.model} {words} on {ids}, attended={attended}: "
                          f"{run.status}\n{run.out[:300]}\n{run.err[-700:]}")
        assert run.status in (0, 1, 2, 3, -signal.SIGKILL)
        assert not self.bench.call("source")["operate"]
        self.bench.call("clear-faults")
        self.tally["jobs"] += 1
        self.tally["refused"] += run.status == 2
        self.judge(job, order, meant, before, run.lines, could_ask=attended or self.has_presence)
        for slot, state in before.items():
            self.units[state["id"]].hidden &= f"Slot {slot}: Found" not in run.err
        return run.status

    def judge(self, job, order, meant, before, lines, could_ask):
        """Looks at every unit that was in the fixture, wherever it is now."""
        after = self.look()
        lines = {line["slot"]: line for line in lines}
        for state in after.values():
            self.units.setdefault(state["id"], Unit(state["id"], self.model, 1))
        for slot in SLOTS:
            line, last = lines.get(slot), after.get(slot, {}).get("id")
            came = before.get(slot, {}).get("id")
            # The later one first: it may have been given the number of the earlier.
            ids = [last] * bool(last) + [came] * bool(came and came != last)
            holders = []
            for unit in map(self.units.get, ids):
                if came != last:
                    self.bench.call("insert", slot=slot, id=unit.id)
                state = truth.unit(self.bench, slot)
                self.judge_level(unit, state, could_ask)
                self.judge_number(unit, state, job == "rework" and meant.get(slot))
                self.judge_settings(unit, state, job == "rework" and order)
                if (line and line["verdict"] != "aborted" and state["serial"] == line["serial"]
                        and not (unit.replaced and unit.id != last)):
                    holders.append(unit)
                    self.judge_results(slot, unit, state, line, order)
            assert len(holders) == 1 or not line or line["verdict"] != "pass", "whose pass?"
            if last and came != last:
                self.bench.call("insert", slot=slot, id=last)
            elif came and not last:
                self.bench.call("remove", slot=slot)

    def judge_level(self, unit, state, could_ask):
        if state["max_level"] > max(unit.max_level, truth.HIGHEST_LEVEL):
            assert unit.hidden and not could_ask, f"unit {unit.id} got {state['max_level']}"
            self.tally["overloaded unseen"] += 1
        unit.max_level = state["max_level"]

    def judge_number(self, unit, state, given):
        if "0x0005" not in state["stored"] or unit.serial == state["serial"]:
            return
        assert not unit.serial, f"{unit.serial} became {state['serial']}"
        unit.serial = state["serial"]
        if old := self.boards.get(unit.serial):
            assert given == unit.serial, "two items, one number"
            old.replaced = True
            unit.owned, unit.on_record = old.owned, old.on_record
            unit.settings, unit.newer_settings = old.on_record, old.settings
        self.boards[unit.serial] = unit

    def judge_settings(self, unit, state, ordered):
        if not unit.owned or unit.replaced or "0x0070" not in state["stored"]:
            return
        now = truth.settings(state["stored"])
        if now == unit.newer_settings:
            unit.settings = now
        # A working address stays until the unit is recovered.
        lost = {at for at in now if now[at] != unit.settings[at]
                and not (at == "0x0070" and now[at] & 0xFF >= 200)}
        assert ordered or not lost, f"{unit.serial} lost {lost}: {now}, not {unit.settings}"
        unit.settings.update({at: now[at] for at in lost})

    def judge_results(self, slot, unit, state, line, order):
        for point in line["points"]:
            if (point["phase"], point["level_percent"], unit.model) == (
                    "as-found", 100, self.model):
                assert abs(point["error_percent"] - unit.as_it_came) < AS_FOUND_MARGIN, (
                    f"slot {slot} came at {unit.as_it_came}: {point}")
                self.tally["as-found checked"] += 1
                self.tally["as-found carried"] += "from_attempt" in point
        if line["verdict"] != "pass":
            return
        assert state["locked"] and not unit.replaced
        assert state["hardware_type"] == 0x0B10 | INPUT_CODES[unit.model]
        assert all(abs(self.error(slot, level)) <= 0.1 for level in LEVELS), "FALSE PASS"
        self.tally["passes"] += 1
        unit.as_it_came, unit.certified, unit.hidden = self.error(slot), True, False
        unit.owned |= bool(order)
        unit.settings = truth.settings(state["stored"])

    def note_records(self):
        """The settings that the station could restore."""
        for state in self.look().values():
            if "0x0070" in state["stored"] and self.units[state["id"]].certified:
                self.units[state["id"]].on_record = truth.settings(state["stored"])

    def work(self):
        while self.tally["jobs"] < JOBS:
            can_return = any(unit.serial and unit.model == self.model
                             for unit in self.units.values())
            job = self.dice.choice(["calibrate", *(["rework"] * 2 + ["verify"]) * can_return])
            meant = self.load(job)
            if not meant:
                continue
            order = job != "verify" and self.dice.choice([None, *ORDERS][:1 + 3 * (
                job == "calibrate" or self.dice.random() < 0.2)])
            attended = self.dice.random() < 0.4
            self.arm_mishap()
            if self.run(job, meant, order, attended) not in (0, 2) and self.dice.random() < 0.8:
                self.did("retried")
                if job == "calibrate" and self.dice.random() < 0.3:
                    self.did("wrong order")
                    order = self.dice.choice(list(ORDERS))
                self.run(job, meant, order, attended)
            self.note_records()
            if self.dice.random() < 0.3:
                self.model = self.dice.choice(list(INPUT_CODES))


def sequence(seed):
    """Runs one sequence, and counts what happened in it."""
    dice = random.Random(seed)
    fixture = dice.choice(FIXTURES)
    scenario = {"settle": 0.05, "restart": 0.1, "seed": seed, "units": [None] * len(SLOTS),
                **fixture}
    with tempfile.TemporaryDirectory() as folder:
        with VirtualBench(Path(folder) / "bench", scenario=scenario) as bench:
            factory = Factory(Station(Path(folder) / "data", bench), dice, "presence" in fixture)
            try:
                factory.work()
            except AssertionError as error:
                story = "\n".join(factory.story)
                raise AssertionError(f"{story}\nsequence {seed}, {fixture}: {error}") from error
            return factory.tally
