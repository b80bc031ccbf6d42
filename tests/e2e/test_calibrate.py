"""The main job, from a blank board to a certificate."""

import csv
import io
import json
import sqlite3
import subprocess
from contextlib import closing

import pytest
import truth
from station import ROOT, Station, pdf_text


def test_fifty_seeded_units_pass_and_are_truly_right(open_station):
    station = open_station(units=25, seed=2026)
    serials = set()
    for batch in range(2):
        # The extremes are there on purpose; the rest are drawn from within 3 %.
        station.bench.call("swap", slot=1, unit={"gain_error_percent": 3 - 6 * batch})
        lines = station.calibrate().expect(0).lines
        assert [line["slot"] for line in lines] == list(range(1, 26))
        for line in lines:
            state = truth.unit(station.bench, line["slot"])
            assert line["verdict"] == "pass"
            assert (state["serial"], state["hardware_type"]) == (line["serial"], 0x0B16)
            assert (state["locked"], state["errors"], state["early_frames"]) == (True, 0, 0)
            assert truth.worst_error(station.bench, line["slot"]) <= 0.03
            serials.add(line["serial"])
        station.bench.call("swap")
    assert len(serials) == 50


def test_in_real_time_with_a_thread_for_each_slot(open_station):
    station = open_station(stepped=False, units=3)
    lines = station.calibrate().expect(0).lines
    assert [line["verdict"] for line in lines] == ["pass"] * 3
    truth.assert_safe(station.bench, (1, 2, 3))
    assert station.bench.call("source")["changes"] == 8
    assert station.bench.call("source")["errors"] == []


def test_the_json_line_is_what_scripts_rely_on(open_station):
    line = open_station().calibrate("230v-ma", "--serial", "AB-1").expect(0).one
    assert [line[key] for key in ("slot", "serial", "verdict", "reason")] == [1, "AB-1", "pass",
                                                                              None]
    assert "dcc" in line
    left = [point for point in line["points"] if point["phase"] == "as-left"]
    assert sorted((point["reference"], point["frequency"]) for point in left) == [
        (1.1547, 50), (23.094, 50), (115.47, 50), (230.94, 47.5), (230.94, 50), (230.94, 52.5),
        (277.128, 50)]
    for point in line["points"]:
        assert (point["quantity"], point["nominal"]) == ("voltage", 230.94)
        assert point["readings"] >= 5
        error = 100 * (point["reading"] - point["reference"]) / 230.94
        assert point["error_percent"] == pytest.approx(error)
    # 110 ppm of 230.94 V + 8 mV, at k = 2, is 0.01446 % of nominal.
    at_nominal = [point for point in left if point["reference"] == 230.94]
    assert all(0.01446 <= point["uncertainty_percent"] < 0.016 for point in at_nominal)
    text = pdf_text(line["pdf"])
    for words in ("Calibration certificate", "AB-1", "PASS", "Fluke 5560A", "Ada",
                  "The analog output was not calibrated"):
        assert words in text
    assert text.count("SIMULATED") == text.count("Page ") == 2
    subprocess.run(["qpdf", "--check", line["pdf"]], check=True, capture_output=True)


def test_a_nonlinear_unit_fails_and_gets_no_certificate(open_station):
    station = open_station(units=[{"nonlinearity_percent": 0.3}, {}])
    bad, good = station.calibrate().expect(1).lines
    assert (bad["verdict"], bad["cause"], good["verdict"]) == ("fail", "accuracy", "pass")
    text = pdf_text(bad["pdf"])
    assert "Test report" in text and "Calibration certificate" not in text and "PASS" not in text
    assert text.count("not a certificate") == text.count("Page ")
    truth.assert_safe(station.bench, (1, 2))


def test_an_error_inside_the_guard_band_fails(open_station):
    station = open_station(units=[{"nonlinearity_percent": 0.098}], source_error_percent=0)
    line = station.calibrate().expect(1).one
    failed = [p for p in line["points"] if p["phase"] == "as-left" and p["verdict"] == "fail"]
    assert failed and min(abs(point["error_percent"]) for point in failed) < 0.1


@pytest.mark.parametrize("gain", [5.5, -8, 30])
def test_a_large_gain_error_is_a_fault_and_is_not_trimmed(open_station, gain):
    station = open_station(units=[{"gain_error_percent": gain}])
    line = station.calibrate().expect(1).one
    assert (line["verdict"], line["cause"]) == ("fail", "hardware")
    assert truth.unit(station.bench)["saves"]["parameters"] == 0
    assert truth.unit(station.bench)["locked"]


def test_a_unit_that_needs_no_correction_still_shows_the_effect(open_station):
    station = open_station(units=[{"gain_error_percent": 0}])
    station.bench.call("fault", kind="moved-factory-registers", decoy=True)
    assert station.calibrate().expect(3).one["cause"] == "register-map"
    assert truth.unit(station.bench)["saves"]["parameters"] == 0


def test_the_owner_corrects_the_register_map_without_a_rebuild(open_station):
    station = open_station()
    station.bench.call("fault", kind="moved-factory-registers")
    station.calibrate().expect(3, "0x0088", "calstation commission")
    assert truth.unit(station.bench)["unlocks"] == 0
    found = {r["address"]: r["float"] for r in station.on_bench("probe").one["undocumented"]}
    assert found[0x90] == 1 and 0x88 not in found
    register_map = json.loads((ROOT / "profiles/device/register-map.json").read_text())
    register_map["not_in_manual"].update(
        multiplier="0x0090", multiplier_5a="0x0092", output_a="0x0094", output_b="0x0096")
    station.write("profiles/device/register-map.json", register_map)
    station.calibrate().expect(0)


@pytest.mark.parametrize("scenario", [
    {"source": "fluke-5522a", "terminal_mode": True, "source_link": "serial"},
    {"source": "fluke-5522a", "terminal_mode": True},
    {"source": "fluke-5560a", "source_link": "serial"},
    {"source": "fluke-5522a", "source_on_gpib": True},
    {"source": "meatest-m133c"},
], ids=str)
def test_every_source_and_link(open_station, scenario):
    station = open_station(model="400v-ma", **scenario)
    station.calibrate("400v-ma").expect(0)
    assert station.bench.call("source")["errors"] == []
    truth.assert_safe(station.bench)


def test_an_owner_adds_an_instrument_without_compiling(open_station):
    station = open_station()
    model = json.loads((ROOT / "fixtures/instruments/definitions/fluke-5560a.json").read_text())
    model["name"] = "House calibrator"
    model["accuracy"]["voltage"] = [{"up_to": 300, "ppm": 300, "floor": 0}]
    station.write("instruments/house.json", model)
    station.edit_bench(lambda bench: bench["source"].update(instrument="house"))
    line = station.calibrate().expect(0).one
    assert line["points"][0]["uncertainty_percent"] == pytest.approx(0.03, abs=0.001)
    assert "House calibrator" in pdf_text(line["pdf"])


def test_a_serial_number_names_one_unit_for_ever(open_station):
    station = open_station()
    first = station.calibrate().expect(0).one["serial"]
    station.calibrate("230v-ma", "--serial", "OTHER").expect(2, first)
    again = station.job("calibrate").expect(0).one
    assert (again["serial"], again["attempt"], again["profile"]) == (first, 2, "230v-ma")
    assert truth.unit(station.bench)["saves"]["nameplate"] == 1

    station.bench.call("swap")
    station.calibrate("230v-ma", "--serial", first).expect(2, "used already")
    assert truth.unit(station.bench)["unlocks"] == 0
    next_in_line = first[:-1] + "2"
    station.calibrate("230v-ma", "--serial", next_in_line).expect(0)
    station.bench.call("swap")
    assert station.calibrate().expect(0).one["serial"] == first[:-1] + "3"


def test_the_longest_serial_and_awkward_names_stay_text(open_station):
    station = open_station()
    serial = "../'\";%s<&>=1+1-abcde"
    name = "=Łukasz Čő'); DROP TABLE records;--"
    line = station.calibrate("230v-ma", "--serial", serial, operator=name).expect(0).one
    assert len(serial) == 21 and truth.unit(station.bench)["serial"] == serial
    assert line["pdf"].startswith(str(station.data / "documents")) and ".." not in line["pdf"]
    assert name in pdf_text(line["pdf"]) and serial in pdf_text(line["pdf"])
    assert station.records()[0]["operator"] == name
    rows = list(csv.DictReader(io.StringIO(station.run("records", "export", "--format",
                                                       "csv").out)))
    assert len(rows) == 8
    assert {(row["serial"], row["operator"]) for row in rows} == {(serial, "'" + name)}


def test_the_owners_settings_survive(open_station):
    station = open_station()
    custom = {**truth.float_words(0x71, 200), **truth.float_words(0x75, 80), "0x0098": 9}
    station.bench.call("poke", registers=custom)
    before = truth.settings(truth.unit(station.bench)["stored"])
    station.calibrate().expect(0)
    after = truth.unit(station.bench)
    assert truth.settings(after["stored"]) == truth.settings(after["registers"]) == before
    assert truth.worst_error(station.bench) <= 0.03


def test_identify_reads_and_does_not_write(open_station):
    station = open_station(units=[{}, None])
    blank, empty = station.on_bench("identify").expect(3).lines
    assert (blank["blank"], blank["serial"], blank["errors"]) == (True, None, 3)
    assert empty["found"] is False and truth.unit(station.bench)["unlocks"] == 0
    serial = station.calibrate().lines[0]["serial"]
    named = station.on_bench("identify").lines[0]
    assert (named["serial"], named["profile"], named["address"]) == (serial, "230v-ma", 16)


def test_records_are_append_only_and_keep_failures(open_station):
    station = open_station(units=[{"nonlinearity_percent": 0.3}, {}, {}])
    station.bench.call("fault", kind="nan-reading", slot=3, after=70)
    station.calibrate().expect(3)
    records = station.records()
    assert [record["verdict"] for record in records] == ["fail", "pass", "aborted"]
    assert all(record["simulated"] for record in records) and records[2]["document"] is None
    with closing(sqlite3.connect(station.data / "records.sqlite",
                                 isolation_level=None)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)
        for change in ("DELETE FROM ledger", "UPDATE records SET verdict = 'pass'",
                       "DELETE FROM serials"):
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                database.execute(change)
        database.execute("PRAGMA user_version = 99")
    station.run("records", "export", "--format", "csv").expect(2, "newer")


def test_an_empty_data_folder_exports_nothing(tmp_path):
    station = Station(tmp_path / "new")
    assert station.records() == []
    assert len(station.run("records", "export", "--format", "csv").expect(0).out.splitlines()) == 1


def test_the_same_numbers_under_a_decimal_comma(open_station, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"],
                   check=True)
    results = []
    for name, locale in (("point", "C"), ("comma", "de_DE.UTF-8")):
        station = open_station(data=tmp_path / name, model="1a5a-ma", complete=True,
                               units=[{"noise_percent": 0}])
        station.environment.update(LC_ALL=locale, LOCPATH=str(tmp_path))
        mark = subprocess.run(["locale", "decimal_point"], env=station.environment, check=True,
                              capture_output=True, text=True).stdout.strip()
        assert mark == {"point": ".", "comma": ","}[name]
        line = station.calibrate("1a5a-ma").expect(0).one
        assert "0,0" not in pdf_text(line["pdf"])
        results.append((line["points"], station.bench.call("source")["log"]))
    (points, commands), (comma_points, comma_commands) = results
    assert [c for c in commands if c.startswith("OUT ")] == [
        c for c in comma_commands if c.startswith("OUT ")]
    for point, twin in zip(points, comma_points, strict=True):
        for key in ("reference", "reading", "error_percent", "uncertainty_percent"):
            assert twin[key] == pytest.approx(point[key], abs=0.003)
