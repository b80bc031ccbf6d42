"""The ledger and its check, backups, the log, serial patterns, export and old databases."""

import csv
import hashlib
import io
import json
import os
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path

import pytest
import truth
from old_databases import DUMPS, load
from station import ROOT, Station, finish, pdf_text
from virtual_bench import VirtualBench

YEAR = date.today().year
YY = f"{YEAR % 100:02}"


@contextmanager
def unguarded(station):
    """The database, as someone has it who has dropped the triggers."""
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database, database:
        triggers = database.execute("SELECT name FROM sqlite_schema WHERE type = 'trigger'")
        for (name,) in triggers.fetchall():
            database.execute(f"DROP TRIGGER {name}")
        yield database


def rechain(database):
    digest = ""
    for entry, kind, body in database.execute("SELECT entry, kind, body FROM ledger").fetchall():
        digest = hashlib.sha256(f"{digest}\n{kind}\n{body}".encode()).hexdigest()
        database.execute("UPDATE ledger SET digest = ? WHERE entry = ?", (digest, entry))


def problems(station, *words):
    run = station.run("records", "check", "--json", *words)
    run.expect(0 if run.one["ok"] else 1)
    assert run.one["ok"] == (not run.one["problems"])
    return {(problem["kind"], problem["entry"]) for problem in run.one["problems"]}


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """Entries 1 to 3 are events; 4, 6 and 8 are records, each followed by its document."""
    folder = tmp_path_factory.mktemp("records")
    scenario = {"settle": 0.05, "restart": 0.1, "units": [{}, {"nonlinearity_percent": 0.3}, {}]}
    with VirtualBench(folder / "bench", scenario=scenario) as bench:
        Station(folder / "data", bench).calibrate().expect(1)
    return folder / "data"


@pytest.fixture
def stored(original, tmp_path):
    return Station(shutil.copytree(original, tmp_path / "data"))


FORGE = "UPDATE ledger SET body = replace(body, '\"reading\":2', '\"reading\":3') WHERE entry = 6"
APPEND = "INSERT INTO ledger (kind, body, digest) SELECT kind, body, '' FROM ledger WHERE entry = 1"
DROP_LAST = "DELETE FROM files; UPDATE sqlite_sequence SET seq = 7;" + ";".join(
    f"DELETE FROM {table} WHERE entry >= 8" for table in ("ledger", "records", "documents", "uses"))


@pytest.mark.parametrize("change, chain_anew, found", [
    ("SELECT 1", True, set()),
    (FORGE, False, {("changed", 6)}),
    (FORGE, True, {("changed", 9)}),
    ("UPDATE ledger SET body = 'x' WHERE entry = 2", False, {("changed", 2)}),
    ("DELETE FROM ledger WHERE entry = 2", False, {("removed", 2)}),
    ("DELETE FROM ledger WHERE entry = 7", True, {("removed", 7), ("index", 7), ("changed", 9)}),
    (DROP_LAST, False, {("removed", 8)}),
    (APPEND, True, {("inserted", 10)}),
    ("UPDATE records SET verdict = 'pass' WHERE entry = 6", False, {("index", 6)}),
    ("UPDATE records SET serial = NULL WHERE entry = 4", False, {("index", 4)}),
    ("DELETE FROM records WHERE entry = 6", False, {("index", 6)}),
    ("INSERT INTO documents VALUES (2, 'C1', 'x')", False, {("index", 2)}),
    ("UPDATE documents SET record = 'x' WHERE entry = 5", False, {("index", 5)}),
    ("DELETE FROM uses WHERE entry = 8", False, {("index", 8)}),
    ("INSERT INTO uses VALUES ('X', 4)", False, {("index", None)}),
    ("INSERT INTO files VALUES ('0', 'C1')", False, {("index", None)}),
    ("UPDATE snapshots SET body = body || ' ' WHERE position = 2", False, {("snapshot", None)}),
    ("DELETE FROM snapshots WHERE position = 3", False, {("snapshot", n) for n in (3, 4, 6, 8)}),
    ("DROP TABLE uses", False, {("damaged", None)}),
])
def test_the_check_finds_each_change(stored, change, chain_anew, found):
    with unguarded(stored) as database:
        database.executescript(change)
        if chain_anew:
            rechain(database)
    assert problems(stored) == found


@pytest.mark.parametrize("change", [FORGE, APPEND, DROP_LAST, "no anchor", "other anchor"])
def test_later_work_covers_nothing_up_until_someone_signs_for_it(stored, change):
    anchor = stored.data / "records.anchor"
    if change == "no anchor":
        anchor.unlink()
    elif change == "other anchor":
        anchor.write_text(anchor.read_text().replace('"9 ', '"7 '))
    else:
        with unguarded(stored) as database:
            database.executescript(change)
            rechain(database)
    stored.run("certificate", "replace", f"SIM-C{YY}-000001", "--operator", "Bo",
               "--reason", "Typo").expect(2, "records anchor")
    stored.run("records", "check").expect(1, "Problems found")
    stored.run("records", "anchor", "--operator", "Cy").expect(2, "--reason")
    stored.run("records", "anchor", "--operator", "Cy", "--reason", "Compared with paper").expect(0)
    stored.run("records", "check").expect(0, "renewed by hand: 1")
    stored.run("records", "log").expect(0, "Cy  anchor-renewed  Compared with paper")


def test_an_auditor_needs_only_the_public_key(stored, tmp_path):
    key = stored.run("certificate", "key").out.strip()
    line, signature = (stored.data / "records.anchor").read_text().split("\n", 1)
    (tmp_path / "head").write_text(line + "\n")
    (tmp_path / "head.minisig").write_text(signature)
    subprocess.run(["minisign", "-Vq", "-P", key, "-m", tmp_path / "head"], check=True)
    (stored.data / "keys" / "station.key").unlink()
    stored.run("records", "check").expect(0, "All 9 entries", json.loads(line)["head"], key)
    renew = "records", "anchor", "--operator", "Cy", "--reason", "New key"
    stored.run(*renew).expect(2, "station.key is gone")
    (stored.data / "keys" / "station.pub").unlink()
    stored.run(*renew).expect(0)
    assert problems(stored, "--key", key) == {("anchor", None)}


def test_a_crash_around_a_commit_raises_no_alarm(stored, tmp_path):
    def kill_at(rename):
        """strace kills the program as it is about to put its nth file in place."""
        copy = Station(shutil.copytree(stored.data, tmp_path / f"killed{rename}"))
        calls = "rename,renameat,renameat2"
        command = ["strace", "-o", os.devnull, "-e", f"trace={calls}",
                   "-e", f"inject={calls}:signal=KILL:when={rename}",
                   *copy.command("records", "skip", "--operator", "Bo", f"{YY}-000100")]
        assert copy.execute(command).status == -9
        return copy

    before, after = kill_at(1), kill_at(2)
    before.run("records", "check").expect(0, "All 9 entries")
    after.run("records", "check").expect(0, "All 10 entries")
    # The moment between the two: the anchor is in place, and the commit is not.
    shutil.copy(after.data / "records.anchor", before.data)
    for station in (before, after):
        assert problems(station) == set()
        station.run("records", "skip", "--operator", "Bo", f"{YY}-000200").expect(0)
        assert problems(station) == set()


def test_a_backup_restores_to_a_working_station(open_station, tmp_path):
    station = open_station()
    station.write("profiles/own.json", {"extends": "230v-ma"})
    station.write("instruments/own.json", {})
    (station.data / "art").mkdir()
    any_page = station.calibrate("own").expect(0).one["pdf"]
    subprocess.run(["pdftoppm", "-png", "-singlefile", "-scale-to", "40", any_page,
                    station.data / "art" / "logo"], check=True, capture_output=True)
    station.write("settings.json", {"laboratory": {"name": "Mérőlabor", "logo": "art/logo.png"}})
    station.bench.call("swap")
    kept = station.calibrate("own").expect(0).one
    files = {kind: Path(kept[kind]).read_bytes() for kind in ("pdf", "dcc")}
    signature = Path(kept["pdf"] + ".minisig").read_bytes()
    backup = tmp_path / "backup"
    station.run("records", "backup", backup).expect(0)
    station.bench.call("swap")
    lost = station.calibrate("own").expect(0).one
    station.run("records", "backup", backup).expect(2, "not empty")
    assert (backup / "keys" / "station.key").stat().st_mode & 0o777 == 0o600
    assert sorted(path.name for path in backup.iterdir()) == [
        "art", "instruments", "keys", "profiles", "records.anchor", "records.sqlite",
        "settings.json"]

    shutil.rmtree(station.data)
    shutil.copytree(backup, station.data)
    assert problems(station) == set() and len(station.records()) == 2
    copy = station.run("certificate", "copy", kept["document"], "--json").expect(0).one
    assert {kind: Path(copy[kind]).read_bytes() for kind in files} == files
    assert Path(copy["pdf"] + ".minisig").read_bytes() == signature
    station.run("records", "skip", "--operator", "Bo", lost["serial"], "X-1").expect(2, "X-1")
    station.run("records", "skip", "--operator", "Bo", lost["serial"], lost["document"],
                kept["serial"]).expect(0)
    station.bench.call("swap")
    line = station.calibrate("own").expect(0).one
    assert (line["serial"], line["document"]) == (f"{YY}-000004", f"SIM-C{YY}-000004")
    assert "Mérőlabor" in pdf_text(line["pdf"]) and problems(station) == set()


def test_backups_and_checks_are_sound_while_records_are_written(stored, tmp_path):
    def write():
        for count in range(100, 110):
            stored.run("records", "skip", "--operator", "Bo", f"{YY}-000{count}").expect(0)

    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(write) for _ in range(2)]
        made = 0
        while not made or not all(writer.done() for writer in writers):
            made += 1
            stored.run("records", "backup", tmp_path / f"backup{made}").expect(0)
            assert problems(Station(tmp_path / f"backup{made}")) == problems(stored) == set()
    assert [writer.result() for writer in writers] == [None, None]
    stored.run("records", "check").expect(0, "All 29 entries")


def test_a_backup_in_mid_job_leaves_the_run_to_the_original(open_station, tmp_path):
    station = open_station(stepped=False)
    warm = station.write("warm.json", {"extends": "230v-ma", "warm_up_s": 600})
    job = station.start(station.job_command("calibrate", profile=warm))
    truth.wait_for(lambda: truth.unit(station.bench)["serial"])
    station.run("records", "backup", tmp_path / "running").expect(0)
    job.kill()
    finish(job)
    station.run("records", "backup", tmp_path / "crashed").expect(0)
    for name, runs in (("running", 0), ("crashed", 1)):
        with closing(sqlite3.connect(tmp_path / name / "records.sqlite")) as database:
            assert database.execute("SELECT count(*) FROM journal").fetchone() == (runs,)
        assert problems(Station(tmp_path / name)) == set()


def test_changes_are_logged_and_each_record_keeps_its_setup(open_station):
    station = open_station()
    station.write("profiles/own.json", {"extends": "230v-ma", "warm_up_s": 1})
    first = station.calibrate("own").expect(0).one
    station.calibrate("own", operator="Bo").expect(0)
    station.write("profiles/own.json", {"extends": "230v-ma", "warm_up_s": 2})
    station.write("settings.json", {"documents": {"paper": "letter"}})
    station.edit_bench(lambda bench: bench["source"].update(certificate="K-NEW"))
    last = station.calibrate("own", operator="Cy").expect(0).one
    events = station.run("records", "log", "--json").expect(0).lines
    assert [(event["who"], event["what"]) for event in events] == [
        (who, f"{part}-{what}") for who, what in (("Ada", "first-used"), ("Cy", "changed"))
        for part in ("settings", "profile", "bench")]
    assert all(event["at"].startswith(str(YEAR)) for event in events)
    assert [event["detail"].split(": ")[1].split(";")[0] for event in events[3:]] == [
        "documents", "warm_up_s", "source.certificate"]

    def show(key):
        return json.loads(station.run("records", "show", key).expect(0).out)

    old, new = show(first["document"]), show(last["document"])
    assert (old["profile"]["warm_up_s"], new["profile"]["warm_up_s"]) == (1, 2)
    assert old["bench"]["source"]["certificate"] != new["bench"]["source"]["certificate"] == "K-NEW"
    assert show(old["record"]["id"]) == old
    assert show(events[3]["detail"].split()[-1])["documents"]["paper"] == "letter"
    station.run("records", "show", "nothing").expect(2, "nothing")


def test_serial_numbers_follow_the_pattern_until_it_is_used_up(open_station):
    station = open_station(units=[{}, {}])
    station.write("settings.json", {"serials": {"unit": "TRANSDUCER/{yyyy}/{yy}-{counter}X"}})
    lines = station.calibrate().expect(0).lines
    assert [line["serial"] for line in lines] == [f"TRANSDUCER/{YEAR}/{YY}-{n}X" for n in (1, 2)]
    assert truth.unit(station.bench, 2)["serial"] == lines[1]["serial"]
    station.run("records", "skip", "--operator", "Bo", f"TRANSDUCER/{YEAR}/{YY}-8X").expect(0)
    station.bench.call("swap")
    station.calibrate().expect(2, "-10X", "21 characters")
    assert truth.unit(station.bench)["unlocks"] == 0


def test_a_bad_pattern_names_its_key(tmp_path):
    station = Station(tmp_path)
    station.write("settings.json", {"serials": {"module": "M{year}-{counter}"}})
    station.run("records", "check").expect(2, "settings.json", "serials.module", "{yy}")


def test_export_filters(open_station):
    station = open_station()
    order = station.write("order.json", {"number": "PO-1", "customer": "=1+1"})
    station.calibrate("230v-ma", "--serial", "A%1", "--order", order).expect(0)
    station.bench.call("swap", unit={"model": "400v-ma", "nonlinearity_percent": 0.3})
    station.edit_bench(lambda bench: bench.update(simulated=False))
    station.calibrate("400v-ma", "--serial", "AB2", operator="Bo Berg").expect(1)
    day = date.fromisoformat(station.records()[0]["finished"][:10])
    for words, serials in [
        ([], "A%1 AB2"), (["--serial", "A"], "A%1 AB2"), (["--serial", "A%"], "A%1"),
        (["--profile", "400v-ma"], "AB2"), (["--operator", "berg"], "AB2"),
        (["--verdict", "pass"], "A%1"), (["--order", "PO-1"], "A%1"),
        (["--order", "' OR ''='"], ""), (["--simulated"], "A%1"), (["--real"], "AB2"),
        (["--real", "--verdict", "pass"], ""), (["--to", day - timedelta(1)], ""),
        (["--from", day + timedelta(2)], ""), (["--from", day, "--to", day, "--simulated"], "A%1"),
    ]:
        lines = station.run("records", "export", "--format", "json", *words).expect(0).lines
        assert [line["serial"] for line in lines] == serials.split(), words
    export = ("records", "export", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(station.run(*export, "--order", "PO-1").out)))
    assert {(row["serial"], row["customer"]) for row in rows} == {("A%1", "'=1+1")}
    for words in (["--from", "1.2.2026"], ["--verdict", "good"], ["--real", "--simulated"]):
        assert station.run(*export, *words).expect(2, words[-1]).out == ""


def keys_of(value):
    if isinstance(value, dict):
        return set(value).union(*(keys_of(inner) for key, inner in value.items()
                                  if key not in ("arrival", "departure")))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


def test_the_manual_describes_every_key_and_column(stored):
    manual = (ROOT / "docs" / "records.md").read_text()
    columns = stored.run("records", "export", "--format", "csv").out.splitlines()[0].split(",")
    names = keys_of(stored.records()) | set(columns)
    assert {name for name in names if f"`{name}`" not in manual} == set()


def schema_of(station):
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database:
        return (database.execute("PRAGMA user_version").fetchone()[0],
                sorted(database.execute("SELECT name, ifnull(sql, '') FROM sqlite_schema")))


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.name)
def test_a_database_of_each_version_still_works(dump, tmp_path):
    old, new = Station(tmp_path / "old"), Station(tmp_path / "new")
    load(dump, old.data)
    new.sign_ledger()
    assert problems(old) == problems(new) == set()
    expected = json.loads((dump / "export.json").read_text())
    (record,) = old.records()
    assert {key: record[key] for key in expected} == expected
    # A dump has no secret key, so its station starts with a new one.
    (old.data / "keys" / "station.pub").unlink()
    old.run("records", "anchor", "--operator", "Bo", "--reason", "New key").expect(0)
    assert schema_of(old) == schema_of(new)
    old.run("certificate", "check", dump / "document.xml").expect(0, "genuine")
    issued = old.data / "documents" / record["finished"][:7]
    issued.mkdir(parents=True)
    shutil.copy(dump / "document.xml", issued / f"{record['document']}_{record['serial']}.xml")
    copy = old.run("certificate", "copy", record["document"], "--json").expect(0).one
    assert Path(copy["dcc"]).read_text() == (dump / "document.xml").read_text()
    assert record["serial"] in pdf_text(copy["pdf"]) and "Mérőlabor" in pdf_text(copy["pdf"])


def test_each_version_has_its_dump(stored):
    version, _ = schema_of(stored)
    assert {path.name for path in DUMPS} == {f"schema-{n}" for n in range(1, version + 1)}
