"""Every model, its outputs, and real references."""

import os
import pty

import pytest
import truth
from station import ROOT, finish, pdf_text

PROFILES = sorted(path.stem for path in (ROOT / "profiles").glob("*.json"))
UNIT_PROFILES = [name for name in PROFILES if not name.startswith("module")]


def test_all_nine_inputs_with_both_outputs_are_shipped():
    inputs = "57v 100v 115v 200v 230v 400v 1a5a host 50a 100a 500a 1000a".split()
    assert set(UNIT_PROFILES) == {f"{name}-{output}" for name in inputs for output in ("ma", "10v")}


@pytest.mark.parametrize("profile", UNIT_PROFILES)
def test_every_profile_completes_and_is_truly_right(open_station, profile):
    station = open_station(model=profile, complete=True, seed=UNIT_PROFILES.index(profile) + 1)
    line = station.calibrate(profile).expect(0).one
    assert line["verdict"] == ("measured" if profile.startswith(("500a", "1000a")) else "pass")
    assert truth.worst_error(station.bench, ranges=(0, 1) if "1a5a" in profile else (0,)) < 0.05
    for level in (1, 5, 10) if profile.endswith("10v") else (4, 12, 20):
        assert abs(station.bench.call("true-output", value=level)["error"]) < 0.02
    outputs = [p for p in line["points"] if p["quantity"] == "output" and p["phase"] == "as-left"]
    assert len(outputs) == 6
    assert outputs[0]["verdict"] == ("measured" if profile.endswith("10v") else "pass")
    truth.assert_safe(station.bench)
    assert truth.unit(station.bench)["errors"] == 0
    assert station.bench.call("source")["errors"] == []

    before = truth.unit(station.bench)
    verified = station.job("verify").expect(0).one
    after = truth.unit(station.bench)
    assert (verified["profile"], verified["verdict"]) == (profile, line["verdict"])
    assert {point["phase"] for point in verified["points"]} == {"as-found"}
    for key in ("saves", "unlocks", "stored"):
        assert after[key] == before[key]
    assert truth.settings(after["registers"]) == truth.settings(before["registers"])


def test_each_range_is_verified_after_a_prompt_in_standby(open_station):
    station = open_station(model="1a5a-ma")
    run = station.calibrate("1a5a-ma").expect(0)
    left = [point["nominal"] for point in run.one["points"] if point["phase"] == "as-left"]
    assert left == [1] * 7 + [5] * 7
    log = [line.strip() for line in run.err.splitlines() if "Source" in line or "[--yes]" in line]
    prompts = [index for index, line in enumerate(log) if "[--yes]" in line]
    assert len(prompts) == 5, "three ranges, and to the 5560A's 30 A socket and back"
    assert all(log[index - 1] == "Source in standby" for index in prompts)
    assert [log[index + 1].split()[2] for index in prompts] == ["0.1", "0.5", "5", "2.5", "0.1"]


def test_a_prompt_without_a_terminal_is_an_error_with_nothing_touched(open_station):
    station = open_station(model="1a5a-ma")
    station.calibrate("1a5a-ma", yes=False).expect(2, "--yes")
    assert truth.unit(station.bench)["transactions"] == 0


def test_verify_fails_a_drifted_unit_and_refuses_a_blank_one(open_station):
    station = open_station()
    station.job("verify", profile="230v-ma").expect(2, "blank")
    station.calibrate().expect(0)
    station.bench.call("drift", percent=0.2)
    assert "Test report" in pdf_text(station.job("verify").expect(1).one["pdf"])


def test_verify_is_not_fooled_by_a_constant_that_was_never_saved(open_station):
    station = open_station()
    station.calibrate().expect(0)
    right = truth.float_at(truth.unit(station.bench)["stored"], 0x88)
    station.bench.call("poke", registers=truth.float_words(0x88, right * 1.01))
    station.bench.call("poke", registers=truth.float_words(0x88, right), save=False)
    station.job("verify").expect(1)


@pytest.mark.parametrize("scenario", [
    {"output_meter": "keysight-34401a"},
    {"output_meter": "keysight-34461a", "output_shunt_ohms": 500},
    {"output_meter": "keysight-34461a", "units": 3},
], ids=str)
def test_output_meters(open_station, scenario):
    station = open_station(**scenario)
    for line in station.calibrate().expect(0).lines:
        assert abs(station.bench.call("true-output", slot=line["slot"], value=20)["error"]) < 0.02
        assert "within its limit of ±0.1 mA" in pdf_text(line["pdf"])
    assert station.bench.call("source")["output_meter"]["errors"] == []


def test_without_a_meter_the_job_warns(open_station):
    open_station().calibrate().expect(0, "Warning: The bench has no output meter")


def test_a_profile_can_set_a_limit_for_the_voltage_output(open_station):
    station = open_station(model="100v-10v", output_meter="keysight-34461a")
    profile = station.write("strict.json", {"extends": "100v-10v", "output": {"tolerance": 0.05}})
    line = station.calibrate(profile).expect(0).one
    assert {p["verdict"] for p in line["points"] if p["phase"] == "as-left"} == {"pass"}


def test_faulty_outputs_fail(open_station):
    station = open_station(units=[{"output_gain_error_percent": 8}, {}],
                           output_meter="keysight-34461a")
    station.bench.call("fault", kind="stuck-limit-switch", slot=2, on=True)
    assert [line["cause"] for line in station.calibrate().expect(1).lines] == [
        "hardware", "limit-switch"]


def test_a_5522a_needs_a_reference_meter_for_5_amperes(open_station):
    open_station(source="fluke-5522a").calibrate().expect(0)
    alone = open_station(source="fluke-5522a", model="1a5a-ma")
    alone.calibrate("1a5a-ma").expect(2, "at 6 A", "TUR is 1.15", "reference meter")
    assert alone.bench.call("source")["changes"] == 0

    station = open_station(source="fluke-5522a", model="1a5a-ma", source_error_percent=0.045,
                           reference_meter={"shunt_ohms": 0.1}, source_on_gpib=True)
    run = station.calibrate("1a5a-ma").expect(0, "20A terminal", "AUX terminal")
    assert truth.worst_error(station.bench, ranges=(0, 1)) < 0.03
    assert "Keysight 3458A" in pdf_text(run.one["pdf"])
    assert station.bench.call("source")["errors"] == []


def test_a_coil_alone_is_too_coarse(open_station):
    open_station(model="50a-ma", coil_turns=50).calibrate("50a-ma").expect(2, "TUR", "Coil")


def test_an_amplifier(open_station):
    station = open_station(model="100a-ma", amplifier={"quantity": "current", "gain": 10},
                           reference_meter={"transformer_ratio": 1000, "burden_ohms": 5})
    assert station.calibrate("100a-ma").expect(0).one["verdict"] == "pass"
    assert truth.worst_error(station.bench) < 0.05
    truth.assert_safe(station.bench)


def test_a_wrong_shunt_value_is_noticed_at_the_opening_level(open_station):
    station = open_station(model="1a5a-ma", reference_meter={"shunt_ohms": 0.1})
    station.edit_bench(lambda bench: bench["reference_meter"]["shunt"].update(ohms=0.2))
    station.calibrate("1a5a-ma").expect(3, "shunt")
    assert truth.unit(station.bench)["max_level"] < 0.11


def test_points_beyond_reach_are_named_and_the_duty_limit_holds(open_station):
    station = open_station(source="fluke-5522a", model="1000a-ma", settle=5)
    line = station.calibrate("1000a-ma").expect(0).one
    assert [point["level_percent"] for point in line["not_tested"]] == [120]
    assert "120 % of nominal at 50 Hz was not tested" in pdf_text(line["pdf"])
    # 20 A is allowed for 60 - 35 - 20 = 5 minutes an hour, and a run spends over 15 s there.
    runs = 1
    while runs < 30 and station.job("calibrate").status == 0:
        runs += 1
    assert 5 < runs < 20
    station.bench.call("reset-counters")
    station.job("calibrate").expect(2, "duty limit")
    assert station.bench.call("source")["changes"] == 0


def test_untested_points_never_make_a_pass(open_station):
    station = open_station(model="50a-ma", coil_turns=None)
    line = station.calibrate("50a-ma").expect(0).one
    assert (line["verdict"], line["cause"]) == ("measured", "not-tested")
    assert "no conformity is stated" in pdf_text(line["pdf"])


@pytest.mark.parametrize("change, words", [
    (lambda bench: bench["source"].update(due="2020-01-31"), ["overdue", "2020-01-31"]),
    (lambda bench: bench["output_meter"].update(due="2020-01-31"), ["overdue"]),
    (lambda bench: bench["source"].update(instrument="fluke-5522a"), ["identifies as", "5560A"]),
    (lambda bench: bench["source"].update(serial_number="42"), ["serial number 42"]),
    (lambda bench: bench["output_meter"].update(instrument="keysight-34401a"), ["identifies as"]),
    (lambda bench: bench.update(extra_uncertainties=[{"name": "Leads",
                                                      "uncertainty_percent": 0.06}]),
     ["TUR", "Leads"]),
])
def test_an_unfit_bench_is_refused_before_anything_is_energised(open_station, change, words):
    station = open_station(output_meter="keysight-34461a")
    station.edit_bench(change)
    assert station.calibrate().expect(2, *words).out == ""
    assert station.bench.call("source")["changes"] == 0
    assert truth.unit(station.bench)["unlocks"] == 0 and station.records() == []


def test_a_manual_source(open_station):
    station = open_station(stepped=False, source="manual", model="100v-ma")
    station.calibrate("100v-ma").expect(2, "needs an operator")
    keyboard, terminal = pty.openpty()
    process = station.start(station.job_command("calibrate", profile="100v-ma"), stdin=terminal)
    heard, mistyped = "", False
    while letter := process.stderr.read(1):
        heard += letter
        if heard.endswith("or n to stop: "):
            assert "OFF" in heard
            station.bench.call("set-level", level=0, unit="V", frequency=50)
            answer = ""
        elif heard.endswith("Value: ") and not mistyped:
            answer, mistyped = "100", True
        elif heard.endswith("Value: "):
            level, _, hertz = heard.rsplit("Set the source to ", 1)[1].split()[:3]
            level = round(float(level) * 0.995, 4)
            station.bench.call("set-level", level=level, unit="V", frequency=float(hertz))
            answer = f"{level:.4f}".replace(".", ",")
        else:
            continue
        heard = ""
        os.write(keyboard, answer.encode() + b"\n")
    line = finish(process).expect(0).one
    os.close(keyboard)
    os.close(terminal)
    assert line["points"][0]["reference"] == 99.5
    assert truth.worst_error(station.bench) < 0.03
    truth.assert_safe(station.bench)
