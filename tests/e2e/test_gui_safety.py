"""However a job in the window ends, the source is off or the operator cannot miss that it is not.
"""

import signal
from datetime import date

import pytest
import truth
from modbus_server import COILS, INPUTS, modbus_server
from window import shorten_profiles

pytestmark = pytest.mark.slow


def go_live(window, station):
    window.start()
    window.until("banner", "SOURCE LIVE", "230.94 V, 50 Hz", style="live")
    window.wait(lambda: station.bench.call("source")["operate"], "operate")


def assert_stopped(station, count=1):
    assert not station.bench.call("source")["operate"]
    assert truth.unit(station.bench)["locked"]
    assert [(r["verdict"], r["cause"]) for r in station.records()] == [
        ("aborted", "stopped")] * count


def test_stop_and_escape_in_mid_run(open_station, open_window):
    station = open_station(stepped=False)
    window = open_window(station, "slow")
    go_live(window, station)
    window.until("tile1", "26-", style="working")
    assert not window.find("start").enabled and window.find("progress")
    window.enter("TOO-EARLY")
    window.until("notice", "TOO-EARLY", "was not taken")
    window.click("stop")
    window.until("tile1", "ABORTED", "Stopped")
    assert_stopped(station)
    window.click("forget_scans")

    go_live(window, station)
    window.go_to("records")
    window.click("filter_verdict")
    window.until("GtkTreeMenu")
    window.press("Escape")
    window.until("banner", "Source in standby")
    window.until("found", "2")
    assert_stopped(station, 2)
    window.go_to("run")
    assert window.find("shift_units").text == "0"


@pytest.mark.parametrize("way", ["close", "SIGTERM", "SIGINT", "SIGHUP"])
def test_the_program_ends_only_after_its_job(open_station, open_window, way):
    station = open_station(stepped=False)
    window = open_window(station, "slow")
    go_live(window, station)
    if way == "close":
        window.close()
    else:
        window.process.send_signal(signal.Signals[way])
    window.expect_exit()
    assert_stopped(station)
    assert station.on_bench("recover").expect(0).lines == []


@pytest.mark.parametrize("language, words", [("en", "DO NOT TOUCH"), ("hu", "NE NYÚLJON")])
def test_standby_that_cannot_be_confirmed(open_station, open_window, language, words):
    station = open_station(stepped=False)
    window = open_window(station, "slow", language=language)
    window.start()
    window.wait(lambda: station.bench.call("source")["operate"], "operate")
    station.bench.call("fault", kind="stuck-operate")
    window.close()
    window.until("danger", words)
    window.until("try_standby", enabled=True)
    window.process.terminate()
    window.until("notice")
    window.until("banner", style="alarm")
    assert not window.find("tile1") and not window.find("start")
    assert not window.find("go_on").enabled and not window.find("switcher").enabled

    if language == "en":
        window.click("try_standby")
        window.until("notice", "still not confirmed")
    station.bench.call("clear-faults")
    if language == "en":
        window.click("try_standby")
        window.until("banner", "Source in standby")
        assert not station.bench.call("source")["operate"]
    else:
        window.click("seen_off")
        window.click("go_on")
    window.until("tile1", style="aborted")
    assert station.records()[0]["cause"] == "standby-unconfirmed"


def test_a_manual_source_is_switched_off_even_while_closing(open_station, open_window):
    station = open_station(stepped=False, source="manual")
    window = open_window(station)
    window.start()
    window.until("banner", "MAY BE LIVE")
    assert "OFF" in window.confirm()
    window.until("prompt_text", "23.094 V")
    window.until("banner", "SOURCE LIVE", "23.094 V")
    window.until("confirm", enabled=True)
    window.enter("99")
    window.until("prompt_hint", "not a number from")
    station.bench.call("set-level", level=23.1, unit="V", frequency=50)
    window.until("confirm", enabled=True)
    window.enter("23,100")
    window.until("prompt_text", "230.94 V")

    window.close()
    window.until("prompt_text", "OFF")
    window.press("Escape")
    window.until("confirm", "It is off", enabled=True)
    assert not window.find("decline")
    station.bench.call("set-level", level=0, unit="V", frequency=50)
    window.press("Return")
    window.expect_exit()
    assert_stopped(station)


def test_a_declined_prompt_stops_the_job(open_station, open_window):
    station = open_station(stepped=False, complete=True, model="1a5a-ma")
    window = open_window(station, "1a5a-ma")
    window.start()
    assert "1 A and common" in window.until("drawing").name
    window.click("decline")
    window.until_gone("confirm")
    window.finish("aborted")
    assert_stopped(station)
    assert station.bench.call("source")["changes"] == 0


def interrupt_a_run(station):
    """Kills calibrations ever later, until one leaves its unit named and unlocked."""
    shorten_profiles(station)
    for transaction in range(10, 200, 3):
        station.bench.call("fault", kind="cut-station", after=transaction)
        station.calibrate().expect(-signal.SIGKILL)
        unit = truth.unit(station.bench)
        if unit["serial"] and not unit["locked"]:
            return unit
        station.on_bench("recover").expect(0)
        station.bench.call("swap")
    raise AssertionError("no run got that far")


def test_recovery_at_start_waits_for_the_unit(open_station, open_window):
    station = open_station()
    unit = interrupt_a_run(station)
    window = open_window(station, operator=None)
    window.until("notice", unit["serial"], "locked and in order")
    assert truth.unit(station.bench)["locked"]
    assert station.records()[-1]["cause"] == "interrupted"
    window.close()
    window.expect_exit()

    station.bench.call("swap")
    unit = interrupt_a_run(station)
    station.bench.call("remove")
    window = open_window(station)
    window.until("notice", "could not be put in order")
    station.bench.call("insert", id=unit["id"])
    window.click("recover_again")
    window.until("notice", "in order", style="warning")
    assert station.on_bench("recover").expect(0).lines == []


@pytest.mark.parametrize("language, waiting", [("en", "The PLC may start"), ("hu", "A PLC")])
def test_a_plc_starts_batches_until_stop(open_station, open_window, language, waiting):
    station = open_station(stepped=False)
    with modbus_server("modbus+tcp") as (link, data):
        station.edit_bench(lambda bench: bench.update(plc={"link": link}))
        station.edit_bench(lambda bench: bench["source"].update(due=str(date.today())))
        window = open_window(station, language=language)

        def signals():
            return "".join(str(int(coil)) for coil in data.getValues(COILS, 0, 3))

        def blink():
            """Start counts only once it has been seen off, so it blinks until the slot is busy."""
            data.setValues(INPUTS, 0, [not data.getValues(INPUTS, 0, 1)[0]])
            return signals() == "100"

        def give_start():
            window.until("banner", waiting)
            window.wait(blink, "busy")
            data.setValues(INPUTS, 0, [False])

        window.click("follow_plc")
        for serial in "-000001", "-000002":
            give_start()
            window.until("tile1", serial, style="pass")
            assert signals() == "010" and not window.find("start").enabled
            station.bench.call("swap")
        window.until("banner", waiting)
        window.enter("S-77")
        window.until("tile1", "S-77")
        give_start()
        window.until("tile1", "S-77", style="pass")
        assert truth.unit(station.bench)["serial"] == "S-77"
        station.bench.call("swap")

        # Half a scan must not leave the unit to be numbered by the station.
        window.until("banner", waiting)
        window.type("S-7")
        window.until("scan", "S-7")
        window.wait(lambda: blink() or signals() == "001", "the refusal")
        data.setValues(INPUTS, 0, [False])
        window.until("CsNoticeBar", "nem indult" if language == "hu" else "was not started")
        assert not truth.unit(station.bench)["serial"]
        window.press("ctrl+a", "BackSpace")

        window.scan("slow")
        window.click("follow_plc")
        give_start()
        window.until("banner", style="live")
        window.press("Escape")
        window.until("tile1", style="aborted")
        window.until("start", enabled=True)
        assert signals() == "001" and not station.bench.call("source")["operate"]
    assert [record["verdict"] for record in station.records()] == ["pass"] * 3 + ["aborted"]
