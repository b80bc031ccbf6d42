"""Several stations and one PostgreSQL."""

import shutil
import signal
import socket
import sqlite3
import struct
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
import truth
from plants import (PASSWORD, YY, assert_all_there_once, background_syncs, calibrate, end_syncs,
                    move_bench, settle, sync)
from station import Station, finish, pdf_text
from truth import wait_for


def test_four_stations_through_crashes_and_kills(plant):
    stations = [plant.station(name) for name in "abcd"]

    def one_job(station):
        station.bench.call("swap")
        station.calibrate().expect(0)

    with ThreadPoolExecutor(4) as pool:
        def jobs():
            list(pool.map(one_job, stations))

        jobs()
        settle(*stations)
        # Each is killed while the server works on its insert, and so never hears that it went in.
        for table in ("claims", "entries", "documents", "records", "files"):
            with plant.blocking(table):
                jobs()
                plant.await_blocked(4)
                end_syncs(*stations)
            plant.await_blocked(0)
        with plant.blocking("records"):
            jobs()
            plant.await_blocked(4)
            plant.server.crash()
        settle(*stations)
        jobs()
        settle(*stations)
        plant.server.start()
        # All four ask for the same block at once, and are killed before the answer.
        with plant.blocking("leases"):
            syncs = [plant.join(station, 30).start(station.command("sync")) for station in stations]
            plant.await_blocked(4)
            for process in syncs:
                process.kill()
                finish(process)
        jobs()
        list(pool.map(sync, stations))
    settle(*stations)
    assert len(assert_all_there_once(plant, stations)) == 4 * 9
    for station in stations:
        station.run("records", "check").expect(0)


def test_a_job_sends_its_files_and_sending_again_changes_nothing(plant):
    station = plant.station("a")
    line = calibrate(station).one
    files = [Path(line[kind] + ending) for kind in ("pdf", "dcc") for ending in ("", ".minisig")]
    assert sorted(plant.sql("SELECT name, encode(content, 'hex') FROM files")) == sorted(
        f"{path.name}|{path.read_bytes().hex()}" for path in files)
    (record,) = station.records()
    snapshots = set(plant.sql("SELECT digest FROM snapshots"))
    assert {record["profile_digest"], record["bench_digest"]} < snapshots
    before = plant.contents()
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database, database:
        assert database.execute("DELETE FROM facts WHERE name LIKE 'sent %'").rowcount > 0
    assert sync(station) == {"records": 0, "documents": 0, "clashes": []}
    plant.init(plant.database).expect(0)
    assert plant.contents() == before

    station.run("certificate", "replace", line["document"], "--operator", "Bo", "--reason", "Név",
                "--out", plant.folder / "elsewhere").expect(0)
    settle(station)
    assert (plant.count("documents"), plant.count("files")) == (2, 8)


def test_a_station_can_add_but_not_change_or_delete(plant):
    calibrate(plant.station("a"))
    before = plant.contents()
    changes = ["INSERT INTO calstation.plant VALUES (gen_random_uuid())",
               "DROP TABLE calstation.files"]
    for row in plant.sql("SELECT table_name, column_name FROM information_schema.columns "
                         "WHERE table_schema = 'calstation' AND ordinal_position = 1"):
        table, column = row.split("|")
        changes += [f"UPDATE calstation.{table} SET {column} = {column}",
                    f"DELETE FROM calstation.{table}", f"TRUNCATE calstation.{table} CASCADE"]
    result = plant.server.attempt(
        plant.database, "\\set ON_ERROR_STOP off\n\\set VERBOSITY sqlstate\n"
        "SET SESSION AUTHORIZATION line;" + ";".join(changes))
    assert result.stderr.count("ERROR:  42501") == len(changes) == 2 + 3 * len(plant.tables())
    plant.init(plant.database, "line").expect(3, "owner")
    assert plant.contents() == before


def test_offline_it_warns_and_works_until_the_block_ends(plant):
    station = plant.station("a", units=[{}, {}, {}])
    sync(station)
    plant.server.crash()
    first = calibrate(station)
    assert "sync" not in first.err
    second = calibrate(station).expect(0, "last sync failed")
    assert second.lines[-1]["serial"] == f"{YY}-000006"
    assert "running out" not in second.err
    assert second.lines[0]["remarks"] == first.lines[0]["remarks"]
    calibrate(station, status=2).expect(2, "2 left, 3 needed", "calstation sync")
    # Numbers by hand do not help: each unit also needs a document.
    calibrate(station, "--serial=A", "--serial=B", "--serial=C", status=2).expect(2, "SIM-C")
    assert truth.unit(station.bench)["unlocks"] == 0
    station.edit_bench(lambda bench: bench.update(slots=bench["slots"][:1]))
    calibrate(station).expect(0, "running out: 2 left")
    station.run("sync").expect(3, "plant.connection")
    plant.server.start()
    assert sync(station)["records"] == 7
    assert "sync" not in calibrate(station).err
    assert_all_there_once(plant, [station])


def test_a_returned_unit_is_known_at_every_station(plant):
    first, second = plant.station("a"), plant.station("b")
    serial = calibrate(first).one["serial"]
    calibrate(second, "--serial", serial, status=2).expect(2, "used already")
    first.bench.call("poke", registers=truth.float_words(0x71, 200))
    first.bench.call("drift", percent=0.15)
    move_bench(first, second)
    line = second.job("rework", operator="Bo").expect(0, "calibrate by Ada: pass").one
    assert line["attempt"] == 2 and "Drift since the certificate" in pdf_text(line["pdf"])
    settings = truth.settings(truth.unit(first.bench)["stored"])
    settle(second)

    first.bench.call("swap")
    run = first.job("rework", "--serial", serial).expect(0)
    assert run.one["attempt"] == 3
    assert truth.settings(truth.unit(first.bench)["stored"]) == settings
    settle(first)
    plant.server.crash()
    told = first.job("rework").expect(0, "could not be looked up").err
    assert [text.split(", ")[1] for text in told.splitlines() if "History:" in text] == [
        "calibrate by Ada: pass", "rework by Bo: pass", "rework by Ada: pass"]
    assert len(second.records()) == 1


def test_a_host_and_a_module_are_known_at_every_station(plant):
    first, second = plant.station("a", model="host-ma"), plant.station("b")
    host = first.calibrate("host-ma").expect(0).one
    settle(first)
    move_bench(first, second)
    first.bench.call("swap", unit={"model": "module-50a"})
    module = second.job("module", profile="module-50a").expect(0).one
    assert host["document"] in pdf_text(module["pdf"])
    settle(second)
    again = ("module", "--serial", module["serial"])
    assert first.job(*again, profile="module-50a").expect(0).one["attempt"] == 2
    assert sync(first)["clashes"] == []
    first.bench.call("swap", unit={"model": "module-50a"})
    second.job(*again, profile="module-50a").expect(2, "used already")


def test_a_station_brings_its_records_and_nobody_gets_its_numbers(plant):
    old = plant.alone("old", units=[{}, {}, {}])
    calibrate(old, "--serial=", "--serial=", f"--serial={YY}-000005")
    shutil.rmtree(old.data / "documents")
    assert sync(plant.join(old, 2)) == {"records": 3, "documents": 3, "clashes": []}
    new = plant.station("new", 2)
    assert calibrate(new).one["serial"] == f"{YY}-000006"
    calibrate(old)
    assert_all_there_once(plant, [old, new])


def test_a_clash_is_reported_and_both_sides_are_kept(plant):
    first, late = plant.station("a"), plant.alone("late")
    line = calibrate(first).one
    late.bench.call("swap")
    assert late.calibrate(operator="Bo").expect(0).one["serial"] == line["serial"]
    plant.join(late).run("sync").expect(1, line["serial"], line["document"], str(first.data))
    assert [(clash["kind"], clash["name"]) for clash in sync(first, 1)["clashes"]] == [
        ("document", line["document"]), ("serial", line["serial"])]
    assert [plant.count(table) for table in ("records", "documents", "files")] == [2, 2, 8]

    run = late.job("rework").expect(0, "Two items", "Clashes in the plant: 2", "calibrate by Bo")
    assert "by Ada" not in run.err and run.one["attempt"] == 2
    third = plant.station("c")
    third.job("rework", "--serial", line["serial"]).expect(2, "Two items", "no nameplate")
    assert sync(third)["clashes"] == []
    late.run("sync", "--acknowledge", "Cy").expect(0)
    assert all(clash["acknowledged"] for clash in sync(late)["clashes"])
    late.run("records", "log").expect(0, f"Cy  clash-acknowledged  serial {line['serial']}")


def test_a_restored_or_copied_folder_never_shares_numbers(plant):
    station = plant.station("a")
    calibrate(station)
    station.run("records", "backup", plant.folder / "backup").expect(0)
    shutil.copytree(station.data, plant.folder / "copy")
    plant.server.crash()
    unsent = calibrate(station).one
    # In place, so that the database is still the same file.
    shutil.copytree(plant.folder / "backup", station.data, dirs_exist_ok=True)
    copy = plant.alone("copy")
    for each in (station, copy):
        calibrate(each, status=2).expect(2, "0 left")
    plant.server.start()
    lines = [unsent, calibrate(station).one, calibrate(copy).one]
    assert len({line["serial"] for line in lines}) == len({line["document"] for line in lines}) == 3
    assert (plant.count("records"), plant.count("clashes")) == (3, 0)


def test_another_plant_or_one_that_lost_rows_gets_everything_again(plant):
    station = plant.station("a")
    calibrate(station)
    plant.database = plant.new_database()
    assert sync(plant.join(station))["records"] == 1
    plant.sql("TRUNCATE stations, snapshots CASCADE")
    assert sync(station)["records"] == 1
    other = plant.station("b")
    calibrate(other)
    calibrate(station)
    assert_all_there_once(plant, [station, other])


def test_a_plant_that_is_not_ready_says_what_to_do(plant):
    station = plant.station("a")
    plant.sql("INSERT INTO versions VALUES (99)")
    station.run("sync").expect(3, "Upgrade calstation")
    plant.sql("DROP SCHEMA calstation CASCADE")
    station.run("sync").expect(3, "calstation plant init")
    plant.server.sql("postgres",
                     f"CREATE DATABASE {plant.database}x ENCODING LATIN1 TEMPLATE template0")
    plant.init(f"{plant.database}x").expect(2, "UTF8")
    Station(plant.folder / "alone").run("sync").expect(2, "no plant")


def test_a_mute_server_holds_up_neither_a_job_nor_a_stop(plant):
    station = plant.station("a")
    sync(station)
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as mute:
        mute.bind(f"{folder}/.s.PGSQL.5432")
        mute.listen()
        mute.settimeout(60)
        connection = f"host={folder} port=5432 connect_timeout=0"
        plant.join(station, connection=connection)
        station.calibrate().expect(0)
        with mute.accept()[0] as caller:
            (pid,) = struct.unpack("i", caller.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 4))
            assert background_syncs(station) == [pid]
            # That sync holds nothing of the bench, so the next job gets as far as its look-up.
            job = station.start(station.job_command("verify"))
            with mute.accept()[0]:
                job.send_signal(signal.SIGINT)
                assert "looked up" not in finish(job).expect(3).err
            plant.join(station, connection=connection, wait_s=0.1)
            station.job("verify").expect(0, "does not answer in time")
            wait_for(lambda: len(background_syncs(station)) == 2)
            end_syncs(station, how=signal.SIGTERM)


def test_the_password_comes_by_libpqs_ways_and_shows_nowhere(plant):
    station = plant.station("a")
    runs = [calibrate(station)]
    station.environment["PGPASSWORD"] = f"not-{PASSWORD}"
    runs.append(station.run("sync").expect(3, "password authentication failed"))
    del station.environment["PGPASSWORD"]
    passwords = plant.folder / "pgpass"
    passwords.touch(0o600)
    passwords.write_text(f"*:*:*:line:{PASSWORD}\n")
    station.environment["PGPASSFILE"] = str(passwords)
    runs.append(station.run("sync").expect(0))
    passwords.unlink()
    services = plant.folder / "services"
    services.write_text("\n".join(["[plant]", f"password={PASSWORD}",
                                   *plant.server.connection(plant.database, "line").split()]))
    station.environment["PGSERVICEFILE"] = str(services)
    runs.append(plant.join(station, connection="service=plant").run("sync").expect(0))
    assert not any(PASSWORD in run.out + run.err for run in runs)
    assert not any(PASSWORD.encode() in path.read_bytes()
                   for path in station.data.rglob("*") if path.is_file())
    assert plant.count(f"snapshots WHERE body LIKE '%{PASSWORD}%'") == 0


@pytest.mark.parametrize("written", [
    "host=/nowhere password=s3cret", "host=/nowhere sslpassword=s3cret",
    "host=/nowhere password=my s3cret", "postgresql://line:s3cret@%2Fnowhere/plant",
    "postgresql://%2Fnowhere:s3cret/x@/plant", "postgresql:///plant?host=/nowhere&password=s3cret",
    "postgresql:///plant?host=/nowhere&password=s3cret%zz",
])
def test_a_password_in_the_connection_is_refused_unquoted(tmp_path, written):
    station = Station(tmp_path)
    runs = [station.execute([station.program, "plant", "init", *written.split()])]
    for plant in ({"connection": written}, written, {"connection": [written]}):
        station.write("settings.json", {"plant": plant})
        runs.append(station.run("records", "check").expect(2, "settings.json"))
    for run in runs:
        assert "s3cret" not in run.expect(2).err + run.out
