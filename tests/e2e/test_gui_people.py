"""Accounts in the window."""

import pytest
import truth
from people import ROLES, approve, job, pin_of, staff
from test_gui_service import AT_DEFAULT_LINE, write
from window import logged_events

pytestmark = pytest.mark.slow


def sign_in(window, role, name=None):
    if not window.find("pin_entry"):
        window.click("operator_button")
    window.fill("name_entry", name or role)
    window.press("Return")
    window.enter(pin_of(role))
    window.until("operator_button", role)
    window.until_gone("pin_entry")


def try_act(window, deed):
    window.go_to({"job": "run", "enrol": "run", "write": "service",
                  "commission": "bench"}.get(deed, "people"))
    if deed in ("job", "enrol"):
        window.click("job_verify")
        if deed == "enrol":
            window.click("job_check")
            window.click("enrol")
        window.click("start")
    elif deed == "write":
        window.click("connect")
        window.until("apply", enabled=True)
        write(window, "0x0071", "40")
        window.click("write_confirm")
    elif deed == "commission":
        if not window.find("commission"):
            window.click("first_contact")
        window.click("commission")
    elif deed == "save_account":
        window.click_row("accounts", "operator")
        window.fill("account_badge", "NEW")
        window.click(deed)
    else:
        window.until("drafts", "SIM-C")
        window.click(deed)


@pytest.mark.parametrize("deed, role, event", [
    ("job", "operator", None), ("enrol", "engineer", None), ("commission", "engineer", None),
    ("write", "engineer", "service-write"), ("approve", "engineer", "approved"),
    ("release_batch", "signatory", "released"), ("give_standing", "signatory", "standing-approval"),
    ("save_account", "administrator", "account-changed"),
])
def test_each_role_against_each_act(open_station, open_window, deed, role, event):
    station = open_station(stepped=False, units=[{"returned": True}])
    station.bench.call("poke", registers=AT_DEFAULT_LINE)
    staff(station)
    window = open_window(station)
    approve(station, *([] if deed == "approve" else ["--profile", "230v-ma"])).expect(0)
    if deed in ("approve", "release_batch", "give_standing"):
        quick = station.write("quick.json", {"extends": "230v-ma"})
        approve(station, "--profile", quick).expect(0)
        assert job(station, "operator", "rework", profile=quick).one["verdict"] == "pass"
    before = len(logged_events(station))
    station.bench.call("reset-counters")
    for other in set(ROLES) - {role}:
        sign_in(window, other)
        try_act(window, deed)
        window.until("notice", f'role "{role}"', f"which {other} does")
        if deed == "write":
            window.click("connect")
    assert len(logged_events(station)) == before + 3
    assert station.bench.call("source")["changes"] == truth.unit(station.bench)["unlocks"] == 0
    sign_in(window, role)
    try_act(window, deed)
    if event:
        window.wait(lambda: event in station.run("records", "log").out, event)
    elif deed == "commission":
        assert "spare" in window.confirm()
    else:
        window.until("banner", style="live")


def test_the_window_locks_and_stop_needs_nobody(open_station, open_window):
    station = open_station(stepped=False, settle=30)
    window = open_window(station, operator="operator")
    station.write("settings.json", {"lock_after_minutes": 0.1})
    staff(station)
    window.start()
    window.until("pin_entry")
    assert station.bench.call("source")["changes"] == 0
    window.close()
    window.expect_exit()

    approve(station, "--profile", "slow").expect(0)
    window = open_window(station, operator="operator", profile="slow")
    window.click("pin_entry")
    window.enter("0000")
    window.until("notice", "not the PIN")
    sign_in(window, "operator", name="B-operator")
    window.start()
    window.until("banner", style="live")
    window.until("switcher", enabled=False)
    window.press("Escape")
    window.until("pin_entry")
    assert not station.bench.call("source")["operate"]
    assert [record["verdict"] for record in station.records()] == ["aborted"]
