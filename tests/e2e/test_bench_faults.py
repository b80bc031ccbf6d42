"""Faults of the unit, the station and the instruments."""

import math
import signal
import statistics
import subprocess

import pytest

from test_bench_support import (  # noqa: F401
    COMMAND, ERRORS, LINE, MULTIPLIER, RANGE, RMS, SAVE_NAMEPLATE, SAVE_PARAMETERS, STATUS, UNLOCK,
    exact_unit, read_request, start_fixture, to_words, write_request,
)


@pytest.fixture
def rig(start):
    """A named 100 V unit without flaws, at 50 V."""
    rig = start(units=[exact_unit("100v-ma")], complete=True, interlock=True)
    rig.name_units(0x0B14)
    rig.apply("50 V")
    return rig


def volts(value):
    return pytest.approx(value, abs=0.01)


def test_ignored_write(rig):
    rig.fault("ignore-write", address=RANGE)
    rig.unit.write(RANGE, 1)
    rig.unit.write(LINE, 0x0411)
    assert rig.unit.read(RANGE) + rig.unit.read(LINE) == [0, 0x0411]


def test_lost_save(rig):
    rig.fault("save-lost", what="parameters")
    rig.unit.write(COMMAND, UNLOCK)
    for register, command in (RANGE, SAVE_PARAMETERS), (0x05, SAVE_NAMEPLATE):
        rig.unit.write(register, 1)
        rig.unit.write(COMMAND, command)
        assert rig.unit.read(COMMAND) == [0]
    rig.unit.restart()
    assert rig.unit.read(RANGE) + rig.unit.read(0x05) + rig.unit.read(ERRORS) == [0, 1, 0]


def test_restart_that_does_not_happen(rig):
    rig.fault("no-restart")
    rig.unit.write(RANGE, 1)
    rig.unit.restart()
    assert rig.unit.read(RANGE) == [1]


def test_watchdog(rig):
    rig.fault("watchdog", after=1)
    rig.unit.write(RANGE, 1)
    rig.clock.wait(300)
    assert rig.unit.read(RANGE) + rig.unit.read(ERRORS) == [0, 1 << 2]


@pytest.mark.parametrize("fragile", [False, True])
def test_power_cut_takes_the_reply_and_tears_a_fragile_save(start, fragile):
    rig = start(fragile_eeprom=fragile)
    rig.name_units(0x0B16)
    rig.fault("power-cut", after=2, duration_ms=1000)
    rig.unit.write(RANGE, 1)
    assert rig.unit.exchange(write_request(COMMAND, SAVE_PARAMETERS), 900) == b""
    assert rig.unit.exchange(read_request(ERRORS), 200) == b""
    assert rig.unit.read(ERRORS) == [fragile << 1]
    assert rig.call("inspect")["stored"].get("0x0073") == (None if fragile else 0)


def test_torn_save_waits_for_its_table(rig):
    rig.fault("torn-save", what="nameplate")
    rig.unit.write(COMMAND, SAVE_PARAMETERS)
    rig.unit.write(COMMAND, SAVE_NAMEPLATE)
    rig.clock.wait(300)
    assert rig.unit.read(ERRORS) == [1 << 0]


def test_unit_swapped_in_mid_job(rig):
    first = rig.call("inspect")["id"]
    rig.fault("swap-unit", after=1, unit={"model": "400v-ma"})
    rig.fault("swap-unit", after=2, id=first)
    assert [rig.unit.read(0x00)[0] for _ in range(3)] == [0x0B14, 0, 0x0B14]


@pytest.mark.parametrize("decoy, words", [(False, [0xFFFF] * 2), (True, list(to_words(1.5)))])
def test_moved_factory_registers(rig, decoy, words):
    rig.fault("moved-factory-registers", decoy=decoy)
    rig.unit.write(COMMAND, UNLOCK)
    rig.unit.write(MULTIPLIER, *to_words(1.5))
    assert rig.unit.read_float(RMS) == volts(50)
    rig.unit.write(0x90, *to_words(1.1))
    rig.unit.write(COMMAND, SAVE_PARAMETERS)
    rig.unit.restart()
    assert rig.unit.read(MULTIPLIER, 2) == words
    assert rig.unit.read_float(RMS) == volts(55)


def test_nan_counts_only_reads_of_the_reading(rig):
    rig.fault("nan-reading", count=1)
    rig.unit.read(LINE)
    assert math.isnan(rig.unit.read_float(RMS))
    assert rig.unit.read_float(RMS) == volts(50)


def test_frozen_reading(rig):
    rig.fault("frozen-reading")
    frozen = rig.unit.read_float(RMS)
    rig.apply("100 V")
    assert rig.unit.read_float(RMS) == frozen == volts(50)


def test_noisy_reading(rig):
    rig.fault("noisy-reading", percent=0.5)
    assert 0.35 < statistics.stdev(rig.unit.read_float(RMS) for _ in range(100)) < 0.65


@pytest.mark.parametrize(
    "kind, keys, register, value",
    [
        ("overload", {}, STATUS, 1),
        ("error-bit", {"bit": 6}, ERRORS, 1 << 6),
        ("stuck-limit-switch", {"on": True}, 0x32, 1),
        ("open-input", {}, RMS + 1, 0),
    ],
)
def test_register_is_wrong_until_cleared(rig, kind, keys, register, value):
    rig.fault(kind, after=1, **keys)
    before = rig.unit.read(register)
    assert rig.unit.read(register) == [value] != before
    rig.call("clear-faults")
    rig.clock.wait(70)
    assert rig.unit.read(register) == before


def test_station_is_cut_through_the_clock_after_its_frame(rig):
    rig.fault("cut-station", after=2)
    rig.unit.read(LINE)
    with pytest.raises(ConnectionResetError):
        rig.unit.write(RANGE, 1)
    assert rig.call("inspect")["registers"]["0x0073"] == 1


def test_station_is_cut_by_a_signal(rig):
    rig.clock.close()
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as station:
        rig.fault("cut-station", pid=station.pid, signal=signal.SIGTERM)
        rig.unit.port.write(read_request(LINE))
        assert station.wait(60) == -signal.SIGTERM


def test_interlock_opens_after_its_frame(rig):
    rig.fault("open-interlock", after=1)
    assert rig.call("interlock")["closed"]
    rig.unit.read(LINE)
    assert not rig.call("interlock")["closed"]
    rig.call("clear-faults")
    assert rig.call("interlock")["closed"]


@pytest.mark.parametrize("silent, code", [(False, "1500"), (True, "0")])
def test_trip_waits_for_operate(rig, silent, code):
    rig.source.send("STBY")
    rig.fault("trip", silent=silent)
    rig.unit.read(LINE)
    rig.apply("50 V")
    rig.unit.read(LINE)
    assert rig.source.ask("OPER?;ERR?").startswith(f"0;{code},")
    state = rig.call("source")
    assert state["faults_fired"] == 1 and state["standby_at_us"] == state["fault_at_us"]


@pytest.mark.parametrize(
    "kind, query, answer",
    [
        ("never-settle", "ISR?", "129"),
        ("never-settle", "*OPC?", ""),
        ("unsaved-cal", "ISR?", str(4096 + 128 + 32 + 1)),
        ("stuck-operate", "STBY;OPER?", "1"),
        ("wrong-identity", "*IDN?", "ACME,PS-100,0,1.0"),
    ],
)
def test_source_fault_shows_in_its_answer(rig, kind, query, answer):
    rig.fault(kind)
    assert rig.source.ask(query, 10_000) == answer


def test_mute_source_still_obeys(rig):
    rig.fault("mute")
    assert rig.source.ask("STBY;OPER?") == ""
    assert not rig.call("source")["operate"]


def test_late_answer_keeps_its_place(rig):
    rig.fault("late-answer", delay_ms=1000, count=1)
    assert rig.source.ask("OPER?") == ""
    assert rig.source.ask("ERR?", 1000) == '1\r\n0,"No Error"'


def test_dropped_connection_can_be_made_again(rig):
    meter = rig.instrument("output_meter")
    rig.fault("drop-connection", instrument="output_meter")
    assert meter.port.read(1) == b""
    assert "34461A" in rig.instrument("output_meter").ask("*IDN?")
    assert rig.source.ask("OPER?") == "1"
