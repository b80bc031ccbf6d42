"""The quality report: on the virtual bench, and on records whose answers are known."""

import statistics
from xml.etree import ElementTree

import pytest
from production import steady, store, unit
from station import Station

FAILED = {"verdict": "fail", "cause": "accuracy"}
ABORTED = {"verdict": "aborted", "cause": "wiring", "points": [], "constants": []}


@pytest.fixture
def report(tmp_path):
    station = Station(tmp_path / "data")

    def make(records, *flags):
        store(station, records)
        return station.run("report", "--json", *flags).expect(0).one
    make.station = station
    return make


def warned(result):
    return [(warning["kind"], warning["slot"]) for warning in result["warnings"]]


def test_runs_on_the_virtual_bench(open_station):
    station = open_station(units=[{}, {}, {"nonlinearity_percent": 0.3}], output_relays=True,
                           output_meter="keysight-34461a")
    lines = station.calibrate().expect(1).lines
    station.calibrate().expect(1)
    station.run("report").expect(0, "no real runs, only simulated ones: 6", "--simulated")
    station.run("report", "--simulated").expect(0, "2 of 3 new units", "Out of tolerance")
    result = station.run("report", "--simulated", "--json").one
    assert [(f["cause"], f["count"]) for f in result["failures"]] == [("accuracy", 2)]
    assert [(c["batches"], c["units"]) for c in result["cycle_times"]] == [(2, 6)]
    assert {c["constant"]: [p["serial"] for p in c["points"]] for c in result["charts"]} == {
        name: [line["serial"] for line in lines[:2]] for name in ("multiplier", "output_a")}
    left = [[p["error_percent"] for p in line["points"] if p["phase"] == "as-left"]
            for line in lines]
    assert [row["mean_percent"] for row in result["capability"]] == pytest.approx(
        [statistics.mean(errors) for errors in zip(*left)])


def test_yield_counts_each_units_first_verdict(report):
    result = report([
        *steady(16), unit(16, **ABORTED), unit(16), unit(17, **FAILED), unit(17, operator="Bo"),
        unit(18, **FAILED), unit(18, **FAILED), unit(19, verdict="measured"),
        unit(20, job="rework", **FAILED), unit(21, simulated=True, **FAILED)])
    figures = result["first_pass_yield"]
    assert [figures[key] for key in ("units", "good", "measured", "percent")] == [20, 18, 1, 90]
    assert [(f["cause"], f["count"], f["percent"]) for f in result["failures"]] == [
        ("accuracy", 4, 80), ("wiring", 1, 20)]
    assert result["notes"] == ["Simulated runs left out: 1."]
    assert report([], "--operator", "bo")["first_pass_yield"]["units"] == 0
    assert report([], "--simulated")["records"] == 1
    assert report([], "--to", "2001-01-01")["notes"] == ["There are no records to report on."]
    assert report([], "--verdict", "pass")["first_pass_yield"]["percent"] is None
    report.station.run("report", "--from", "1/2/2027").expect(2, "year-month-day")


def test_cpk_and_limits(report):
    result = report([unit(n, 1 + n % 2 * 0.001128, 0.03 + n % 2 * 0.01128) for n in range(40)])
    (point,), (chart,) = result["capability"], result["charts"]
    assert point["cpk"] == pytest.approx((0.1 - 0.03564) / 0.03)
    assert point["ppk"] == pytest.approx((0.1 - 0.03564) / 3 / statistics.stdev([0, 0.01128] * 20))
    assert [chart["lower_limit"], chart["upper_limit"]] == pytest.approx([0.997564, 1.003564])


def test_too_few_units_give_no_figure(report):
    result = report(steady(9))
    assert [result["first_pass_yield"]["percent"], result["capability"][0]["cpk"],
            result["charts"][0]["upper_limit"],
            result["charts"][0]["detectable_percent"]] == [None] * 4


def test_cycle_time_is_of_batches(report):
    records = [unit(n, cycle_s=seconds) for n, seconds in enumerate([40] * 8 + [70] * 2)]
    (cycle,) = report([*records, unit(10, cycle_s=3, **ABORTED)])["cycle_times"]
    keys = "batches", "shortest_s", "mean_s", "longest_s", "per_unit_s"
    assert [cycle[key] for key in keys] == [3, 40, 50, 70, 15]


@pytest.mark.parametrize("seed", range(5))
def test_a_steady_line_with_stray_faults_gets_no_warning(report, seed):
    records = steady(400, seed)
    records[-2]["constants"][0]["after"] = 1.03
    for number in 3, 50, 77, 201, 207:
        records[number].update(FAILED)
    result = report(records)
    (chart,) = result["charts"]
    assert warned(result) == [] and len(chart["points"]) == 200
    assert chart["points"][-2]["beyond_limits"]


@pytest.mark.parametrize("shift, sign", [
    (lambda n: -0.003 * (n >= 390), -1),
    (lambda n: 0.0015 * n / 400, 1),
], ids=["jump", "creep"])
def test_a_drifting_reference_is_warned_of(report, shift, sign):
    result = report(steady(400, shift=shift))
    (chart,) = result["charts"]
    assert warned(result) == [("drift", None)]
    assert sign * chart["shift_percent"] > chart["detectable_percent"]
    assert chart["detectable_percent"] == pytest.approx(0.04, rel=0.2)


@pytest.mark.parametrize("spoil, words", [
    (lambda r, n: r["constants"][0].update(after=r["constants"][0]["after"] + 0.004),
     "differs by +0."),
    (lambda r, n: r["points"][0].update(error_percent=0.05), "50 % of the tolerance"),
    (lambda r, n: n % 3 or r.update(ABORTED), "10 of 30 runs"),
], ids=["multiplier", "error", "faults"])
def test_only_the_slot_that_differs_is_warned_of(report, spoil, words):
    records = steady(120)
    for number, record in enumerate(records[2::4]):
        spoil(record, number)
    result = report(records)
    assert warned(result) == [("slot", 3)] and words in result["warnings"][0]["text"]
    assert [slot["differs"] for slot in result["slots"]] == [False, False, True, False]


def test_the_page_stands_alone_and_escapes_what_people_typed(report, tmp_path):
    name = "<script>'\"&Ő"
    records = [{**r, "bench": name, "serial": name[:9] + r["serial"], "operator": name,
                "simulated": True}
               for r in steady(60, shift=lambda n: 0.01 * (n >= 50))]
    report(records, "--simulated", "--operator", name, "--html", tmp_path / "q.html")
    page = ElementTree.parse(tmp_path / "q.html").getroot()
    text = " ".join(page.itertext())
    assert "SIMULATED" in text and f"{name}, 230v-ma: the reference may be drifting" in text
    assert len(page.findall(".//figure/svg/circle")) == 60
    assert not [e for e in page.iter()
                if e.tag in ("script", "link") or {"src", "href"} & set(e.attrib)]
    nowhere = tmp_path / "none" / "q.html"
    report.station.run("report", "--html", nowhere).expect(2, "cannot be written")
