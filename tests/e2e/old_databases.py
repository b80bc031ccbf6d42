"""A dump of a database of each schema version, for the migration test.

After adding a schema step, add the dump of the new version:

    meson devenv -C build /usr/bin/python3 "$PWD/tests/e2e/old_databases.py"
"""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from station import Station
from virtual_bench import VirtualBench

FOLDER = Path(__file__).resolve().parent / "databases"
DUMPS = sorted(FOLDER.glob("schema-*"))
PUBLIC_FILES = ["records.anchor", "keys/station.pub"]


def copy_public_files(origin, target):
    (target / "keys").mkdir(parents=True)
    for name in PUBLIC_FILES:
        shutil.copy(origin / name, target / name)


def load(dump, data):
    copy_public_files(dump, data)
    with closing(sqlite3.connect(data / "records.sqlite")) as database:
        database.executescript((dump / "records.sql").read_text(encoding="utf-8"))


def save(station, line):
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database:
        stamps = {name: database.execute(f"PRAGMA {name}").fetchone()[0]
                  for name in ("application_id", "user_version")}
        statements = [*database.iterdump(),
                      *(f"PRAGMA {name} = {n};" for name, n in stamps.items())]
    dump = FOLDER / f"schema-{stamps['user_version']}"
    copy_public_files(station.data, dump)
    (dump / "records.sql").write_text("\n".join(statements) + "\n", encoding="utf-8")
    export = station.run("records", "export", "--format", "json").expect(0).out
    (dump / "export.json").write_text(export, encoding="utf-8")
    shutil.copy(line["dcc"], dump / "document.xml")


def main():
    with tempfile.TemporaryDirectory() as name:
        with VirtualBench(Path(name) / "bench", scenario={"settle": 0.05, "restart": 0.1}) as bench:
            station = Station(Path(name) / "data", bench)
            station.write("settings.json", {"laboratory": {"name": "Mérőlabor"}})
            save(station, station.calibrate().expect(0).one)


if __name__ == "__main__":
    main()
