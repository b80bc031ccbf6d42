"""Kills and power cuts at any moment. soak.py has the full sweeps; these are samples of them."""

import signal

import pytest
import sequences
import soak
import truth
from station import finish


@pytest.mark.parametrize("cut", soak.CUTS)
@pytest.mark.parametrize("job", soak.JOBS)
def test_a_sample_of_the_sweep(job, cut):
    assert soak.sweep(job, cut, stride=37, first=14)["aborted"] > 0


@pytest.mark.parametrize("first", range(1, 61, 15))
def test_random_faults_give_no_false_pass(first):
    outcomes = [soak.random_run(seed) for seed in range(first, first + 15)]
    assert len(set(outcomes)) > 1


@pytest.mark.slow
@pytest.mark.parametrize("first", range(1, 21, 5))
def test_a_sample_of_the_sequences(first):
    assert sum(sequences.sequence(seed)["passes"] for seed in range(first, first + 5)) > 0


@pytest.mark.parametrize("seed", [143, 529, 1151, 1406])
def test_sequences_that_end_in_rare_corners(seed):
    assert sequences.sequence(seed)["jobs"] > 0


def test_a_good_unit_passes_on_a_lossy_line():
    assert [soak.lossy_run(seed) for seed in range(1, 6)] == ["pass"] * 5


@pytest.mark.parametrize("job, transaction", [
    ("calibrate", 16), ("calibrate", 23), ("calibrate", 110), ("rework", 130), ("module", 75),
])
def test_a_real_kill_in_real_time(open_station, job, transaction):
    station = open_station(**soak.Sweep.SCENARIOS[job])
    subject = soak.Sweep(station, job)
    before = subject.load()
    real = type(station)(station.data, station.bench, stepped=False)
    process = real.start(real.job_command(job, profile=subject.profile))
    station.bench.call("fault", kind="cut-station", after=transaction, pid=process.pid)
    finish(process).expect(-signal.SIGKILL)
    assert not station.bench.call("source")["operate"]
    lines = real.on_bench("recover").expect(0).lines
    assert [line["cause"] for line in lines] == ["interrupted"]
    subject.check(before, lines)


def kill_when(station, done, *words):
    """Kills calibrations ever later, until one has got as far as `done` says."""
    for transaction in range(10, 400):
        station.bench.call("swap")
        station.bench.call("poke", registers=soak.OWNER)
        station.bench.call("reset-counters")
        station.bench.call("fault", kind="cut-station", after=transaction)
        station.calibrate("230v-ma", *words).expect(-signal.SIGKILL)
        if done(truth.unit(station.bench)):
            return transaction
        station.on_bench("recover").expect(0)
    raise AssertionError("the job never got that far")


def test_a_retry_recovers_first_and_keeps_the_serial(open_station):
    station = open_station()
    station.bench.call("fault", kind="cut-station", after=70)
    station.calibrate().expect(-signal.SIGKILL)
    state = truth.unit(station.bench)
    assert not state["locked"]
    line = station.calibrate().expect(0, "interrupted run").one
    assert (line["serial"], line["attempt"]) == (state["serial"], 2)
    assert [record["verdict"] for record in station.records()] == ["aborted", "pass"]


def test_a_number_that_reached_no_unit_can_be_given_again(open_station):
    station = open_station()
    kill_when(station, lambda state: not state["locked"], "--serial", "LABEL-1")
    station.on_bench("recover").expect(0)
    assert station.calibrate("230v-ma", "--serial", "LABEL-1").expect(0).one["serial"] == "LABEL-1"


def test_recovery_leaves_another_unit_alone_and_waits_for_the_right_one(open_station):
    station = open_station()
    station.calibrate().expect(0)
    station.bench.call("poke", registers=soak.OWNER)
    before = truth.unit(station.bench)
    station.bench.call("reset-counters")
    for transaction in range(60, 400):
        station.bench.call("fault", kind="cut-station", after=transaction)
        station.calibrate().expect(-signal.SIGKILL)
        if truth.unit(station.bench)["saves"]["parameters"]:
            break
        station.on_bench("recover").expect(0)
    # Taking the unit out cuts its power, and the table is lost.
    station.bench.call("corrupt", what="parameters")
    station.bench.call("swap", unit={"returned": True})
    station.bench.call("poke", registers={"0x0070": 0x0410})
    station.on_bench("recover").expect(3, before["serial"], "another unit")
    other = truth.unit(station.bench)
    assert (other["unlocks"], other["restarts"]) == (0, 0)

    station.bench.call("insert", slot=1, id=before["id"])
    station.on_bench("recover").expect(0, "locked and in order")
    assert truth.unit(station.bench)["stored"] == before["stored"]
    assert station.on_bench("recover").expect(0).lines == []


def test_a_unit_that_is_gone_can_be_given_up(open_station):
    station = open_station()
    station.bench.call("fault", kind="cut-station", after=80)
    station.calibrate().expect(-signal.SIGKILL)
    station.bench.call("remove")
    station.on_bench("recover").expect(3, "--give-up")
    station.on_bench("recover", "--give-up").expect(0)
    assert station.on_bench("recover").expect(0).lines == []
    assert [record["cause"] for record in station.records()] == ["interrupted"]
