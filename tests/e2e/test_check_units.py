"""Proving the bench with a check unit."""

import json
import sqlite3
from contextlib import closing

import proving
import pytest
import truth
from station import pdf_text

RESIDENT = {"units": [None, {}], "check_unit": 2}


@pytest.fixture
def proved(open_station):
    """A station whose slot 2 holds an enrolled check unit, and slot 1 a blank unit."""

    def start(**scenario):
        station = open_station(**{**RESIDENT, **scenario})
        station.job("check", "--enrol").expect(0, "The baseline is stored")
        station.bench.call("swap")
        station.bench.call("reset-counters")
        return station

    return start


def requests_that_write(run, link):
    frames = [line.split(">")[1].split() for line in run.err.splitlines()
              if link in line and ">" in line]
    assert frames
    return [frame for frame in frames if frame[1] != "03"]


def test_any_named_unit_is_enrolled_and_checked_without_a_write(open_station):
    station = open_station(units=[{"returned": True}], output_meter="keysight-34461a")
    station.job("check").expect(2, "no baseline", "check --enrol")
    for words in (["--enrol"], []):
        run = station.job("check", "--trace", *words).expect(0)
        assert (run.one["verdict"], run.one["document"]) == ("pass", None)
        assert requests_that_write(run, "slot1 ") == []
    assert [record["job"] for record in station.records()] == ["check", "check"]
    assert "check-unit-enrolled" in station.run("records", "log").out
    assert station.job("verify").one["attempt"] == 1
    station.run("records", "check").expect(0)
    assert station.run("report", "--simulated", "--json").one["records"] == 1


def test_a_blank_or_noisy_unit_is_not_enrolled(open_station):
    station = open_station()
    station.job("check", "--enrol").expect(2, "blank unit")
    station.calibrate().expect(0)
    station.bench.call("fault", kind="noisy-reading", percent=0.03)
    station.job("check", "--enrol").expect(3, "quieter unit")
    station.job("check").expect(2, "no baseline")


def test_a_resident_costs_no_source_change_and_gets_no_line(proved):
    station = proved(output_relays=True)
    run = station.calibrate("230v-ma", "--trace", "--serial", "A-1").expect(0)
    assert (run.one["slot"], run.one["serial"]) == (1, "A-1")
    assert station.bench.call("source")["changes"] <= 8
    assert requests_that_write(run, "slot2 ") == []
    assert "during this calibration, with check unit CHECK-" in pdf_text(run.one["pdf"])


@pytest.mark.parametrize("percent", [-0.05, 0.25, 6])
def test_a_wrong_source_stops_the_batch_and_the_bench(proved, percent):
    station = proved()
    station.bench.call("fault", kind="drift", percent=percent)
    line = station.calibrate().expect(3, "out of control", "check unit CHECK-").one
    assert (line["verdict"], line["cause"], line["pdf"]) == ("aborted", "out-of-control", None)
    assert truth.unit(station.bench)["saves"]["parameters"] == 0
    truth.assert_safe(station.bench, (1, 2))
    assert station.job("check").expect(1).one["verdict"] == "fail"
    station.on_bench("doctor").expect(2, "out of control")

    station.bench.call("clear-faults")
    station.bench.call("reset-counters")
    for job in ("calibrate", "verify", "rework"):
        assert station.job(job, profile="230v-ma").expect(2, "out of control").out == ""
    assert truth.unit(station.bench)["transactions"] == 0
    station.job("check").expect(0)
    station.calibrate().expect(0)


def test_a_step_after_the_save_gives_no_verdict(proved):
    station = proved()
    station.bench.call("fault", kind="drift", percent=0.3, after=110)
    assert station.calibrate().expect(3).one["cause"] == "out-of-control"
    assert truth.unit(station.bench)["saves"]["parameters"] == 1


def test_a_bench_in_doubt_fails_no_unit(proved):
    station = proved(units=[None, {}, None])
    station.bench.call("swap", slot=1, unit={"gain_error_percent": 7})
    station.bench.call("fault", kind="drift", percent=20)
    assert {line["verdict"] for line in station.calibrate().expect(3).lines} == {"aborted"}


def test_a_slow_drift_is_caught_inside_the_limit(proved):
    station = proved()
    for batch in range(1, 30):
        station.bench.call("clear-faults")
        station.bench.call("fault", kind="drift", percent=min(0.003 * batch, 0.015))
        station.bench.call("swap")
        if (run := station.calibrate()).status:
            break
    run.expect(3, "has drifted from its baseline")


def test_an_alarm_lists_the_certificates_since_the_last_good_check(open_station):
    station = open_station()
    station.calibrate().expect(0)
    check_unit = truth.unit(station.bench)["id"]
    station.job("check", "--enrol").expect(0)
    station.bench.call("fault", kind="drift", percent=0.2)
    lines = []
    for _ in range(2):
        station.bench.call("swap")
        lines.append(station.calibrate().expect(0).one)
    numbers = [line["document"] for line in lines]
    assert "The bench was last proved on 20" in pdf_text(lines[0]["pdf"])
    station.job("check").expect(2, "Put check unit")
    station.bench.call("insert", slot=1, id=check_unit)
    assert station.job("check").expect(1, ", ".join(numbers)).one["certificates"] == numbers
    assert station.on_bench("check", "--list").expect(1).one["certificates"] == numbers

    station.job("check", "--enrol").expect(2, "needs a reason")
    station.job("check", "--enrol", "--reason", "Source adjusted").expect(0)
    assert "Source adjusted" in station.run("records", "log").out
    station.on_bench("check", "--list").expect(0)
    station.job("check", "--enrol").expect(2, "has a baseline already")
    station.job("verify").expect(1)


@pytest.mark.parametrize("scenario", [{"output_relays": True}, {"output_meter": "keysight-34970a"}])
def test_a_drifting_output_meter_is_caught_before_the_save(proved, scenario):
    station = proved(**scenario)
    station.bench.call("fault", kind="drift", instrument="output_meter", percent=0.6)
    assert station.calibrate().expect(3, "output 17.3").one["cause"] == "out-of-control"
    assert truth.unit(station.bench)["saves"]["parameters"] == 0


def test_a_larger_check_unit_proves_a_smaller_model(proved):
    station = proved(units=[None, {"model": "400v-ma", "nonlinearity_percent": 0.08}])
    for model in ("230v-ma", "100v-10v"):
        station.bench.call("swap", unit={"model": model})
        station.calibrate(model).expect(0)
    station.bench.call("fault", kind="drift", percent=0.06)
    assert station.job("verify").expect(3).one["cause"] == "out-of-control"


@pytest.mark.parametrize("model", ["400v-ma", "1a5a-ma"])
def test_a_job_that_would_overload_it_is_refused(proved, model):
    station = proved()
    station.bench.call("swap", unit={"model": model})
    station.calibrate(model).expect(2, "would overload check unit")
    assert truth.unit(station.bench, 2)["max_level"] == 0


def test_a_current_check_unit_stays_on_its_5_a_range(proved):
    station = proved(model="1a5a-ma")
    station.calibrate("1a5a-ma").expect(0, "Leave the check unit in slot 2")
    station.bench.call("poke", slot=2, registers={"0x0073": 0})
    station.job("verify").expect(2, "5 A range")


def test_a_resident_shares_a_line_with_blank_units(proved):
    station = proved(units=[None, None, {}], check_unit=3, slots_per_line=3)
    assert [line["slot"] for line in station.calibrate().expect(0).lines] == [1, 2]
    state = truth.unit(station.bench, 3)
    assert (state["restarts"], state["unlocks"]) == (0, 0)


@pytest.mark.parametrize("mishap, words", [
    (lambda bench: bench.call("remove", slot=2), "cannot be read"),
    (lambda bench: bench.call("swap", slot=2), "holds a blank unit"),
    (lambda bench: bench.call("poke", slot=2, registers={"0x0005": 0x4141}), "Put check unit"),
    (lambda bench: bench.call("poke", slot=2, registers=truth.float_words(0x88, 1.001)),
     "another constant"),
])
def test_trouble_in_the_check_slot_refuses_the_job(proved, mishap, words):
    station = proved()
    mishap(station.bench)
    station.calibrate("230v-ma", "--slots", "1").expect(2, words)
    assert truth.unit(station.bench)["unlocks"] == 0


@pytest.mark.parametrize("fault", [
    {"kind": "remove-unit"}, {"kind": "open-input"}, {"kind": "frozen-reading"},
    {"kind": "noisy-reading", "percent": 0.2}, {"kind": "swap-unit", "unit": {"returned": True}}])
def test_a_check_unit_that_fails_in_mid_job_gives_no_pass(proved, fault):
    station = proved()
    station.bench.call("fault", slot=2, after=30, **fault)
    line = station.calibrate().expect(3).one
    assert line["cause"] in ("check-unit", "out-of-control")


def test_a_changed_reference_needs_a_baseline_of_its_own(proved):
    station = proved()
    own = station.bench_file
    station.edit_bench(lambda bench: bench["source"].update(asset="LOAN-7"))
    station.calibrate().expect(2, "taken with SIM-SOURCE", "now has LOAN-7")
    station.bench.call("remove", slot=1)
    station.job("check", "--enrol").expect(0)
    station.bench_file = own
    station.job("check").expect(0)


def test_a_plant_can_require_a_check_every_so_many_hours(open_station):
    station = open_station()
    assert "cannot see a source" in station.on_bench("doctor").expect(0).out
    station.calibrate().expect(0)
    station.write("settings.json", {"check_every_hours": 8})
    station.job("verify").expect(2, "every 8 h", "check --enrol")
    station.job("check", "--enrol").expect(0)
    station.job("verify").expect(0)
    for year in ("2020", "2090"):
        with closing(sqlite3.connect(station.data / "records.sqlite")) as database, database:
            (body,) = database.execute("SELECT body FROM ledger WHERE kind = 'check'").fetchone()
            check = json.loads(body)
            database.execute("INSERT INTO ledger (kind, body, digest) VALUES ('check', ?, '')",
                             [json.dumps({**check, "at": year + check["at"][4:]})])
        station.sign_ledger()
        station.job("verify").expect(2, f"the last was at {year}")


def test_steps_are_caught_and_steady_benches_are_left_alone():
    assert all(proving.step_run(seed) for seed in range(1, 5))
    assert proving.steady_runs(1, 8) == 0


@pytest.mark.parametrize("first", [1, 7])
def test_a_wrong_reference_gives_no_false_pass(first):
    verdicts = {proving.wrong_reference_run(seed)[1] for seed in range(first, first + 6)}
    assert "aborted" in verdicts


def test_a_meter_that_drifts_during_the_last_levels_fails_no_unit():
    assert proving.wrong_reference_run(82) == ("drifting output_meter", "aborted")
