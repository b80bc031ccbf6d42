"""Virtual units: their flaws, their wiring, and the control commands that handle them."""

import statistics

import math

import pytest

from test_bench_support import (  # noqa: F401
    COMMAND, ERRORS, MULTIPLIER, OUTPUT, RANGE, RMS, SAVE_MODULE, STATUS, UNLOCK, exact_unit,
    start_fixture, to_words,
)
from virtual_bench import BenchError


def test_seeded_flaws_are_within_their_limits(start):
    rig = start()
    gains = []
    for _ in range(50):
        rig.call("swap")
        rig.name_units(0x0B16)
        full, half = (rig.call("true-error", level=level)["error_percent"] for level in (1, 0.5))
        assert abs(half - full / 2) < 0.011
        assert abs(rig.call("true-output", value=12)["error"]) < 0.34
        gains.append(full)
    assert -3 <= min(gains) < -2 and 2 < max(gains) <= 3


def test_readings_scatter_around_the_true_error(start):
    rig = start(source_error_percent=0)
    rig.name_units(0x0B16)
    rig.apply("230.94 V", 47.5)
    errors = [100 * (rig.unit.read_float(RMS) / 230.94 - 1) for _ in range(100)]
    truth = rig.call("true-error", frequency=47.5)["error_percent"]
    assert statistics.mean(errors) == pytest.approx(truth, abs=0.001)
    assert 0.0007 < statistics.stdev(errors) < 0.0025


def test_nonlinearity_is_what_a_gain_trim_leaves(start):
    rig = start(units=[exact_unit("100v-ma", nonlinearity_percent=0.3)])
    rig.name_units(0x0B14)
    errors = [rig.call("true-error", level=n / 10)["error_percent"] for n in range(13)]
    assert max(map(abs, errors)) == pytest.approx(0.3, abs=0.001)
    assert errors[10] == pytest.approx(0, abs=0.001)


def test_board_is_what_it_is_whatever_its_nameplate(start):
    rig = start(units=[exact_unit("100v-ma")], source_error_percent=0)
    rig.name_units(0x0B16)
    rig.apply("10 V")
    assert rig.unit.read_float(RMS) == pytest.approx(23.094, abs=0.002)
    rig.apply("1 A")
    assert rig.unit.read_float(RMS) == 0
    rig.apply("200 V")
    assert rig.unit.read(STATUS) == [1]
    assert rig.call("inspect")["max_level"] == 2


def test_leads_move_to_the_active_range_only_through_standby(start):
    rig = start(units=[exact_unit("1a5a-ma", gain_error_5a_percent=1)], source_error_percent=0)
    rig.name_units(0x0B1A)
    rig.apply("0.5 A")
    rig.unit.write(RANGE, 1)
    assert rig.unit.read_float(RMS) == pytest.approx(2.5, abs=1e-4)
    rig.source.send("STBY")
    rig.apply("0.5 A")
    assert rig.unit.read_float(RMS) == pytest.approx(0.505, abs=1e-4)
    assert rig.call("true-error", range=1)["error_percent"] == pytest.approx(1, abs=0.001)
    rig.fault("wrong-terminal")
    rig.clock.wait(70)
    assert rig.unit.read_float(RMS) == pytest.approx(2.5, abs=1e-4)


def test_module_takes_its_table_to_another_host(start):
    rig = start(units=[exact_unit("host-ma"), exact_unit("host-10v", gain_error_percent=2)])
    rig.name_units(0x0B1B)
    assert rig.call("true-error", slot=1)["error_percent"] == pytest.approx(0, abs=0.001)

    blank = {"model": "module-100a", "gain_error_percent": 2.5}
    module = rig.call("swap", slot=1, unit=blank)["module_id"]
    assert rig.unit.read(ERRORS) == [1 << 12]
    rig.unit.write(COMMAND, UNLOCK)
    rig.unit.write(0x40, 3, *to_words(1 / 1.025))
    rig.unit.write(COMMAND, SAVE_MODULE)

    rig.call("module", slot=2, module={"id": module})
    assert rig.call("true-error", slot=2)["error_percent"] == pytest.approx(2, abs=0.001)
    first = rig.call("inspect", slot=1)
    assert (first["module_id"], first["errors"]) == (None, 1 << 12)


def test_output_meter_follows_the_unit_driven_last(start):
    flawed = {"output_gain_error_percent": 1, "output_offset": 0.05}
    rig = start(units=[flawed, flawed], output_meter="keysight-34461a")
    rig.name_units(0x0B16)
    meter = rig.instrument("output_meter")
    meter.send("CONF:CURR:DC 0.1")
    for slot, value in (2, 20), (1, 4):
        rig.master(slot).write(OUTPUT, *to_words(value))
        assert 1000 * float(meter.ask("READ?", 500)) == pytest.approx(1.01 * value + 0.05,
                                                                      abs=0.005)
    assert rig.call("true-output", value=20)["error"] == pytest.approx(0.25, abs=0.001)
    rig.fault("open-output", slot=1)
    assert float(meter.ask("READ?", 500)) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("model", ["57v-10v", "1a5a-ma", "host-ma", "1000a-ma"])
def test_returned_unit(start, model):
    rig = start(units=[{"model": model, "returned": True, "serial": "21-000007"}])
    state = rig.call("inspect")
    assert (state["serial"], state["errors"], state["locked"]) == ("21-000007", 0, True)
    assert abs(rig.call("true-error", range=1)["error_percent"]) == pytest.approx(0.08, abs=0.001)
    customer = rig.master(1, 19200)
    customer.address = 17
    assert customer.read_float(0x71) == 200


def test_unit_keeps_its_eeprom_and_drift_outside_the_fixture(start):
    rig = start(units=[exact_unit("230v-ma"), None])
    rig.name_units(0x0B16)
    rig.call("drift", percent=0.2)
    rig.unit.write(COMMAND, UNLOCK)
    rig.unit.write(MULTIPLIER, *to_words(1.5))
    state = rig.call("inspect", slot=1)
    assert (state["registers"]["0x0089"], state["stored"]["0x0089"]) == (0x3FC0, 0x3F80)

    removed = rig.call("remove", slot=1)["id"]
    assert rig.call("inspect", slot=1)["id"] is None
    with pytest.raises(BenchError, match="slot 1 is empty"):
        rig.call("power-cycle", slot=1)
    rig.call("insert", slot=2, id=removed)
    assert rig.master(2).read_float(MULTIPLIER) == 1
    assert rig.call("true-error", slot=2)["error_percent"] == pytest.approx(0.2, abs=0.001)


def test_counters_reset(start):
    rig = start()
    rig.apply("100 V")
    rig.unit.write(COMMAND, UNLOCK)
    rig.source.send("STBY", "NONSENSE")
    rig.call("reset-counters")
    state, source = rig.call("inspect"), rig.call("source")
    assert (state["transactions"], state["unlocks"], state["max_level"]) == (0, 0, 0)
    assert (source["changes"], source["log"], source["errors"]) == (0, [], [])


@pytest.mark.parametrize("order, thd", [(13, 10), (250, 10 / math.hypot(1, 5**4))])
def test_harmonics_pass_the_analog_filter(start, order, thd):
    """The 250th is at five times the corner, and the ADC folds it down to 300 Hz."""
    rig = start(units=[exact_unit("100v-ma")], harmonics={order: 10})
    rig.name_units(0x0B14)
    rig.apply("100 V")
    assert rig.unit.read_float(0x14) == pytest.approx(thd, rel=0.005)


def test_adc_noise_shows_with_no_input_and_its_offset_does_not(start):
    rig = start(units=[exact_unit("100v-ma", adc_noise_percent=0.1, adc_offset_percent=5)])
    rig.name_units(0x0B14)
    rig.clock.wait(100)
    # A quarter of the noise's power is in the band that is kept.
    assert rig.unit.read_float(RMS) == pytest.approx(0.05, rel=0.25)
