"""What the stations of a plant share: orders, records and accounts, through restores too."""

import random
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from people import approve, job, staff
from plants import PASSWORD, calibrate, end_syncs, move_bench, settle, sync
from postgres import tool
from test_orders import load, orders

pytestmark = pytest.mark.slow

ORDER = ("--order", "PO-1")


def order_list(count):
    return f"order,profile,serials\nPO-1,230v-ma,A0001..A{count:04}\n"


def dump(plant):
    return subprocess.run([tool("pg_dump"), plant.server.connection(plant.database)], check=True,
                          capture_output=True, text=True, env=plant.server.environment).stdout


def restore(plant, dumped):
    plant.server.sql("postgres", f"DROP DATABASE {plant.database} WITH (FORCE);"
                                 f"CREATE DATABASE {plant.database}")
    plant.server.sql(plant.database, dumped)


def test_one_order_on_two_stations(plant):
    first, second = plant.station("a"), plant.station("b")
    for station in (first, second):
        load(station, order_list(6)).expect(0)
    serials = [calibrate(station, *ORDER).one["serial"] for station in (first, second) * 3]
    assert sorted(serials) == [f"A000{n}" for n in range(1, 7)]
    calibrate(first, *ORDER, status=2)
    third = plant.station("c")
    assert [(line["quantity"], line["done_simulated"]) for line in orders(third)] == [(6, 6)]


def test_a_typed_number_is_given_once_even_offline(plant):
    first, second = plant.station("a"), plant.station("b")
    sync(second)
    calibrate(first, "--serial", "X1")
    calibrate(second, "--serial", "x1", status=2)
    plant.server.crash()
    calibrate(second, "--serial", "X1", status=2).expect(2, "The plant has to confirm")


def test_a_restored_server_leases_nothing_that_is_in_use(plant):
    first = plant.station("a")
    dumped = dump(plant)
    lines = [calibrate(first).one]
    restore(plant, dumped)
    second = plant.station("b")
    lines += [calibrate(station).one for station in (second, first, second)]
    assert len({line["serial"] for line in lines}) == len({line["document"] for line in lines}) == 4
    assert (plant.count("records"), plant.count("clashes")) == (4, 0)


def test_the_window_sees_the_plant(plant, open_window):
    first, second = plant.station("a"), plant.station("b")
    line = calibrate(first).one
    calibrate(second)
    window = open_window(second, environment={"PGPASSWORD": PASSWORD})
    window.go_to("records")
    window.until("found", "Found: 1")
    window.click("whole_plant")
    window.until("found", "Found: 2")
    window.click_row("rows", line["serial"])
    window.until("record_facts", line["document"])
    window.click_text("Export…", within="papers")
    window.choose_file()
    window.until("CsNoticeBar", "is exported")
    pdf = Path(line["pdf"])
    assert (window.home / pdf.name).read_bytes() == pdf.read_bytes()
    window.go_to("quality")
    window.until("CsReportView", "2 of 2")
    plant.server.crash()
    window.go_to("records")
    window.until("found", "could not be reached")
    assert len(window.find("rows").rows) == 1


def test_the_window_closes_while_it_waits_for_the_plant(plant, open_window):
    station = plant.station("a")
    calibrate(station)
    window = open_window(station, environment={"PGPASSWORD": PASSWORD})
    window.go_to("records")
    window.until("found", "Found: 1")
    with plant.blocking("entries", "ACCESS EXCLUSIVE"):
        window.click("whole_plant")
        plant.await_blocked(1)
        window.close()
        assert window.process.wait(60) == 0, "half of a request's own limit"


def test_every_station_answers_for_the_plant(plant):
    first, second = plant.station("a"), plant.station("b")
    line = calibrate(first).one
    asset = first.records()[0]["references"][0]["asset"]
    questions = [("certificate", "check", line["pdf"]), ("records", "show", line["serial"]),
                 ("certificate", "trace", asset, "2000-01-01", "2999-01-01"),
                 ("records", "export", "--format", "csv")]
    sync(second)
    for words in questions:
        second.run(*words).expect(0, line["document"])
    copy = second.run("certificate", "copy", line["document"], "--json").expect(0).one
    assert Path(copy["pdf"]).read_bytes() == Path(line["pdf"]).read_bytes()
    report = ("report", "--simulated", "--json")
    assert second.run(*report).one == first.run(*report).one and first.run(*report).one["records"]
    label = ("label", line["serial"], "--pdf", plant.folder / "label.pdf")
    second.run(*label).expect(0)

    move_bench(first, second)
    first.bench.call("drift", percent=0.4)
    second.job("verify").expect(1)
    settle(second)
    first.run(*label).expect(2)
    assert "failed" in first.run(*questions[0]).out
    assert len(first.run("plant", "status", "--json").expect(0).lines) == 2
    plant.server.crash()
    for words in [*questions, report]:
        assert "could not be reached" in first.run(*words).err


def test_accounts_and_approvals_are_shared(plant):
    first, second = plant.station("a"), plant.station("b")
    move_bench(first, second)
    staff(first)
    approve(first).expect(0)
    sync(first)
    sync(second)
    second.calibrate().expect(2)
    job(second, "operator", "calibrate", profile="230v-ma").expect(0)


def test_a_lost_station_is_rebuilt(plant):
    station = plant.station("a")
    lines = [calibrate(station).one for _ in range(2)]
    records, pdf = station.records(), Path(lines[0]["pdf"]).read_bytes()
    name = station.run("plant", "status", "--json").one["name"]
    shutil.rmtree(station.data)
    station.run("plant", "rebuild", plant.server.connection(plant.database, "line"),
                "--station", name, "--operator", "Bo").expect(0)
    station.run("records", "check").expect(0)
    assert station.records() == records and Path(lines[0]["pdf"]).read_bytes() == pdf
    assert calibrate(station).one["serial"] not in {line["serial"] for line in lines}
    assert (plant.count("records"), plant.count("clashes")) == (3, 0)


def test_the_server_keeps_chains_whole_and_stations_apart(plant):
    calibrate(plant.station("a"))
    plant.server.attempt("postgres", "CREATE ROLE other LOGIN; CREATE ROLE reader LOGIN")
    plant.sql("GRANT calstation_station TO other; GRANT calstation_reader TO reader")

    def attempt(login, statement):
        return plant.server.attempt(plant.database, f"SET SESSION AUTHORIZATION {login};"
                                                    f"SET search_path = calstation; {statement}")

    def entry(previous, body="{}"):
        return ("INSERT INTO entries (digest, previous, station, position, kind, body) SELECT "
                f"encode(sha256(convert_to({previous} || E'\\nevent\\n{{}}', 'UTF8')), 'hex'), "
                f"{previous}, station, position + 1, 'event', '{body}' FROM entries "
                "ORDER BY position DESC LIMIT 1")

    assert "another login" in attempt("other", entry("digest")).stderr
    assert "chain" in attempt("line", entry("previous")).stderr
    assert "digest" in attempt("line", entry("digest", "[]")).stderr
    assert attempt("line", entry("digest")).returncode == 0
    for view, rows in {"units": 1, "documents": 1, "stations": 1, "orders": 0, "points": 8}.items():
        read = attempt("reader", f"SELECT count(*) FROM calstation_report.{view}")
        assert read.stdout.split()[-1:] == [str(rows)], read.stderr
    assert "permission denied" in attempt("reader", "SELECT * FROM calstation.entries").stderr


@pytest.mark.parametrize("units", [160, pytest.param(1000, marks=pytest.mark.soak)])
def test_four_stations_work_one_order_through_outages_kills_and_restores(plant, units):
    dice = random.Random(units)
    stations = [plant.station(name, block=100, units=5) for name in "abcd"]
    for station in stations:
        station.write("profiles/230v-ma.json", {
            "extends": ["parts/input-230v", "parts/output-ma"], "points": [{"level_percent": 100}]})
        # A restored station gives up the numbers that it held.
        load(station, order_list(units + 300)).expect(0)
    lines, sent, backups = [], set(), {}

    def batch(station):
        station.bench.call("swap")
        run = station.calibrate("230v-ma", *ORDER)
        assert run.status in (0, 2), run.err
        return run.lines

    def work():
        with ThreadPoolExecutor(4) as pool:
            lines.extend(line for made in pool.map(batch, stations) for line in made)

    def outage():
        plant.server.crash()
        work()
        plant.server.start()

    def kill():
        work()
        end_syncs(*stations)

    def restore_station():
        station, folder = dice.choice(stations), plant.folder / f"backup{len(backups)}"
        backups[folder] = station.run("records", "backup", folder).expect(0)
        work()
        catch_up()
        shutil.rmtree(station.data)
        shutil.copytree(folder, station.data)

    def restore_server():
        catch_up()
        dumped = dump(plant)
        work()
        catch_up()
        restore(plant, dumped)
        work()
        catch_up()

    def catch_up():
        settle(*stations)
        for station in stations:
            sync(station)
        sent.update(plant.sql("SELECT id FROM records"))

    events = [work, outage, kill, restore_station, restore_server]
    events += dice.sample(events + [work] * (units // 20 - 11), max(units // 20 - 6, 0))
    for event in events:
        event()
    for _ in range(units // 20):
        if len(lines) < units:
            work()
    catch_up()
    assert len(lines) >= units
    for key in ("serial", "document"):
        assert len({line[key] for line in lines}) == len(lines)
    assert set(plant.sql("SELECT id FROM records")) == sent and len(sent) == len(lines)
    assert plant.count("clashes") == 0
    assert orders(stations[0])[0]["done_simulated"] == len(lines)
