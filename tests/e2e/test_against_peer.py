"""The station against a second implementation of the unit and the instruments."""

import pytest
from peer import Bench, Unit
from station import Station


def station_on(bench, tmp_path):
    return Station(tmp_path / "data", bench, stepped=False)


@pytest.mark.parametrize("options", [
    {"source": "fluke-5560a"},
    {"source": "fluke-5522a", "terminal_mode": True, "serial_source": True},
], ids=str)
def test_blank_voltage_units(tmp_path, options):
    units = [Unit(0x7, "10v", 0.03), Unit(0x7, "10v", -0.0001, seed=5)]
    with Bench(tmp_path, units=units, settle=0.05, **options) as bench:
        lines = station_on(bench, tmp_path).calibrate("400v-10v").expect(0).lines
        assert bench.violations == [] and not bench.source.operating
        assert len(bench.source.levels) == 8
        for unit, line in zip(units, lines):
            assert (unit.serial, unit.hardware_type, unit.locked) == (line["serial"], 0x0B27, True)
            assert abs(unit.true_error_percent(1.2)) < 0.03


def test_both_current_ranges_and_the_output(tmp_path):
    unit = Unit(0xA, "ma", (0.02, -0.015))
    with Bench(tmp_path, units=[unit], output_meter=True, settle=0.05) as bench:
        station_on(bench, tmp_path).calibrate("1a5a-ma").expect(0)
        assert bench.violations == []
        assert max(abs(unit.true_error_percent(1, range=index)) for index in (0, 1)) < 0.03
        assert max(abs(unit.true_output_error(level)) for level in (4, 20)) < 0.01


def test_a_returned_unit_keeps_its_settings(tmp_path):
    unit = Unit(0x6, "ma", 0.01, serial="OLD-7", multiplier=0.991, settings={0x71: 200.0},
                address=249, baud=28800)
    with Bench(tmp_path, units=[unit], settle=0.05) as bench:
        before = dict(unit.saved_parameters)
        line = station_on(bench, tmp_path).job("rework").expect(0).one
        assert line["serial"] == "OLD-7" and bench.violations == []
        assert {a for a in before if before[a] != unit.saved_parameters[a]} == {0x88}


def test_a_pair_on_a_source_that_reaches_half_its_range(tmp_path):
    unit = Unit(0xC, "ma", 0.02, module=50)
    with Bench(tmp_path, units=[unit], settle=0.05) as bench:
        line = station_on(bench, tmp_path).calibrate("50a-ma").expect(0).one
        assert line["verdict"] == "measured" and len(line["not_tested"]) == 4
        assert bench.violations == [] and abs(unit.true_error_percent(0.5)) < 0.03


def test_a_trip_is_not_switched_on_again(tmp_path):
    unit = Unit()
    with Bench(tmp_path, units=[unit], settle=0.05) as bench:
        bench.source.trip_at = 250
        station_on(bench, tmp_path).calibrate().expect(3, "standby")
        assert bench.violations == [] and unit.locked and not bench.source.operating
