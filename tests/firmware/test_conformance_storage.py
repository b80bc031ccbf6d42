"""The manual's statements on commands and persistence, and what a damaged part does."""

import pytest
from pytest import approx

from test_bench_support import (
    COMMAND, LINE, MULTIPLIER, RANGE, RMS, SAVE_MODULE, SAVE_NAMEPLATE, SAVE_PARAMETERS, UNLOCK,
    write_request,
)

LOCK, REJECTED = 0x0909, 0xFFFF
SERIAL, NOMINAL, MODULE_TYPE, MODULE_VALUE, RATIO = 0x05, 0x10, 0x40, 0x41, 0x71


def is_writable(unit):
    before = unit.word(SERIAL)
    unit.set(SERIAL, before + 1)
    return unit.word(SERIAL) != before


def parameters(unit):
    return unit.read(0x70, 16) + unit.read(0x80, 16) + unit.read(0x98, 2)


def program_module(unit, code=2, value=1.5):
    unit.command(UNLOCK)
    unit.set(MODULE_TYPE, code)
    unit.set_floats(MODULE_VALUE, value)
    assert unit.command(SAVE_MODULE) == 0
    unit.restart()


def module(unit):
    return unit.word(MODULE_TYPE), unit.float(MODULE_VALUE), unit.errors()


def test_blank_eeprom(start):
    unit = start(hardware_type=None)
    assert (unit.errors(), unit.word(0), unit.read(SERIAL, 11)) == ({0, 1}, 0, [0] * 11)
    assert [unit.float(MULTIPLIER + 2 * i) for i in range(4)] == [1, 1, 1, 0]


def test_protection_is_lifted_and_restored(unit):
    assert not is_writable(unit)
    assert unit.command(UNLOCK) == 0 and is_writable(unit)
    assert unit.command(LOCK) == 0 and not is_writable(unit)


def test_unknown_command_is_rejected_and_the_next_is_taken(unit):
    assert unit.command(0x1234) == REJECTED
    assert unit.command(UNLOCK) == 0 and is_writable(unit)


def test_command_in_progress_reads_its_own_value(unit):
    unit.port.exchange(write_request(COMMAND, SAVE_NAMEPLATE), 21)
    assert [unit.word(COMMAND), unit.word(COMMAND)] == [SAVE_NAMEPLATE, 0]


def test_restart_is_acknowledged_first_takes_time_and_restores_protection(unit):
    unit.command(UNLOCK)
    assert unit.write(0x38, 1) and unit.read(LINE, 1) is None
    unit.wait(100)
    assert not is_writable(unit)


def test_write_acts_at_once_and_is_lost_without_a_save(unit):
    unit.set_floats(RATIO, 3)
    assert unit.float(NOMINAL) == 300
    unit.restart()
    assert (unit.float(RATIO), unit.float(NOMINAL)) == (1, 100)


def test_command_1_saves_the_whole_parameter_table_and_nothing_else(unit):
    unit.command(UNLOCK)
    unit.set(SERIAL, 0x41)
    for first, count in [(0x71, 14), (0x7F, 14), (0x8D, 3), (0x98, 1)]:
        unit.set(first, *range(first, first + count))
    written = parameters(unit)
    assert unit.command(SAVE_PARAMETERS) == 0
    unit.restart()
    assert (parameters(unit), unit.word(SERIAL)) == (written, 0)


def test_command_1212_saves_the_nameplate_and_nothing_else(unit):
    unit.command(UNLOCK)
    unit.set(SERIAL, *range(1, 12))
    unit.set(RANGE, 1)
    assert unit.command(SAVE_NAMEPLATE) == 0
    unit.restart()
    assert (unit.read(SERIAL, 11), unit.word(RANGE)) == (list(range(1, 12)), 0)


def test_new_hardware_type_shows_at_once_and_acts_after_a_save_and_a_restart(unit):
    unit.command(UNLOCK)
    unit.set(0, 0x0B17)
    unit.command(SAVE_NAMEPLATE)
    assert (unit.word(0), unit.float(NOMINAL)) == (0x0B17, 100)
    unit.restart()
    assert unit.float(NOMINAL) == 400


def test_crc_error_gives_every_parameter_its_default(unit):
    defaults = parameters(unit)
    unit.call("poke", registers={"0x0070": 0x0211, "0x0073": 1, "0x0089": 0x3FC0, "0x0099": 2})
    unit.call("corrupt", what="parameters")
    assert (parameters(unit), unit.errors(), unit.word(0)) == (defaults, {1}, 0x0B14)


def test_crc_error_in_the_nameplate_sets_bit_0(unit):
    unit.call("corrupt", what="nameplate")
    assert (unit.word(0), unit.errors()) == (0, {0})


def test_power_cut_in_a_save_leaves_the_old_table_or_the_new(unit):
    kept = []
    for milliseconds in range(8, 53, 5):
        old = unit.float(RATIO)
        unit.set_floats(RATIO, milliseconds)
        unit.port.exchange(write_request(COMMAND, SAVE_PARAMETERS), milliseconds)
        unit.call("power-cycle")
        unit.port.exchange(b"", 20)
        assert unit.float(RATIO) in (old, milliseconds) and unit.errors() == set()
        kept.append(unit.float(RATIO) == old)
    assert kept[0] and not kept[-1]


def test_command_1414_is_rejected_without_a_module_input(unit):
    assert unit.command(SAVE_MODULE) == REJECTED


def test_type_b_keeps_its_table_in_the_module(start):
    unit = start("host-ma", 0x0B1B, module={})
    assert module(unit) == (0, 1, {12})
    program_module(unit)
    first = unit.call("inspect")["module_id"]
    unit.call("module", module={})
    assert module(unit) == (0, 1, {12})
    unit.call("module", module={"id": first})
    assert module(unit) == (2, 1.5, set())


def test_type_c_keeps_its_table_in_the_unit_and_reads_it_only_at_start(start):
    unit = start("50a-ma", 0x0B1C)
    program_module(unit)
    unit.call("module", module=None, live=True)
    unit.wait(70)
    assert module(unit) == (2, 1.5, set())
    unit.call("module", module={"amperes": 100, "kind": "reference"})
    assert module(unit) == (2, 1.5, set())


def test_module_that_is_unplugged_and_plugged_in_while_running(start):
    unit = start("host-ma", 0x0B1B)
    unit.apply(20, "A")
    assert (unit.float(RMS), unit.errors()) == (approx(20, rel=1e-4), set())
    unit.call("module", module=None, live=True)
    unit.wait(20)
    assert (module(unit), unit.float(RMS)) == ((0, 1, {12}), 0)
    assert unit.command(SAVE_MODULE) == REJECTED
    unit.call("module", module={"amperes": 100, "kind": "reference"}, live=True)
    unit.wait(90)
    assert [unit.float(NOMINAL), unit.float(RMS)] == approx([100, 20], rel=1e-4)
    assert unit.errors() == set()


@pytest.mark.parametrize("model, hardware_type", [("host-ma", 0x0B1B), ("50a-ma", 0x0B1C)])
def test_corrupt_module_table_sets_bit_12(start, model, hardware_type):
    unit = start(model, hardware_type)
    program_module(unit)
    unit.call("corrupt", what="module")
    assert module(unit) == (0, 1, {12})
