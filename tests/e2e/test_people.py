"""Accounts, approvals and releases, from the command line."""

import json
import os
import pty
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
import truth
from people import ROLES, act, approve, job, pin_of, staff, typing
from station import finish, pdf_text
from test_records import unguarded


@pytest.fixture
def station(open_station):
    made = open_station(units=2)
    made.code = staff(made)
    approve(made).expect(0)
    return made


def calibrate(station, *words, profile="230v-ma"):
    station.bench.call("swap")
    return job(station, "operator", "calibrate", *words, profile=profile)


def log(station):
    return station.run("records", "log", "--json").lines


def try_act(station, name, deed, number):
    on_bench = ("--bench", station.bench_file)
    if deed == "job":
        return job(station, name, "verify")
    if deed == "enrol":
        return job(station, name, "check", "--enrol", "--slots", 1)
    if deed == "commission":
        return job(station, name, "commission", "--spare-unit", "--slots", 1)
    return act(station, name, *{
        "approve": ("approve", "--yes", "--profile", station.data / "wide.json"),
        "reference": ("reference", "add", station.data / "reference.json"),
        "release": ("certificate", "release", number),
        "replace": ("certificate", "replace", number, "--reason", "Renamed"),
        "standing": ("certificate", "authorise", *on_bench, "--profile", "230v-ma"),
        "account": ("account", "set", "operator", "--roles", "operator,engineer"),
        "off": ("account", "off"),
        "anchor": ("records", "anchor", "--reason", "Restored"),
        "skip": ("records", "skip", number),
    }[deed])


@pytest.mark.slow
@pytest.mark.parametrize("deed, role", [
    ("job", "operator"), ("approve", "engineer"), ("enrol", "engineer"), ("commission", "engineer"),
    ("reference", "engineer"), ("release", "signatory"), ("replace", "signatory"),
    ("standing", "signatory"), ("account", "administrator"), ("off", "administrator"),
    ("anchor", "administrator"), ("skip", "administrator"),
])
def test_each_role_against_each_act(station, deed, role):
    number = calibrate(station).expect(0).lines[0]["document"]
    station.write("wide.json", {"extends": "230v-ma", "tolerance_percent": 0.5})
    station.write("reference.json", {"asset": "X", "certificate": "K1", "date": "2026-01-01",
                                     "due": "2099-01-01"})
    station.bench.call("reset-counters")
    before = len(log(station))
    for other in set(ROLES) - {role}:
        try_act(station, other, deed, number).expect(2, f'needs the role "{role}"')
    assert {event["what"] for event in log(station)[before:]} == {"signed-in"}
    assert station.bench.call("source")["changes"] == 0
    try_act(station, role, deed, number).expect(0)
    assert log(station)[-1]["who"] == role
    station.run("records", "check").expect(0)


def test_a_name_alone_proves_nothing(station):
    station.calibrate(operator="operator").expect(2, "CALSTATION_TOKEN")
    typing(station, station.job_command("verify", operator="Nobody"), "1234").expect(2,
                                                                                     "No account")
    command = station.job_command("calibrate", operator="b-OPERATOR", profile="230v-ma")
    for _ in range(5):
        typing(station, command, "0000").expect(2, "not the PIN")
    typing(station, command, pin_of("operator")).expect(2, "locked after 5")
    assert truth.unit(station.bench)["transactions"] == 0
    act(station, "administrator", "account", "set", "operator", "--new-pin", then=["12"]).expect(2)
    act(station, "administrator", "account", "set", "operator", "--new-pin",
        then=["7777"]).expect(0)
    typing(station, command, "7777").expect(0)
    assert station.records()[0]["operator"] == "operator"
    stored = (station.data / "records.sqlite").read_bytes()
    assert b"$argon2id$" in stored and pin_of("engineer").encode() not in stored
    assert "argon2" not in json.dumps(log(station))
    station.on_bench("recover").expect(0)


def test_a_terminal_does_not_show_the_pin(station):
    keyboard, terminal = pty.openpty()
    process = station.start(station.command("account", "token", "t", "--operator", "operator"),
                            stdin=terminal)
    assert b"PIN of operator" in os.read(process.stderr.fileno(), 100)
    os.write(keyboard, f"{pin_of('operator')}\n".encode())
    finish(process).expect(0)
    assert os.read(keyboard, 100) == b"\r\n"
    os.close(keyboard)
    os.close(terminal)


def test_a_script_acts_with_a_token_until_it_is_revoked(station, tmp_path):
    token = act(station, "operator", "account", "token", "line 1").expect(0).out
    (tmp_path / "token").write_text(token)
    station.environment["CALSTATION_TOKEN_FILE"] = str(tmp_path / "token")
    station.on_bench("calibrate", "--profile", "230v-ma", "--yes").expect(0)
    assert station.records()[0]["operator"] == "operator"
    station.job("verify", operator="engineer").expect(2, "acts as operator")
    station.run("account", "token", "more", "--operator", "operator").expect(2, "PIN")
    act(station, "engineer", "account", "revoke", "line 1").expect(2, "administrator")
    act(station, "administrator", "account", "disable", "operator").expect(0)
    station.job("verify", operator="operator").expect(2, "revoked")
    assert token.strip().encode() not in (station.data / "records.sqlite").read_bytes()


@pytest.mark.parametrize("kind", ["profile", "part", "bench", "settings", "register-map"])
def test_a_changed_file_waits_for_an_engineer(station, kind):
    calibrate(station).expect(0)
    shipped = Path(__file__).parents[2] / "profiles"
    if kind == "bench":
        station.edit_bench(lambda bench: bench["source"].update(due="2099-01-01"))
        difference = '→ "2099-01-01"'
    elif kind == "settings":
        station.write("settings.json", {"documents": {"paper": "letter"}})
        difference = 'documents.paper: – → "letter"'
    elif kind == "register-map":
        table = json.loads((shipped / "device/register-map.json").read_text())
        table["not_in_manual"]["output_a"] = "0x0094"
        station.write("profiles/device/register-map.json", table)
        difference = "output_a"
    else:
        name = "parts/procedure.json" if kind == "part" else "230v-ma.json"
        station.write(f"profiles/{name}",
                      {**json.loads((shipped / name).read_text()), "tolerance_percent": 0.5})
        difference = "tolerance_percent: 0.1 → 0.5"
    station.bench.call("reset-counters")
    calibrate(station).expect(2, "not approved", "calstation approve")
    assert station.bench.call("source")["changes"] == 0
    asking = ("approve", "--bench", station.bench_file, "--profile", "230v-ma")
    act(station, "engineer", *asking).expect(2, difference, "Nothing was approved")
    act(station, "engineer", *asking, "--yes").expect(0, difference)
    assert "saw the difference" in log(station)[-1]["detail"]
    calibrate(station).expect(0)


def test_a_draft_is_no_certificate_until_it_is_released(station):
    order = station.write("order.json", {"number": "PO-1"})
    first, second = calibrate(station).expect(0).lines
    ordered = calibrate(station, "--order", order).lines + calibrate(station, "--order",
                                                                     order).lines
    last = calibrate(station).lines
    text = pdf_text(first["pdf"])
    assert text.count("NOT RELEASED") == text.count("Page ") and "_UNRELEASED" in first["pdf"]
    assert not any(word in text for word in ("Calibration certificate", "Authorised", "PASS"))
    assert first["dcc"] is None and not Path(first["pdf"] + ".minisig").exists()

    def release(*words):
        run = act(station, "signatory", "certificate", "release", "--json", *words).expect(0)
        return [line["document"] for line in run.lines]

    assert release(first["document"]) == [first["document"]]
    assert release("--order", "PO-1") == [line["document"] for line in ordered]
    assert release("--batch", last[0]["document"]) == [line["document"] for line in last]
    act(station, "signatory", "certificate", "release", second["document"],
        first["document"]).expect(2, "does not await")
    assert station.run("certificate", "unreleased", "--json").one["document"] == second["document"]
    final = station.run("certificate", "copy", first["document"], "--json").one
    assert "Authorised by operator signatory Released on" in pdf_text(final["pdf"])
    assert ElementTree.parse(final["dcc"]).find(".//{*}mainSigner").text == "true"
    station.run("certificate", "check", final["pdf"]).expect(0, "genuine")
    station.run("certificate", "check", first["pdf"]).expect(1, "unreleased")


def test_a_standing_approval_covers_one_procedure_on_one_bench(station):
    def authorise(*words):
        act(station, "signatory", "certificate", "authorise", "--bench", station.bench_file,
            "--profile", "230v-ma", *words).expect(0)

    def is_authorised(**keys):
        text = pdf_text(calibrate(station, **keys).expect(0).lines[0]["pdf"])
        assert ("Standing approval" in text) != ("NOT RELEASED" in text)
        return "Standing approval" in text

    authorise()
    assert is_authorised()
    wide = station.write("wide.json", {"extends": "230v-ma", "tolerance_percent": 0.5})
    approve(station, "--profile", wide).expect(0)
    assert not is_authorised(profile=wide)
    station.edit_bench(lambda bench: bench["source"].update(asset="OTHER"))
    approve(station).expect(0)
    assert not is_authorised()
    authorise()
    authorise("--withdraw")
    assert not is_authorised()
    authorise()
    act(station, "administrator", "account", "disable", "signatory").expect(0)
    assert not is_authorised()


def test_a_lost_pin_and_the_ways_out(station):
    recover = station.command("account", "recover", "administrator")
    act(station, "administrator", "account", "disable", "administrator").expect(2, "no administ")
    typing(station, recover, "guess", "9999").expect(2, "not the recovery code")
    typing(station, recover, station.code, "9999").expect(0)
    typing(station, recover, station.code, "8888").expect(2, "works once")
    typing(station, station.command("account", "off", "--operator", "administrator"),
           "9999").expect(0)
    assert log(station)[-1]["what"] == "accounts-off"
    assert "Authorised" not in pdf_text(station.calibrate().expect(0).lines[0]["pdf"])


def test_accounts_that_are_cut_out_leave_a_trace(station):
    with unguarded(station) as database:
        database.execute("DELETE FROM ledger WHERE kind = 'act'")
    station.run("records", "check").expect(1, "are missing")
    station.calibrate().expect(2, "records check")
