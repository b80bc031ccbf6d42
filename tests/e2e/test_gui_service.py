"""The Service page keeps the rules of a job."""

import csv

import pytest
import truth
from window import logged_events

pytestmark = pytest.mark.slow

NAMED = {"returned": True}
AT_DEFAULT_LINE = {"0x0070": 0x0410, **truth.float_words(0x71, 1)}


@pytest.fixture
def connect(open_station, open_window):
    """Opens the Service page on slot 1 of a bench whose named units answer at the usual place."""
    def start(*units, **scenario):
        station = open_station(stepped=False, units=list(units), **scenario)
        for slot, unit in enumerate(units, 1):
            if unit and unit.get("returned"):
                station.bench.call("poke", slot=slot, registers=AT_DEFAULT_LINE)
        window = open_window(station)
        window.go_to("service")
        window.click("connect")
        window.until("apply", enabled=True)
        return station, window
    return start


def apply(window, level):
    window.fill("level", level)
    window.click("apply")


def write(window, address, value):
    window.click_row("registers", address)
    window.fill("write_value", value)
    window.click("write")


def test_readings_trace_log_and_the_source_by_hand(connect):
    station, window = connect(NAMED, interlock=True)
    window.until("registers", "Baud rate and address", "38400 baud, address 16")
    window.click("tracing")
    window.until("trace", "> 10 03")
    window.click("log")
    window.choose_file()
    window.until("log", "End the log")
    heard = station.bench.call("source")["log"]
    apply(window, "121")
    window.until("notice", "from 0.5 to 120")
    assert station.bench.call("source")["log"] == heard

    apply(window, "50")
    window.until("banner", "SOURCE LIVE", "115.47 V")
    window.until("rms", "115.")
    settings = [line for line in station.bench.call("source")["log"] if "OUT " in line]
    assert "23.094" in settings[0] and "115.47" in settings[1]
    window.click_row("registers", "0x0001")
    window.until("write_text", "standby before you write")
    window.click("standby")
    window.until("banner", "Source in standby")
    assert not station.bench.call("source")["operate"]

    window.click("apply")
    window.until("banner", "115.47 V")
    station.bench.call("interlock", closed=False)
    window.until("notice", "guard")
    assert not station.bench.call("source")["operate"]
    window.until("connect", "Connect")
    window.close()
    window.expect_exit()
    with open(window.home / "readings.csv") as log:
        readings = [float(row["rms"]) for row in csv.DictReader(log)]
    assert max(readings) == pytest.approx(115.47, abs=0.2)
    assert truth.unit(station.bench)["unlocks"] == 0


@pytest.mark.parametrize("neighbour, words, scenario", [
    ({}, "Slot 2 holds a blank unit", {}),
    ({**NAMED, "model": "57v-ma"}, "another input", {}),
    (NAMED, "slot 2 stays without power", {"slots_per_line": 2}),
])
def test_a_neighbour_that_is_not_known_keeps_the_source_off(connect, neighbour, words, scenario):
    station, window = connect(NAMED, neighbour, **scenario)
    window.click("apply")
    window.until("notice", words)
    window.press("Escape")
    window.until("connect", "Connect")
    assert station.bench.call("source")["changes"] == 0


def test_standby_calls_off_a_level_that_is_still_being_prepared(connect):
    station, window = connect(NAMED, None)
    window.click("apply")
    window.until("service_note", "other slots")
    window.click("standby")
    write(window, "0x0088", "1")
    window.click("write_confirm")
    window.until("service_note", "on trial")
    assert station.bench.call("source")["changes"] == 0


def test_a_unit_that_reads_wrong_stays_at_the_opening_level(connect):
    station, window = connect(NAMED)
    station.bench.call("fault", kind="open-input")
    window.click("apply")
    window.until("notice", "Check the wiring")
    source = station.bench.call("source")
    assert not source["operate"] and source["level"] == 23.094


def test_writes_ask_first_are_recorded_and_leave_the_unit_locked(connect):
    station, window = connect(NAMED)
    before = truth.unit(station.bench)
    window.click_row("registers", "0x0005")
    window.until("write_text", "cannot be written")
    write(window, "0x0088", "1,01")
    window.until("write_text", before["serial"], "Input multiplier", "to 1.01?")
    window.click("write_cancel")
    assert (truth.unit(station.bench)["unlocks"], logged_events(station)) == (0, [])

    window.click("write")
    window.click("write_confirm")
    window.until("service_note", "on trial")
    unit = truth.unit(station.bench)
    assert unit["locked"] and unit["stored"] == before["stored"]
    assert truth.float_words(0x88, 1.01).items() <= unit["registers"].items()

    write(window, "0x0075", "80")
    window.click("write_confirm")
    window.until("service_note", "Threshold is saved")
    saved = {**before["stored"], **truth.float_words(0x75, 80)}
    assert truth.unit(station.bench)["stored"] == saved

    write(window, "0x0071", "-5")
    window.click("write_confirm")
    window.until("notice", "ratio is invalid", "Nothing was saved")
    unit = truth.unit(station.bench)
    assert (unit["locked"], unit["errors"], unit["stored"]) == (True, 0, saved)
    events = logged_events(station)
    assert [event["what"] for event in events] == [
        "service-trial", "service-write", "service-write", "service-write-failed"]
    assert events[0]["who"] == "Operator 1" and "multiplier" in events[0]["detail"]
    assert station.on_bench("recover").expect(0).lines == []


def test_a_trial_does_not_outlast_a_crash(connect):
    station, window = connect(NAMED)
    before = truth.unit(station.bench)["registers"]
    write(window, "0x0088", "1.5")
    window.click("write_confirm")
    window.until("service_note", "on trial")
    window.kill()
    assert station.on_bench("recover").expect(0).one["cause"] == "interrupted"
    after = truth.unit(station.bench)["registers"]
    assert [after[key] for key in ("0x0088", "0x0089")] == [before["0x0088"], before["0x0089"]]
