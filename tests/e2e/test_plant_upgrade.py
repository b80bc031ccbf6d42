"""A plant of release 0.1.0, and its stations, under this one."""

import gzip
import os
from pathlib import Path

import pytest
from plants import assert_all_there_once, calibrate, sync
from test_plant_shared import dump, restore

DUMP = Path(__file__).parent / "databases" / "plant-1.sql.gz"
KEPT = ("SELECT digest, body FROM entries ORDER BY 1; SELECT serial FROM claims ORDER BY 1;"
        "SELECT name, md5(content) FROM files ORDER BY 1;"
        "SELECT series, first, last FROM leases ORDER BY 1, 2")


def test_the_released_plant_migrates_whole(plant):
    restore(plant, gzip.decompress(DUMP.read_bytes()).decode())
    before = plant.sql(KEPT)
    station = plant.station("new")
    station.run("sync").expect(3, "plant init")
    plant.init(plant.database).expect(0)
    assert plant.sql(KEPT) == before
    (old,) = station.run("records", "export", "--format", "json").expect(0).lines
    copy = station.run("certificate", "copy", old["document"], "--json").expect(0).one
    station.run("certificate", "check", copy["pdf"]).expect(0, "genuine")
    assert plant.sql("SELECT serial FROM calstation_report.units") == [old["serial"]]
    assert calibrate(station).one["serial"] != old["serial"]


@pytest.mark.release
def test_a_released_station_syncs_while_the_plant_is_upgraded(plant):
    """With CALSTATION_WRITE_DUMP set, it also writes the dump for the test above."""
    old = plant.station("old", stepped=False)
    program, old.program = old.program, os.environ["CALSTATION_RELEASE"]
    plant.sql("DROP SCHEMA calstation, calstation_state, calstation_report CASCADE")
    old.execute([old.program, "plant", "init", plant.server.connection(plant.database)]).expect(0)
    calibrate(old)
    if "CALSTATION_WRITE_DUMP" in os.environ:
        DUMP.write_bytes(gzip.compress(dump(plant).encode()))
    plant.init(plant.database).expect(0)
    new = plant.station("new")
    for station in (new, old):
        calibrate(station)
    assert sync(old)["clashes"] == [] and plant.count("records") == 3
    old.program = program
    calibrate(old)
    old.run("records", "check").expect(0)
    assert len(assert_all_there_once(plant, [old, new])) == 4
