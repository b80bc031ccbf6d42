"""Each fault that the virtual bench can inject is survived or named."""

import fcntl
import os
import resource

import pytest
import truth

# Transactions into a calibration: while adjusting, while verifying, and at the last point.
ADJUSTING, VERIFYING, LAST_POINT = 62, 135, 162

SURVIVED = [
    {"kind": kind, "probability": 0.05}
    for kind in ("lose-request", "lose-reply", "corrupt-request", "corrupt-reply", "late-reply",
                 "stale-reply", "duplicate-reply")
] + [
    {"kind": "duplicate-reply", "probability": 0.3, "delay_ms": 18},
    {"kind": "late-reply", "probability": 0.1, "delay_ms": 125},
    {"kind": "split-reply", "gap_ms": 20},
    {"kind": "echo"},
    {"kind": "batch"},
    {"kind": "unplug", "after": VERIFYING, "duration_ms": 300},
    {"kind": "ignore-write", "address": 0x88, "count": 1},
    {"kind": "no-restart", "count": 1},
    {"kind": "old-error"},
    {"kind": "old-error", "after": ADJUSTING},
    {"kind": "late-answer", "after": VERIFYING, "count": 1, "delay_ms": 4000},
    {"kind": "drop-connection", "after": VERIFYING},
]

NAMED = [
    ({"kind": "unplug", "after": VERIFYING, "duration_ms": 2500}, "link", "port"),
    ({"kind": "twin"}, "garbled", "Two units"),
    ({"kind": "twin", "stagger_ms": 8}, "garbled", "Two units"),
    ({"kind": "ignore-write", "address": 0x88}, "unit-disobeys",
     "acknowledged a write and ignored"),
    ({"kind": "ignore-write", "address": 0x05}, "unit-disobeys", "Serial number"),
    ({"kind": "save-lost", "what": "nameplate"}, "unit-disobeys", "did not persist"),
    ({"kind": "save-lost", "what": "parameters"}, "unit-disobeys", "did not persist"),
    ({"kind": "torn-save", "what": "parameters"}, "unit-disobeys", "did not persist"),
    ({"kind": "no-restart"}, "unit-disobeys", "does not restart"),
    ({"kind": "watchdog", "after": ADJUSTING}, "unit-disobeys", "restart"),
    ({"kind": "watchdog", "after": VERIFYING}, "unit-disobeys", "watchdog"),
    ({"kind": "swap-unit", "after": VERIFYING}, "unit-swapped", "swapped"),
    ({"kind": "moved-factory-registers"}, "register-map", "register map"),
    ({"kind": "moved-factory-registers", "decoy": True}, "register-map", "register map"),
    ({"kind": "nan-reading", "after": VERIFYING}, "bad-readings", "not a usable number"),
    ({"kind": "frozen-reading", "after": VERIFYING}, "bad-readings", "frozen"),
    ({"kind": "frozen-reading", "after": ADJUSTING}, "bad-readings", "frozen"),
    ({"kind": "frozen-reading", "after": LAST_POINT}, "bad-readings", "frozen"),
    ({"kind": "noisy-reading", "percent": 0.3}, "bad-readings", "noisy"),
    ({"kind": "overload", "after": VERIFYING, "count": 1}, "overload", "overload"),
    ({"kind": "open-input"}, "wiring", "wiring"),
    ({"kind": "trip", "after": ADJUSTING}, "source-tripped", "1500"),
    ({"kind": "trip", "after": VERIFYING, "silent": True}, "source-tripped", "dropped to standby"),
    ({"kind": "never-settle"}, "instrument", "did not settle"),
    ({"kind": "unsaved-cal", "after": VERIFYING}, "bench-unfit", "not saved"),
]


@pytest.mark.parametrize("fault", SURVIVED, ids=str)
def test_survived(open_station, fault):
    station = open_station()
    station.bench.call("fault", **fault)
    station.calibrate().expect(0)
    assert truth.unit(station.bench)["faults_fired"] > 0
    assert truth.worst_error(station.bench) < 0.03
    truth.assert_safe(station.bench)


@pytest.mark.parametrize("fault, cause, words", NAMED, ids=lambda value: str(value)[:70])
def test_named(open_station, fault, cause, words):
    station = open_station()
    station.bench.call("fault", **fault)
    line = station.calibrate().expect(3).one
    assert (line["verdict"], line["cause"], line["pdf"]) == ("aborted", cause, None), line["reason"]
    assert words in line["reason"]
    truth.assert_safe(station.bench)
    if cause == "register-map":
        assert truth.unit(station.bench)["saves"]["parameters"] == 0
    if fault["kind"] == "twin":
        assert truth.unit(station.bench)["unlocks"] == 0

    station.bench.call("clear-faults")
    retry = station.calibrate().expect(0).one
    if truth.unit(station.bench)["saves"]["nameplate"] == 1 and cause != "unit-swapped":
        assert line["serial"] in (retry["serial"], None) or fault.get("address") == 0x05


def test_an_old_error_is_kept_in_the_record(open_station):
    station = open_station()
    station.bench.call("fault", kind="old-error")
    assert any("error queue" in remark for remark in station.calibrate().one["remarks"])


def test_an_error_bit_fails_the_unit(open_station):
    station = open_station()
    station.bench.call("fault", kind="error-bit", bit=4, after=VERIFYING, count=1)
    station.calibrate().expect(1, "ADC samples were lost (bit 4)")


@pytest.mark.parametrize("fault, words", [
    ({"kind": "overload-value"}, "overloaded"),
    ({"kind": "open-output"}, "does not follow the output"),
    ({"kind": "overload-value", "instrument": "reference_meter"}, "overloaded"),
    ({"kind": "wrong-terminal"}, "wrong current terminal"),
], ids=str)
def test_meters_and_terminals(open_station, fault, words):
    station = open_station(model="1a5a-ma", complete=True)
    station.bench.call("fault", **fault)
    assert words in station.calibrate("1a5a-ma").expect(3).one["reason"]
    assert truth.unit(station.bench)["saves"]["parameters"] == 0
    truth.assert_safe(station.bench)


def test_a_wrong_model_holds_the_batch_at_the_opening_level_and_can_be_renamed(open_station):
    station = open_station(units=[{"model": "400v-ma"}, {"model": "100v-ma"}])
    right, wrong = station.calibrate("400v-ma").expect(3).lines
    assert "wrong model" in wrong["reason"] and "slot 2" in right["reason"]
    assert truth.unit(station.bench, 2)["max_level"] < 0.41

    station.bench.call("remove", slot=1)
    station.calibrate("100v-ma", yes=False).expect(2, "--yes")
    corrected = station.calibrate("100v-ma").lines[1]
    assert (corrected["verdict"], corrected["serial"], corrected["attempt"]) == (
        "pass", wrong["serial"], 2)
    assert truth.unit(station.bench, 2)["hardware_type"] == 0x0B14
    station.bench.call("reset-counters")
    station.calibrate("400v-ma").expect(2, "wrong model")
    assert station.bench.call("source")["changes"] == 0


def test_an_empty_or_silent_slot_does_not_stop_the_others(open_station):
    station = open_station(units=[None, {}, {}])
    station.bench.call("fault", kind="lose-reply", slot=3, after=VERIFYING)
    empty, good, silent = station.calibrate().expect(3).lines
    assert "empty" in empty["reason"] and empty["serial"] is None
    assert (good["verdict"], silent["cause"]) == ("pass", "no-answer")
    assert len(station.records()) == 2


def test_a_port_that_is_held_or_missing(open_station):
    station = open_station()
    holder = os.open(station.bench.slot_path(1), os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(holder, fcntl.LOCK_EX)
    station.calibrate().expect(2, "another program holds this port")
    os.close(holder)
    station.edit_bench(lambda bench: bench["slots"][0].update(link="/dev/calstation-test-none"))
    station.calibrate().expect(2, "no such port")


def test_a_port_that_the_user_may_not_open(open_station):
    station = open_station()
    os.chmod(station.bench.slot_path(1), 0)
    # Root opens anything, unless it gives up that right.
    drop = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    station.execute(drop + station.job_command("calibrate", profile="230v-ma")).expect(2, "dialout")


@pytest.mark.parametrize("kind", ["stuck-operate", "mute"])
def test_standby_that_cannot_be_confirmed_is_shouted(open_station, kind):
    station = open_station()
    station.bench.call("fault", kind=kind, after=VERIFYING)
    process = station.start(station.job_command("calibrate", profile="230v-ma"))
    assert process.wait() == 3
    # The guardian goes on trying, and succeeds once the source obeys again.
    station.bench.call("clear-faults")
    out, err = process.communicate()
    assert "!!!!!!!!" in err and "DANGER: THE SOURCE MAY STILL BE LIVE" in err
    assert '"verdict":"aborted"' in out and '"pdf":null' in out
    assert not station.bench.call("source")["operate"]


def test_a_full_disk_stops_the_job_and_no_certificate_lacks_its_record(open_station):
    outcomes = set()
    for kilobytes in [*range(40, 300, 40), 2000]:
        station = open_station()
        station.data = station.data / str(kilobytes)
        assert station.records() == []
        limit = (kilobytes * 1024,) * 2
        run = station.execute(station.job_command("calibrate", profile="230v-ma"),
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
        truth.assert_safe(station.bench)
        station.on_bench("recover").expect(0)
        passed = [record for record in station.records() if record["verdict"] == "pass"]
        files = list(station.data.glob("documents/*/*.pdf"))
        assert len(files) <= len(passed) and (run.status == 0) == bool(files)
        outcomes.add((run.status, bool(passed)))
    assert {(3, False), (0, True)} <= outcomes


def test_a_record_whose_files_cannot_be_written_gets_them_later(open_station):
    station = open_station()
    obstacle = station.write("documents", {})
    station.calibrate().expect(3, "certificate copy")
    (record,) = station.records()
    assert record["verdict"] == "pass"
    obstacle.unlink()
    station.run("certificate", "copy", record["document"]).expect(0)
    assert len(list(station.data.glob("documents/*/*.pdf"))) == 1


@pytest.mark.parametrize("fault", [
    {"kind": "save-lost", "what": "nameplate"}, {"kind": "moved-factory-registers"},
    {"kind": "twin"},
], ids=str)
def test_a_unit_that_left_the_batch_unproven_holds_the_level_down(open_station, fault):
    station = open_station(units=[{"model": "400v-ma"}, {"model": "57v-ma"}])
    station.bench.call("fault", slot=2, **fault)
    assert "slot 2" in station.calibrate("400v-ma").expect(3).lines[0]["reason"]
    assert truth.unit(station.bench, 2)["max_level"] < 0.7


def test_a_named_unit_that_left_the_batch_and_reads_right_stops_nobody(open_station):
    station = open_station(units=2)
    station.bench.call("fault", kind="error-bit", slot=2, bit=5)
    assert [line["verdict"] for line in station.calibrate().expect(1).lines] == ["pass", "fail"]
