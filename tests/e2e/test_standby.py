"""However a job ends, the source goes to standby."""

import json
import os
import signal
import socket
import sqlite3
from contextlib import closing

import pytest
import truth
from station import finish


def start_and_wait_until_live(station, **options):
    process = station.start(station.job_command("calibrate", profile="230v-ma"), **options)
    truth.wait_for(lambda: (source := station.bench.call("source"))["operate"]
                   and source["level"] > 200)
    return process


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGTSTP"])
def test_a_signal_stops_the_job_in_order(open_station, name):
    station = open_station(stepped=False, units=2)
    process = start_and_wait_until_live(station)
    process.send_signal(getattr(signal, name))
    assert [line["cause"] for line in finish(process).expect(3).lines] == ["stopped"] * 2
    truth.assert_safe(station.bench, (1, 2))
    assert [record["verdict"] for record in station.records()] == ["aborted"] * 2
    assert station.on_bench("recover").expect(0).lines == []


@pytest.mark.parametrize("scenario", [
    {}, {"source": "fluke-5522a", "source_link": "serial", "terminal_mode": True},
    {"source": "fluke-5522a", "source_on_gpib": True},
], ids=str)
def test_the_guardian_outlives_a_kill_of_the_whole_process_group(open_station, scenario):
    station = open_station(stepped=False, **scenario)
    process = start_and_wait_until_live(station, start_new_session=True)
    os.killpg(process.pid, signal.SIGKILL)
    finish(process).expect(-signal.SIGKILL, "guardian has put the source in standby")
    assert not station.bench.call("source")["operate"]
    assert station.on_bench("recover").expect(0).one["cause"] == "interrupted"
    truth.assert_safe(station.bench)


def test_a_terminal_that_does_not_read_cannot_keep_the_source_live(open_station):
    station = open_station(stepped=False)
    process = station.start(station.job_command("calibrate", "--trace", profile="230v-ma"),
                            pipesize=4096)
    truth.wait_for(lambda: station.bench.call("source")["level"] > 250)
    process.terminate()
    truth.wait_for(lambda: not station.bench.call("source")["operate"])
    assert len(finish(process).err) > 4096


def test_the_interlock(open_station):
    station = open_station(stepped=False, interlock=True)
    process = start_and_wait_until_live(station)
    station.bench.call("interlock", closed=False)
    assert finish(process).expect(3).one["cause"] == "interlock"
    truth.assert_safe(station.bench)
    station.bench.call("reset-counters")
    station.calibrate().expect(2, "interlock is open")
    assert station.bench.call("source")["changes"] == 0


def test_a_second_job_cannot_take_a_bench_that_is_in_use(open_station):
    station = open_station(stepped=False, settle=5)
    process = start_and_wait_until_live(station)
    assert station.on_bench("recover").expect(0).lines == []
    station.calibrate().expect(2, "another program holds")
    assert station.bench.call("source")["operate"]
    process.terminate()
    finish(process).expect(3)


@pytest.mark.parametrize("fault", [
    {"kind": "lose-reply"}, {"kind": "unplug", "duration_ms": 3000}, {"kind": "nan-reading"},
], ids=str)
def test_an_error_reaches_standby_within_a_second_of_the_benchs_own_clock(open_station, fault):
    station = open_station()
    station.bench.call("fault", after=135, **fault)
    station.calibrate().expect(3)
    source = station.bench.call("source")
    assert 0 < source["standby_at_us"] - source["fault_at_us"] <= 1_000_000


def test_doctor_and_trace(open_station):
    station = open_station(units=3, output_meter="keysight-34461a")
    findings = station.on_bench("doctor").expect(0).lines
    assert {finding["level"] for finding in findings} == {"ok"}
    station.bench.call("fault", kind="lose-reply", slot=1, probability=0.3)
    station.bench.call("fault", kind="batch", slot=2)
    station.bench.call("fault", kind="echo", slot=2)
    station.bench.call("remove", slot=3)
    station.bench.call("fault", kind="wrong-identity", instrument="output_meter")
    station.edit_bench(lambda bench: bench["source"].update(due="2020-01-01"))
    run = station.on_bench("doctor", "--trace").expect(2, "> *IDN?", "> 10 03 00 00 00 01",
                                                       "< 10 03")
    bad = {(f["subject"], f["check"]): f for f in run.lines if f["level"] != "ok"}
    assert set(bad) == {("source", "due"), ("output_meter", "identity"), ("slots[1]", "link"),
                        ("slots[2]", "link"), ("slots[3]", "identity")}
    assert 0.1 < bad["slots[1]", "link"]["error_rate"] < 0.5
    assert "echoes" in bad["slots[2]", "link"]["text"]
    assert station.bench.call("source")["changes"] == 0 == truth.unit(station.bench)["unlocks"]


def test_a_stop_does_not_wait_for_a_locked_database(open_station):
    station = open_station(stepped=False)
    process = station.start(station.job_command("calibrate", profile="230v-ma"))
    truth.wait_for(lambda: station.bench.call("source")["operate"])
    with closing(sqlite3.connect(station.data / "records.sqlite", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert any("Save, lock" in line for line in process.stderr)
        process.terminate()
        truth.wait_for(lambda: not station.bench.call("source")["operate"])
    # Had the job waited the lock out, the journal's failure would be on record instead.
    assert finish(process).expect(3).one["cause"] == "stopped"


def test_recover_secures_a_source_that_no_journal_speaks_of(open_station):
    station = open_station()
    host, port = json.loads(station.bench_file.read_text())["source"]["link"][6:].split(":")
    with socket.create_connection((host, int(port))) as source:
        source.sendall(b"OUT 10 V, 50 HZ\r\nOPER\r\n")
        truth.wait_for(lambda: station.bench.call("source")["operate"])
    station.on_bench("recover").expect(0)
    assert not station.bench.call("source")["operate"]
