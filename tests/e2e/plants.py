"""A plant's database, and stations that share it."""

import itertools
import os
import signal
import sqlite3
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

from postgres import without_libpq_settings
from station import Station
from truth import wait_for

PASSWORD = "c0rrect-h0rse"
YY = f"{date.today():%y}"
database_numbers = itertools.count(1)


def background_syncs(station):
    """The ids of the processes that this station's jobs have left running."""
    wanted = b"\0sync\0--background\0--data\0" + bytes(station.data) + b"\0"
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if path.read_bytes().endswith(wanted):
                found.append(int(path.parent.name))
    return found


def settle(*stations):
    wait_for(lambda: not any(map(background_syncs, stations)))


def end_syncs(*stations, how=signal.SIGKILL):
    for pid in itertools.chain(*map(background_syncs, stations)):
        with suppress(ProcessLookupError):
            os.kill(pid, how)
    settle(*stations)


def calibrate(station, *words, status=0):
    """Calibrates fresh units, and lets the sync that follows end."""
    station.bench.call("swap")
    run = station.calibrate("230v-ma", *words).expect(status)
    settle(station)
    return run


def sync(station, status=0):
    return station.run("sync", "--json").expect(status).one


class Plant:
    def __init__(self, server, open_station, folder):
        self.server, self.open_station, self.folder = server, open_station, folder
        self.members = []
        self.database = self.new_database()

    def new_database(self):
        name = f"plant{next(database_numbers)}"
        self.server.sql("postgres", f"CREATE DATABASE {name}")
        self.init(name).expect(0, "calstation_station")
        self.server.sql(name, "GRANT calstation_station TO line")
        return name

    def init(self, database, user="owner"):
        admin = Station(self.folder)
        admin.environment = dict(self.server.environment, PGPASSWORD=PASSWORD)
        connection = self.server.connection(database, user)
        return admin.execute([admin.program, "plant", "init", connection])

    def alone(self, name, **scenario):
        station = self.open_station(data=self.folder / name, **scenario)
        station.environment = dict(without_libpq_settings(station.environment), PGPASSWORD=PASSWORD)
        self.members.append(station)
        return station

    def join(self, station, block=8, **keys):
        connection = self.server.connection(self.database, "line")
        station.write("settings.json",
                      {"plant": {"connection": connection, "block": block, "wait_s": 200, **keys}})
        return station

    def station(self, name, block=8, **scenario):
        return self.join(self.alone(name, **scenario), block)

    def sql(self, statements):
        return self.server.sql(self.database, f"SET search_path = calstation; {statements}")

    def count(self, rows):
        return int(*self.sql(f"SELECT count(*) FROM {rows}"))

    def contents(self):
        return self.sql(";".join(f"SELECT md5(t::text) FROM {table} t ORDER BY 1"
                                 for table in self.tables()))

    def tables(self):
        return self.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'calstation'")

    def blocking(self, table, mode="SHARE"):
        """The default mode holds up writes alone."""
        return self.server.locking(self.database, f"calstation.{table}", mode)

    def await_blocked(self, count):
        wait_for(lambda: self.count("pg_locks WHERE NOT granted") == count)


def ledger(station):
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database:
        return ["|".join(row) for row in database.execute("SELECT digest, body FROM ledger")]


def assert_all_there_once(plant, stations):
    records = [record for station in stations for record in station.records()]
    for key in ("serial", "document"):
        assert len({record[key] for record in records}) == len(records)
    sent = plant.sql("SELECT id, serial, number FROM records JOIN documents ON record = id")
    assert sorted(sent) == sorted(
        f"{record['id']}|{record['serial']}|{record['document']}" for record in records)
    assert plant.count("entries WHERE kind = 'record'") == plant.count("claims") == len(records)
    assert plant.count("files") == 4 * len(records)
    entries = set(itertools.chain(*map(ledger, stations)))
    assert set(plant.sql("SELECT digest, body FROM entries")) == entries
    assert plant.count("clashes") == 0
    assert plant.count("leases a JOIN leases b USING (series) "
                       "WHERE a.first < b.first AND b.first <= a.last") == 0
    return records


def move_bench(origin, station):
    station.bench, station.bench_file = origin.bench, origin.bench_file
    station.environment = origin.environment
