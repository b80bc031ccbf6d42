"""Analog outputs in a batch: through relays, or on a scanning meter."""

import proving
import pytest
import truth

RELAYS = {"output_relays": True}
SCANNER = {"output_meter": "keysight-34970a"}
BOTH = pytest.mark.parametrize("routing", [RELAYS, SCANNER], ids=["relays", "scanner"])


def output_points(line, phase):
    return [point["reference"] for point in line["points"]
            if (point["quantity"], point["phase"], point["frequency"]) == ("output", phase, 0)]


@pytest.mark.parametrize("routing", [
    RELAYS, {**RELAYS, "output_meter": "keysight-34401a", "slots_per_line": 2}, SCANNER,
    {"output_meter": "keysight-34972a"}, {"output_meter": "keysight-daq970a", "units": 22}])
def test_a_batch_with_its_outputs_takes_eight_source_changes(open_station, routing):
    station = open_station(**{"units": 4, **routing})
    lines = station.calibrate().expect(0).lines
    source = station.bench.call("source")
    assert (source["changes"], source["outputs_met"], source["live_power_moves"]) == (8, 0, 0)
    log = source["output_meter"]["log"]
    assert source["output_meter"]["errors"] == []
    assert [sum(word in command for command in log) for word in ("CONF", "ZERO")] == [1, 1]
    for line in lines:
        assert output_points(line, "as-left") == [1, 4, 12, 20, 22]
        assert sum(point["quantity"] == "output" and point["frequency"] == 50
                   for point in line["points"]) == 1
        assert proving.worst_output_error(station.bench, line["slot"]) <= 0.02
    truth.assert_safe(station.bench, (1, 2, 3, 4))


@BOTH
def test_a_rework_keeps_every_level_as_found(open_station, routing):
    station = open_station(units=2, **routing)
    station.calibrate().expect(0)
    gain = truth.float_at(truth.unit(station.bench, 2)["stored"], 0x8C)
    station.bench.call("poke", slot=2, registers=truth.float_words(0x8C, gain * 1.01))
    assert [line["verdict"] for line in station.job("verify").lines] == ["pass", "fail"]
    for line in station.job("rework").expect(0).lines:
        assert output_points(line, "as-found") == [1, 4, 12, 20, 22]
    assert [len(record["constants"]) for record in station.records()[-2:]] == [0, 2]


@BOTH
@pytest.mark.parametrize("job", ["calibrate", "verify", "rework"])
def test_swapped_outputs_are_named_and_adjust_nothing(open_station, routing, job):
    station = open_station(units=3, **routing)
    if job != "calibrate":
        station.calibrate().expect(0)
    station.bench.call("reset-counters")
    station.bench.call("fault", kind="swapped-output", slot=2, **{"with": 3})
    good, second, third = station.job(job, profile="230v-ma").expect(3).lines
    assert (good["verdict"], second["cause"], third["cause"]) == ("pass", "wiring", "wiring")
    assert "output of slot 3" in second["reason"] and "output of slot 2" in third["reason"]
    assert ("channel 102" if routing is SCANNER else "relay 2 of board 1") in second["reason"]
    assert output_points(second, "as-found") == []
    assert [truth.unit(station.bench, slot)["saves"]["parameters"] for slot in (2, 3)] == [0, 0]


@BOTH
def test_an_open_output_is_named(open_station, routing):
    station = open_station(units=2, **routing)
    station.bench.call("fault", kind="open-output", slot=1)
    first, second = station.calibrate().expect(3).lines
    assert (first["cause"], second["verdict"]) == ("wiring", "pass")
    assert ("channel 101" if routing is SCANNER else "relay 1 of board 1") in first["reason"]


def test_a_welded_relay_fails_no_unit(open_station):
    station = open_station(units=3, **RELAYS)
    station.bench.call("fault", kind="welded-output", slot=1)
    lines = station.calibrate().expect(3, "a contact that sticks").lines
    assert [line["cause"] for line in lines] == [None, "wiring", "wiring"]
    assert proving.worst_output_error(station.bench) <= 0.02


def test_channels_need_not_follow_the_slots(open_station):
    station = open_station(units=3, **SCANNER)
    station.bench.call("fault", kind="swapped-output", slot=1, **{"with": 3})

    def renumber(bench):
        bench["slots"][0]["output"]["channel"], bench["slots"][2]["output"]["channel"] = 103, 101

    station.edit_bench(renumber)
    station.calibrate().expect(0)
    assert max(proving.worst_output_error(station.bench, slot) for slot in (1, 2, 3)) <= 0.02


@BOTH
@pytest.mark.parametrize("fault, cause", [
    ({"kind": "overload-value"}, "instrument"), ({"kind": "mute"}, "no-answer")])
def test_a_meter_that_fails_in_mid_job_gives_no_verdict(open_station, routing, fault, cause):
    station = open_station(units=2, **routing)
    station.bench.call("fault", instrument="output_meter", after=150, **fault)
    assert [line["cause"] for line in station.calibrate().expect(3).lines] == [cause, cause]
    truth.assert_safe(station.bench, (1, 2))


def test_a_tight_limit_gets_a_longer_integration(open_station):
    station = open_station(output_meter="keysight-34461a")
    station.write("profiles/tight.json", {"extends": "230v-ma", "output": {"tolerance": 0.04}})
    for profile, cycles in (("230v-ma", 1), ("tight", 10)):
        line = station.calibrate(profile).expect(0).one
        assert f"CURR:DC:NPLC {cycles}" in station.bench.call("source")["output_meter"]["log"]
        (point,) = [point for point in line["points"]
                    if (point["phase"], point["quantity"], point["reference"])
                    == ("as-left", "output", 20)]
        # 0.05 % of 20 mA and 5 µA; 0.2 µA without autozero; 1 µA + 4 µA at one period.
        limit = 0.0152 + (0.005 if cycles == 1 else 0)
        assert point["budget"][0]["standard_percent"] == pytest.approx(100 * limit / 2 / 20)


@pytest.mark.parametrize("change, words", [
    (lambda bench: bench["slots"][1].pop("output"), "is a scanning meter"),
    (lambda bench: bench["slots"][1]["output"].update(channel=101), "both name channel 101"),
    (lambda bench: bench["slots"][1]["output"].clear(), "either a"),
    (lambda bench: bench["output_meter"].update(instrument="keysight-34461a"), "has none"),
    (lambda bench: bench["output_meter"].pop("shunt"), "without a shunt"),
])
def test_a_wrong_scanner_bench_is_refused(open_station, change, words):
    station = open_station(units=2, **SCANNER)
    station.edit_bench(change)
    station.calibrate().expect(2, words)


@pytest.mark.parametrize("scenario, profile, change", [
    ({"units": 16, "output_meter": "keysight-34461a"}, "230v-ma", "scanning-meter"),
    ({"units": 8, "slots_per_line": 8}, "230v-ma", "own-lines"),
    ({"units": 16, **SCANNER}, "230v-ma", "source"),
    ({"reference_meter": {"shunt_ohms": 0.1}}, "1a5a-ma", "reference-meter"),
])
def test_plan_names_the_change_that_gains_most(open_station, scenario, profile, change):
    plan = open_station(**scenario).on_bench("plan", "--profile", profile).expect(0).one
    assert plan["advice"]["change"] == change
    assert plan["advice"]["cycle_s"] < 0.9 * plan["cycle_s"]
