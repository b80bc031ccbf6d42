"""Finding a unit's constants by experiment."""

import json
from pathlib import Path

import layouts
import pytest
import soak
import truth
from layouts import FIXED, NEAR, assert_as_it_came, commission, load_spare, written_map
from station import ROOT

METER = "keysight-34461a"


def evidence(run):
    return {finding["name"]: finding["evidence"] for finding in run.one["findings"]}


def test_the_simulated_layout_is_on_the_wire(open_station):
    station = open_station(layout=FIXED)
    line = station.on_bench("probe").expect(0).one
    assert {each["address"]: each["word"] for each in line["undocumented"]} == {
        0x50: 0, 0x51: 1, 0x88: 0, 0x89: 0x3F80, 0x90: 0x8000, 0x91: 0, 0x92: 0x3FA0, 0xA0: 0}


def test_from_a_spare_to_a_certificate(open_station):
    station = open_station(model="1a5a-ma", output_meter=METER, layout=FIXED)
    station.calibrate("1a5a-ma").expect(3, "calstation commission")
    before = load_spare(station)
    run = commission(station, *NEAR, profile="1a5a-ma").expect(0)
    assert_as_it_came(station, before)
    assert {name for name, shown in evidence(run).items() if shown != "proved"} == {
        "output_type_voltage"}
    found = written_map(station)
    for name in layouts.CONSTANTS:
        assert FIXED[name] == {"address": int(found[name], 16), "type": found[name + "_type"],
                               "scale": found[name + "_scale"]}
    assert (found["output_type_current"], found["output_type_voltage"]) == (2, None)
    station.job("rework").expect(0)

    station.bench.call("swap")
    station.calibrate("1a5a-ma").expect(0)
    assert truth.worst_error(station.bench, ranges=(0, 1)) < 0.03
    assert abs(station.bench.call("true-output", value=12)["error"]) < 0.02
    station.calibrate("1a5a-10v").expect(2, "spare unit of that kind")


@pytest.mark.parametrize("seed, last", [(1, 0xFFFF), *((seed, 0x1FF) for seed in range(2, 6))])
def test_random_layouts(seed, last):
    assert layouts.random_run(soak.open_station, seed, last)


@pytest.mark.parametrize("cut, first", [("cut-station", 70), ("power-cut", 130)])
def test_interrupted(cut, first):
    assert set(layouts.sweep(soak.open_station, cut, stride=190, first=first)) - {0}


def test_what_was_not_shown_stops_only_the_jobs_that_need_it(open_station):
    layout = {key: FIXED[key] for key in layouts.CONSTANTS}
    station = open_station(layout=layout)
    load_spare(station)
    run = commission(station, *NEAR).expect(0)
    assert [evidence(run)[name] for name in layouts.CONSTANTS] == ["proved"] + ["not-shown"] * 3
    station.bench.call("swap")
    station.calibrate().expect(0)
    station.calibrate("1a5a-ma").expect(2, "multiplier_5a", "spare 1 A/5 A unit")

    metered = open_station(layout=layout, output_meter=METER, seed=5)
    metered.calibrate().expect(2, "output_a", "output meter")
    load_spare(metered)
    metered.job("verify")
    assert metered.records()[-1]["points"]
    commission(metered, *NEAR).expect(0)

    current = open_station(layout=layout, model="1a5a-ma", seed=9)
    load_spare(current)
    commission(current, *NEAR).expect(0, "keeps what it had")
    assert all(written_map(station)[name] for name in layouts.CONSTANTS)


@pytest.mark.parametrize("layout, shown, words", [
    ({"multiplier": {"address": 0x300}}, "not-found", "up to 0x00FF"),
    ({"multiplier": FIXED["multiplier"], "decoys": [{"address": 0xC0, "mirrors": 0x90}]},
     "ambiguous", "0x0090, 0x00C0"),
])
def test_no_guess_is_written(open_station, layout, shown, words):
    station = open_station(layout=layout)
    before = load_spare(station)
    run = commission(station, *NEAR).expect(1, words, "maker")
    assert evidence(run)["multiplier"] == shown
    assert run.one["map"] is None and not layouts.map_file(station).exists()
    assert "0x008A as float" in Path(run.one["trace"]).read_text()
    assert_as_it_came(station, before)


def test_an_estimated_scale_fails_no_good_board(open_station):
    layout = {"multiplier": {"address": 0x90, "type": "uint16", "scale": 31500},
              "ignores_invalid": True}
    station = open_station(layout=layout)
    station.bench.call("swap", unit={"returned": True, "gain_error_percent": -3})
    commission(station, *NEAR).expect(0, "estimated")
    assert written_map(station)["multiplier_scale"] == 0x8000
    station.bench.call("swap", unit={"gain_error_percent": 3})
    station.calibrate().expect(0)
    assert truth.worst_error(station.bench) < 0.03


def test_an_offset_that_reads_like_no_register(open_station):
    layout = {"output_b": {"address": 0x8E, "type": "int16", "scale": 1000}}
    station = open_station(layout=layout, output_meter=METER)
    station.bench.call("swap", unit={"returned": True, "output_offset": 0.001})
    assert truth.unit(station.bench)["registers"]["0x008E"] == 0xFFFF
    commission(station, *NEAR).expect(0)
    assert written_map(station)["output_b"] == "0x008E"


def test_a_unit_that_does_not_restart_is_put_back_by_hand(open_station):
    station = open_station(layout=FIXED)
    before = load_spare(station)
    commission(station, *NEAR, profile="230v-ma").expect(0)
    for transaction in range(truth.unit(station.bench)["transactions"] - 45, 0, -5):
        station.bench.call("reset-counters")
        station.bench.call("fault", kind="cut-station", after=transaction)
        commission(station, *NEAR, profile="230v-ma")
        station.bench.call("clear-faults")
        if truth.unit(station.bench)["registers"]["0x0090"] != before["registers"]["0x0090"]:
            break
        station.on_bench("recover").expect(0)
    station.bench.call("fault", kind="no-restart")
    station.on_bench("recover").expect(3, "does not restart")
    assert_as_it_came(station, before)


@pytest.mark.parametrize("scenario", [
    {"units": [{"returned": True}, None], "slots_per_line": 2, "output_relays": True},
    {"units": [None, {"returned": True, "model": "50a-10v"}], "output_meter": METER},
], ids=["relays", "sensor"])
def test_other_fixtures(open_station, scenario):
    station = open_station(**scenario)
    slot = 1 if scenario["units"][0] else 2
    commission(station, *NEAR, "--slots", slot).expect(0)
    shipped = json.loads((ROOT / "profiles/device/register-map.json").read_text())
    for name in "multiplier", "output_a", "output_b":
        assert written_map(station)[name] == shipped["not_in_manual"][name]
    assert not any(truth.unit(station.bench, slot)["saves"].values())


@pytest.mark.parametrize("scenario, words", [
    ({}, "blank"),
    ({"units": [{"returned": True}] * 2}, "2 answer"),
    ({"check_unit": 1}, "check unit"),
])
def test_refusals(open_station, scenario, words):
    station = open_station(**scenario)
    station.job("commission").expect(2, "--spare-unit")
    commission(station, *NEAR).expect(2, words)
    assert truth.unit(station.bench)["unlocks"] == 0


def test_the_wrong_kind_of_output_is_named(open_station):
    station = open_station(layout=FIXED, output_meter=METER)
    load_spare(station)
    commission(station, *NEAR).expect(3, "--profile")
    assert not layouts.map_file(station).exists()
