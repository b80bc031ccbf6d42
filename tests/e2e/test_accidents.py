"""Ordinary accidents at one station, none of which may give one number to two things."""

import os
import shlex
import shutil
from pathlib import Path

import pytest
import truth
from station import ROOT, Station
from test_orders import load, orders


def calibrate(station):
    station.bench.call("swap")
    return station.calibrate()


def at_time(station, offset, command):
    station.environment |= {"FAKETIME_DONT_FAKE_MONOTONIC": "1",
                            "ASAN_OPTIONS": "verify_asan_link_order=0"}
    return station.execute(["faketime", "-m", "-f", offset, *command])


@pytest.mark.parametrize("accident", ["deleted", "empty", "older", "deleted with its anchor"])
def test_a_lost_or_older_database_is_refused(open_station, tmp_path, accident):
    station = open_station()
    database = station.data / "records.sqlite"
    calibrate(station).expect(0)
    station.run("records", "backup", tmp_path / "old").expect(0)
    pdf = Path(calibrate(station).expect(0).one["pdf"])
    issued = pdf.read_bytes()
    for path in station.data.glob("records.*" if "anchor" in accident else "records.sqlite*"):
        path.unlink()
    if accident == "empty":
        database.touch()
    if accident == "older":
        shutil.copy(tmp_path / "old/records.sqlite", database)
    for _ in range(2):
        calibrate(station).expect(2, "backup")
    assert truth.unit(station.bench)["unlocks"] == 0 and pdf.read_bytes() == issued


def test_a_clock_that_was_set_back_is_refused(open_station):
    station = open_station()
    calibrate(station).expect(0)
    at_time(station, "-30d", station.job_command("verify")).expect(2, "Set the clock")
    assert len(station.records()) == 1


def test_a_clock_that_once_ran_ahead_has_a_logged_way_out(open_station):
    station = open_station()
    ahead = station.job_command("calibrate", profile="230v-ma")
    serial = at_time(station, "+2d", ahead).expect(0).one["serial"]
    station.job("verify").expect(2, "records clock")
    station.run("records", "clock", "--operator", "Bo", "--reason", "Battery").expect(0)
    station.job("verify").expect(0)
    station.run("records", "log").expect(0, "Bo", "Battery")
    life = station.run("records", "show", serial, "--json").one
    assert [record["job"] for record in life["records"]] == ["calibrate", "verify"]


READERS = [("records", "check"), ("records", "log"), ("records", "export", "--format", "csv"),
           ("orders", "list"), ("report", "--simulated"),
           ("certificate", "unreleased"), ("account", "list"), ("reference", "list")]


def test_a_command_that_reads_makes_nothing(tmp_path):
    station = Station(tmp_path / "mistyped")
    station.run("records", "check").expect(2, "--data")
    station.run("records", "backup", tmp_path / "copy").expect(2, "--data")
    for words in READERS:
        station.run(*words)
    assert list(tmp_path.iterdir()) == []


def test_a_read_only_folder_can_be_read(open_station):
    station = open_station()
    line = calibrate(station).expect(0).one
    paths = [station.data, *station.data.rglob("*")]
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    # Without these, root would write there all the same.
    plain = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    for words in [*READERS, ("certificate", "key"), ("records", "show", line["serial"]),
                  ("certificate", "check", line["pdf"])]:
        station.execute(plain + station.command(*words)).expect(0)
    assert set(paths) == {station.data, *station.data.rglob("*")}
    for path in paths:
        path.chmod(path.stat().st_mode | 0o200)


def test_a_simulated_run_leaves_a_real_order_whole(open_station):
    station = open_station()
    load(station, "order,profile,serials\nPO-1,230v-ma,A1..A3\n").expect(0)
    assert station.calibrate("230v-ma", "--order", "PO-1").expect(0).one["serial"] == "A1"
    (line,) = orders(station)
    assert (line["done"], line["done_simulated"], line["serials_left"]) == (0, 1, 3)


def test_a_data_folder_on_a_network_is_named_as_unsafe(open_station):
    station = open_station()
    assert "NFS" not in calibrate(station).expect(0).err
    station.environment |= {"LD_PRELOAD": os.environ["CALSTATION_NETWORK_DISK"],
                            "ASAN_OPTIONS": "verify_asan_link_order=0"}
    calibrate(station).expect(0, "(NFS)", "Move it to a local disk")
    assert "(NFS)" in station.on_bench("doctor").out


def test_the_backup_timers_command_makes_a_backup(open_station, tmp_path):
    station = open_station()
    calibrate(station).expect(0)
    unit = (ROOT / "data/systemd/calstation-backup.service").read_text()
    command = shlex.split(unit.split("ExecStart=")[1].replace("$$", "$").replace("%%", "%"))
    station.environment |= {
        "PATH": f"{Path(os.environ['CALSTATION']).parent}:{os.environ['PATH']}",
        "CALSTATION_DATA": str(station.data), "CALSTATION_BACKUPS": str(tmp_path / "my backups")}
    station.execute(command).expect(0)
    (backup,) = (tmp_path / "my backups").iterdir()
    assert Station(backup).records() == station.records()
