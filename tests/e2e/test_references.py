"""Comparing what can be compared, the uncertainty that is stated, and the references' history."""

import datetime
from collections import Counter

import proving
import pytest
import truth
from recompute import Audit
from station import pdf_text

SHUNT = {"model": "1a5a-ma", "reference_meter": {"shunt_ohms": 0.1}}
TODAY = datetime.date.today()
DUE = str(TODAY + datetime.timedelta(days=400))


def mistype_shunt(bench):
    bench["reference_meter"]["shunt"]["ohms"] = 0.101


def test_source_and_meter_must_agree_within_their_uncertainty(open_station):
    station = open_station(**SHUNT)
    station.bench.call("fault", kind="drift", instrument="reference_meter", percent=0.08)
    assert station.calibrate("1a5a-ma").expect(3).one["cause"] == "references-disagree"
    station.bench.call("clear-faults")
    station.edit_bench(mistype_shunt)
    line = station.calibrate("1a5a-ma").expect(3, "mistyped or wrong shunt", ": -0.9").one
    assert (line["verdict"], line["cause"]) == ("aborted", "references-disagree")
    assert truth.unit(station.bench)["saves"]["parameters"] == 0


def test_references_that_disagree_put_a_check_out_of_control(open_station):
    station = open_station(check_unit=1, **SHUNT)
    station.job("check", "--enrol").expect(0)
    station.edit_bench(mistype_shunt)
    station.job("check").expect(1, "out of control", "mistyped or wrong shunt")


OTHER_MODULE = {"amperes": 50, "kind": "reference", "gain_error_percent": 0.4}


@pytest.mark.parametrize("value", [1.0101, None])
def test_another_module_does_not_pass_for_the_reference(open_station, value):
    station = open_station(model="host-ma")
    if value:
        station.edit_bench(lambda bench: bench["reference_module"].update(value=value))
    else:
        station.calibrate("host-ma").expect(0)
    station.bench.call("swap", unit={"module": OTHER_MODULE})
    run = station.calibrate("host-ma")
    assert run.status in (2, 3) and "SIM-MODULE holds 1.0101" in run.err
    assert truth.unit(station.bench)["saves"]["parameters"] == 0
    station.bench.call("swap")
    station.calibrate("host-ma").expect(0)


@pytest.mark.parametrize("change", [lambda bench: None,
                                    lambda bench: bench.pop("reference_module")])
def test_the_module_job_never_writes_to_the_reference_module(open_station, change):
    station = open_station(model="host-ma")
    station.calibrate("host-ma").expect(0)
    station.edit_bench(change)
    for words in ([], ["--serial", "M-1"]):
        station.job("module", *words, profile="module-50a").expect(2, "reference module")
    assert truth.unit(station.bench)["saves"]["module"] == 0


def test_a_unit_that_reports_distortion_on_a_sine_fails(open_station):
    station = open_station()
    station.bench.call("fault", kind="wrong-thd", percent=40)
    assert station.calibrate().expect(1, "THD of 40 %").one["cause"] == "hardware"


def test_a_distorted_source_fails_no_unit(open_station):
    line = open_station(harmonics={"3": 20}).calibrate().expect(3, "no sine wave").one
    assert line["cause"] == "bad-readings"


def uncertainty_at_nominal(line):
    return max(point["uncertainty_percent"] for point in line["points"]
               if (point["phase"], point["quantity"], point["level_percent"])
               == ("as-left", "voltage", 100))


def test_a_warm_room_widens_the_uncertainty(open_station):
    station = open_station(output_meter="keysight-34461a")
    usual = station.calibrate("230v-ma", "--temperature", "28").expect(0).one
    warm = station.calibrate("230v-ma", "--temperature", "41").expect(0).one
    # 110 ppm + 8 mV of 230.94 V, and a tenth more for each of 13 degrees.
    assert uncertainty_at_nominal(usual) == pytest.approx(0.01446, rel=0.03)
    assert uncertainty_at_nominal(warm) == pytest.approx(0.01446 * 2.3, rel=0.01)
    assert usual["remarks"] == []
    text = pdf_text(warm["pdf"])
    assert "5560A was used 13 °C outside" in text and "No temperature coefficient is known" in text
    station.on_bench("plan", "--profile", "1a5a-ma", "--temperature", "41").expect(2, "too coarse")
    station.edit_bench(lambda bench: bench["source"].update(calibrated_at_c=38))
    moved = station.calibrate("230v-ma", "--temperature", "41").expect(0).one
    assert uncertainty_at_nominal(moved) == pytest.approx(0.01446, rel=0.03)


def test_the_3458a_is_used_within_its_specification(open_station):
    station = open_station(**SHUNT)
    line = station.calibrate("1a5a-ma").expect(0).one
    log = station.bench.call("source")["reference_meter"]["log"]
    assert {"LFILTER ON", "RES 0.01", "FUNC ACV,0.01"} <= set(log)
    points = {(point["nominal"], point["level_percent"]): point for point in line["points"]}
    terms = {term["name"]: term["standard_percent"] for term in points[5, 100]["budget"]}
    # 0.5 V on the 1 V range: 0.007 % + 0.002 % of range, and 0.01 % of resolution.
    assert terms["Reference meter"] == pytest.approx((0.007 + 0.004 + 0.01) / 3 ** 0.5)
    # 0.5 mV is below a tenth of its lowest range.
    assert points[1, 0.5]["budget"][0]["name"] == "Source"
    assert log.count("TRIG SGL") <= 22


def test_u_covers_the_truth():
    tally = sum(map(proving.coverage_run, range(1, 7)), Counter())
    assert all(tally[level, "covered"] >= 0.9 * tally[level, "points"] for level, _ in tally)


def enter(station, asset="SIM-SOURCE", **keys):
    path = station.write("calibration.json", {
        "asset": asset, "certificate": "K-2", "date": str(TODAY), "due": DUE, **keys})
    return station.run("reference", "add", path, "--operator", "Ada", "--json")


def source_points(percent):
    return [{"quantity": "voltage", "indicated": level, "found": level * (1 + percent / 100)}
            for level in (10, 300)]


def renew_source(bench):
    bench["source"].update(certificate="K-2", due=DUE)


@pytest.mark.parametrize("scenario, profile, words", [
    ({"units": [{"nonlinearity_percent": 0.09}, {"noise_percent": 0.02}],
      "output_relays": True}, "230v-ma", ["--temperature", "35"]),
    ({**SHUNT, "units": 2, "output_meter": "keysight-34970a"}, "1a5a-ma", ["--temperature", "31"]),
    ({"model": "host-10v", "output_meter": "keysight-34401a"}, "host-10v", []),
    ({"units": [None, {}], "check_unit": 2, "output_relays": True, "source": "fluke-5522a"},
     "230v-ma", []),
])
def test_an_auditor_gets_the_same_results(open_station, scenario, profile, words):
    station = open_station(**scenario)
    if "check_unit" in scenario:
        enter(station, points=source_points(0.004), apply_corrections=True,
              uncertainty_percent=0.005).expect(0)
        station.edit_bench(renew_source)
        station.job("check", "--enrol").expect(0)
        station.bench.call("swap")
    lines = station.calibrate(profile, *words).lines
    assert lines
    for line in lines:
        shown = station.run("records", "show", line["document"], "--json").expect(0).one
        audit = Audit(shown)
        assert shown["register_map"] and audit.verdict() == line["verdict"]
        for point in shown["record"]["points"]:
            error, uncertainty, verdict = audit.point(point)
            assert error == pytest.approx(point["error_percent"], abs=1e-9)
            assert uncertainty == pytest.approx(point["uncertainty_percent"], rel=2e-3)
            assert verdict == point["verdict"]


def test_a_recall_lists_the_verdicts_that_would_change(open_station):
    bows = (0, 0.02, -0.07)
    station = open_station(units=[{"nonlinearity_percent": bow} for bow in bows],
                           source_error_percent=0.05)
    numbers = [line["document"] for line in station.calibrate().expect(0).lines]
    lines = enter(station, out_of_tolerance=True, points=source_points(0.05)).expect(1).lines
    assert [line["document"] for line in lines] == numbers
    assert [line["outcome"] for line in lines] == ["stands", "stands", "changes"]
    real = station.bench.call("true-error", slot=3, level=0.5)["error_percent"]
    assert lines[2]["error_percent"] == pytest.approx(real, abs=0.004)
    station.run("reference", "recall", "sim-source").expect(1, "RECALL", "To be recalled: 1")
    station.run("reference", "list").expect(0, "K-2", "found out of tolerance")
    station.job("verify").expect(2, "certificate K-2", "still has SIM-CERT-SOURCE")
    station.edit_bench(renew_source)
    station.job("verify").expect(2, "beyond their uncertainty", "apply_corrections")
    assert {line["outcome"] for line in enter(station, out_of_tolerance=True).lines} == {"unknown"}


def test_corrections_make_a_source_that_is_off_usable(open_station):
    station = open_station(source_error_percent=0.2)
    enter(station, points=source_points(0.2), apply_corrections=True,
          uncertainty_percent=0.004).expect(0)
    station.edit_bench(renew_source)
    line = station.calibrate().expect(0).one
    assert truth.worst_error(station.bench) < 0.02
    assert "corrections from the references' certificates" in pdf_text(line["pdf"])
    assert station.run("reference", "recall", "SIM-SOURCE", "--json").expect(0).lines == []
    later = enter(station, certificate="K-3", points=source_points(0.21)).expect(0).one
    assert abs(later["error_percent"] - later["stated_error_percent"]) < 0.013


def test_a_recall_reaches_modules_through_their_host(open_station):
    station = open_station(model="host-ma")
    station.calibrate("host-ma").expect(0)
    station.bench.call("swap", unit={"model": "module-50a"})
    station.job("module", profile="module-50a").expect(0)
    host, module = enter(station, "SIM-MODULE", points=[{"found": 1.0101 * 1.002}]).expect(1).lines
    assert (host["outcome"], module["outcome"]) == ("changes", "changes")
    assert module["through_host"] == host["serial"]
    assert host["error_percent"] > 0.2 and module["error_percent"] < -0.2
    # What the host took from the transformer, the module gave back.
    host, module = enter(station, "SIM-TRANSFORMER", points=[{"found": 1002}]).expect(1).lines
    assert (host["outcome"], module["outcome"]) == ("changes", "stands")


@pytest.mark.parametrize("keys, words", [
    ({"date": "2099-01-01", "due": "2100-01-01"}, "cannot be after today"),
    ({"points": [{"quantity": "voltage", "indicated": 100, "found": 0.02}]}, "not errors"),
    ({"points": [{"indicated": 100, "found": 100}]}, '"points[1]"'),
    ({"apply_corrections": True}, "uncertainty_percent"),
    ({"fund": 1}, "fund"),
])
def test_a_wrong_calibration_file_is_refused(open_station, keys, words):
    station = open_station()
    enter(station, **keys).expect(2, "calibration.json", words)
    assert station.run("reference", "list").expect(0).out == ""
