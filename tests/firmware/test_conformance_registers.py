"""The manual's register table, row by row, and the values that this project adds to it."""

import math
import struct

import pytest
from pytest import approx

from test_bench_support import MULTIPLIER, OUTPUT, RANGE, RESTART, RMS, STATUS, UNLOCK

NOMINAL, THD, FUNDAMENTAL, SWITCH, MODULE_TYPE, MODULE_VALUE = 0x10, 0x14, 0x16, 0x32, 0x40, 0x41
RATIO, LIMIT_MODE, THRESHOLD, HYSTERESIS, SWITCH_SOURCE = 0x71, 0x74, 0x75, 0x77, 0x79
CHARACTERISTIC, CUSTOM, ANALOG_SOURCE, MULTIPLIER_5A, OUTPUT_GAIN = 0x7A, 0x7B, 0x87, 0x8A, 0x8C
PROTECTED = [(0x00, 8), (0x08, 8), (MODULE_TYPE, 3), (MULTIPLIER, 8)]
MEASURED = [(NOMINAL, 8), (STATUS, 4)]


def near(value):
    return approx(value, rel=1e-4, abs=1e-3)


def switch_at(unit, volts):
    unit.apply(volts)
    assert unit.word(SWITCH) == unit.call("inspect")["switch_on"]
    return unit.word(SWITCH)


def output_at(unit, volts):
    unit.apply(volts)
    return unit.float(OUTPUT)


def at_terminals(unit, quantity="CURR"):
    meter = unit.rig.instrument("output_meter")
    meter.send(f"CONF:{quantity}:DC")
    reading = float(meter.ask("READ?", 500))  # ten mains periods, and as many for the autozero
    return approx(reading * (1000 if quantity == "CURR" else 1), abs=0.005)


def test_input_code_gives_the_nominal(unit):
    nominals = {3: 57.735, 4: 100, 5: 115.47, 6: 230.94, 7: 400, 8: 200, 0xA: 1}
    for code, nominal in nominals.items():
        unit.rig.name_units(0x0B10 | code)
        assert (unit.word(0), unit.float(NOMINAL)) == (0x0B10 | code, approx(nominal))


def test_versions_are_bcd_and_unused_registers_exist(unit):
    assert unit.read(1, 4) == [0x0100, 0, 0x0100, 0]


def test_serial_has_21_characters_with_the_earlier_in_the_low_byte(unit):
    unit.command(UNLOCK)
    unit.set(5, *struct.unpack("<11H", b"ABCDEFGHIJKLMNOPQRSTU\0"))
    assert (unit.word(5), unit.call("inspect")["serial"]) == (0x4241, "ABCDEFGHIJKLMNOPQRSTU")


def test_r_registers_are_read_only_until_protection_is_lifted(unit):
    def takes(first, count):
        unit.set(first, *[0x1234] * count)
        return [word == 0x1234 for word in unit.read(first, count)]

    assert not any(any(takes(*block)) for block in PROTECTED + MEASURED)
    unit.command(UNLOCK)
    assert all(all(takes(*block)) for block in PROTECTED)
    assert not any(any(takes(*block)) for block in MEASURED)


def test_rw_registers_need_no_unlocking(unit):
    for first, count in [(0x70, 12), (0x7C, 12), (0x98, 2)]:
        words = list(range(first, first + count))
        unit.set(first, *words)
        assert unit.read(first, count) == words


def test_ratio_is_in_nominal_rms_and_fundamental(unit):
    unit.set_floats(RATIO, 200)
    unit.apply(50)
    assert [unit.float(at) for at in (NOMINAL, RMS, FUNDAMENTAL)] == near([20000, 10000, 10000])


@pytest.mark.parametrize("frequency", [47.5, 52.5])
def test_rms_thd_and_fundamental(start, frequency):
    unit = start(scenario={"harmonics": {"3": 16, "5": -12}}, adc_offset_percent=1)
    unit.apply(100, frequency=frequency)
    assert [unit.float(RMS), unit.float(FUNDAMENTAL)] == near([100, 100 / math.hypot(1, 0.2)])
    assert unit.float(THD) == approx(20, abs=0.1)


def test_status_bit_0_is_overload(unit):
    for volts, status in [(170, 0), (200, 1), (120, 0)]:
        unit.apply(volts)
        assert unit.u32(STATUS) == status


@pytest.mark.parametrize("model, hardware_type, quantity, highest", [
    ("100v-ma", 0x0B14, "CURR", 24), ("100v-10v", 0x0B24, "VOLT", 12)])
def test_analog_output_is_in_the_unit_of_its_type(start, model, hardware_type, quantity, highest):
    unit = start(model, hardware_type)
    for value, expected in [(7.5, 7.5), (30, highest), (-1, 0)]:
        unit.set_floats(OUTPUT, value)
        assert at_terminals(unit, quantity) == expected


def test_output_stage_applies_a_and_b(unit):
    unit.command(UNLOCK)
    unit.set_floats(OUTPUT_GAIN, 1.25, -2)
    unit.set_floats(OUTPUT, 12)
    assert (unit.float(OUTPUT), at_terminals(unit)) == (12, 13)


def test_outputs_take_a_write_only_while_their_source_is_none(unit):
    unit.set(OUTPUT, 0, 0x4100, 1)
    assert (unit.float(OUTPUT), switch_at(unit, 0)) == (8, 1)
    unit.set(SWITCH_SOURCE, 1)
    unit.set(ANALOG_SOURCE, 1)
    unit.set(OUTPUT, 0, 0x4100, 1)
    assert (unit.float(OUTPUT), unit.word(SWITCH)) == (0, 0)


def test_sources_are_bits_3_to_0(unit):
    unit.set(SWITCH_SOURCE, 0xFFF0)
    unit.set(ANALOG_SOURCE, 0xFFF0)
    unit.set(OUTPUT, 0, 0x4100, 1)
    assert (unit.float(OUTPUT), unit.word(SWITCH)) == (8, 1)


def test_only_1_restarts(unit):
    unit.set(RANGE, 1)
    unit.set(RESTART, 2)
    assert unit.word(RANGE) == 1
    unit.restart()
    assert (unit.word(RANGE), unit.word(RESTART)) == (0, 0)


def test_module_type_gives_the_nominal(start):
    unit = start("50a-ma", 0x0B1C)
    unit.command(UNLOCK)
    for code, amperes in [(2, 50), (3, 100), (4, 500), (5, 1000), (0, 0)]:
        unit.set(MODULE_TYPE, code)
        assert unit.float(NOMINAL) == amperes


def test_module_value_multiplies_and_a_bad_one_sets_bit_13(start):
    unit = start("50a-ma", 0x0B1C)
    unit.command(UNLOCK)
    unit.set(MODULE_TYPE, 2)
    unit.set_floats(MULTIPLIER, 1.1)
    for value, used in [(0.5, 0.5), (2, 2), (0.49, 1), (2.01, 1), (math.nan, 1)]:
        unit.set_floats(MODULE_VALUE, value)
        unit.apply(20, "A")
        assert (unit.float(RMS), 13 in unit.errors()) == (near(22 * used), used == 1)


def test_each_current_range_has_its_multiplier(start):
    unit = start("1a5a-ma", 0x0B1A)
    unit.command(UNLOCK)
    unit.set_floats(MULTIPLIER, 1.1, 0.9)
    for code, amperes, multiplier in [(0, 1, 1.1), (1, 5, 0.9)]:
        unit.apply(0, "A")
        unit.set(RANGE, code)
        unit.apply(amperes, "A")
        assert [unit.float(NOMINAL), unit.float(RMS)] == near([amperes, amperes * multiplier])


@pytest.mark.parametrize("register", [MULTIPLIER, MULTIPLIER_5A, OUTPUT_GAIN])
def test_bad_calibration_value_sets_bit_11_and_counts_as_1(unit, register):
    unit.command(UNLOCK)
    unit.set_floats(OUTPUT, 10)
    for value, errors in [(0.5, set()), (2, set()), (0.49, {11}), (math.nan, {11}), (2.01, {11})]:
        unit.set_floats(register, value)
        assert unit.errors() == errors
    unit.apply(100)
    assert (unit.float(RMS), at_terminals(unit)) == (near(100), 10)


def test_bad_ratio_sets_bit_8_and_counts_as_1(unit):
    for ratio, used in [(1e-3, 1e-3), (1e9, 1e9), (9e-4, 1), (2e9, 1), (math.nan, 1)]:
        unit.set_floats(RATIO, ratio)
        assert unit.float(NOMINAL) == approx(100 * used)
        assert unit.errors() == ({8} if used == 1 else set())


@pytest.mark.parametrize("mode, states", [
    (0x0001, [0, 1, 1, 0]), (0x8001, [1, 0, 0, 1]), (0x0000, [0, 0, 0, 0])])
def test_limit_switch_has_a_source_a_hysteresis_and_an_inversion(unit, mode, states):
    unit.set_floats(THRESHOLD, 50, 4)
    unit.set(LIMIT_MODE, mode)
    unit.set(SWITCH_SOURCE, 1)
    switch_at(unit, 45)
    assert [switch_at(unit, volts) for volts in (51.9, 52.1, 48.1, 47.9)] == states


def test_bad_threshold_or_hysteresis_sets_bit_9_and_disables_the_switch(unit):
    unit.set(LIMIT_MODE, 0x8001)
    unit.set(SWITCH_SOURCE, 1)
    for values in [(200, 10), (0, 0)]:
        unit.set_floats(THRESHOLD, *values)
        assert (unit.errors(), unit.word(SWITCH)) == (set(), 1)
    for values in [(-1, 1), (201, 1), (50, -1), (50, 10.5), (math.nan, 1)]:
        unit.set_floats(THRESHOLD, *values)
        assert (unit.errors(), unit.word(SWITCH)) == ({9}, 0)


def test_standard_spans_of_the_characteristic(unit):
    unit.set(ANALOG_SOURCE, 1)
    outputs = {0x1000: 3, 0x1100: 12, 0x1200: 13.6, 0x1300: 6, 0x1210: 12, 0x0200: 0}
    for mode, output in outputs.items():
        unit.set(CHARACTERISTIC, mode)
        assert output_at(unit, 60) == near(output)


def test_custom_characteristic_is_linear_and_saturates(unit):
    unit.set_floats(CUSTOM, 20, 80, 4, 16, 3, 18)
    unit.set(CHARACTERISTIC, 0x1FF0)
    unit.set(ANALOG_SOURCE, 1)
    assert [output_at(unit, volts) for volts in (0, 17, 50, 85, 120)] == near([3, 3.4, 10, 17, 18])
    assert at_terminals(unit) == 18


@pytest.mark.parametrize("model, hardware_type, top", [
    ("100v-ma", 0x0B14, 24), ("100v-10v", 0x0B24, 12)])
def test_bad_custom_value_sets_bit_10_and_gives_no_output(start, model, hardware_type, top):
    unit = start(model, hardware_type)
    unit.set(CHARACTERISTIC, 0x1FF0)
    unit.set(ANALOG_SOURCE, 1)
    good = [0, 199.9, top - 1, top, top - 1, top]
    for index, value in [(0, -1), (0, 199.85), (1, 200), (2, -1), (2, top - 0.5), (3, top + 0.5),
                         (4, -1), (4, top - 0.5), (5, top + 0.5), (1, math.nan)]:
        unit.set_floats(CUSTOM, *good)
        assert (unit.errors(), unit.float(OUTPUT)) == (set(), near(top - 1))
        unit.set_floats(CUSTOM + 2 * index, value)
        assert (unit.errors(), unit.float(OUTPUT)) == ({10}, 0)


def test_watchdog_sets_bit_2_for_one_start(unit):
    unit.rig.fault("watchdog")
    unit.wait(150)
    assert unit.errors() == {2}
    unit.restart()
    assert unit.errors() == set()


def test_late_work_sets_bit_3_and_lost_samples_bit_4(unit):
    for milliseconds, errors in [(20, set()), (25, {3}), (40, {3}), (45, {3, 4})]:
        unit.call("stall", duration_ms=milliseconds)
        unit.wait(50)
        assert unit.errors() == errors
    unit.restart()
    assert unit.errors() == set()
