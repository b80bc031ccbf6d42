"""The timing of a line, the stepped clock and the faults of an adapter."""

import pytest
import serial

from test_bench_support import (  # noqa: F401
    COMMAND, LINE, RANGE, RESTART, SAVE_PARAMETERS, read_reply, read_request, start_fixture,
    with_crc, write_request,
)

REQUEST = read_request(LINE)
REPLY = read_reply(0x0410)


def turnaround(baud):
    return pytest.approx(5 + 10_000 * (len(REQUEST) + len(REPLY)) / baud, abs=0.01)


@pytest.fixture
def rig(start):
    return start()


@pytest.mark.parametrize("baud", [9600, 28800, 115200])
def test_unit_answers_at_its_own_rate_after_the_wire_time(rig, baud):
    line = baud // 9600 << 8 | 16
    rig.call("poke", registers={"0x0070": line})
    assert rig.unit.exchange(REQUEST) == b""
    assert rig.master(1, baud).transmit(REQUEST, 50) == [(turnaround(baud), read_reply(line))]


@pytest.mark.parametrize("pause, reply, early", [(9.99, b"", 1), (10, REPLY, 0)])
def test_10_ms_must_pass_after_a_reply(rig, pause, reply, early):
    rig.unit.port.write(REQUEST)
    rig.clock.advance(rig.clock.now + 50_000)
    assert rig.unit.take() == REPLY
    rig.clock.wait(pause)
    assert rig.unit.exchange(REQUEST) == reply
    assert rig.call("inspect")["early_frames"] == early


@pytest.mark.parametrize("gap, reply", [(5, REPLY), (7, b"")])
def test_5_ms_of_silence_ends_a_frame(rig, gap, reply):
    assert rig.unit.exchange(REQUEST[:4], gap) + rig.unit.exchange(REQUEST[4:]) == reply


def test_save_shows_as_in_progress_and_restart_is_deaf(rig):
    rig.unit.exchange(write_request(COMMAND, SAVE_PARAMETERS), 21)
    assert rig.unit.read(COMMAND) == [SAVE_PARAMETERS]
    assert rig.unit.read(COMMAND) == [0]
    rig.unit.write(RESTART, 1)
    assert rig.unit.exchange(REQUEST, 300) == b""
    assert rig.unit.exchange(REQUEST) == REPLY


def test_time_stands_still_and_goes_on_after_the_clock_is_let_go(rig):
    rig.clock.wait(3_600_000)
    stood_at = rig.clock.now
    rig.clock.advance(5)
    assert rig.clock.now == rig.call("source")["now_us"] == stood_at
    rig.clock.close()
    rig.unit.port.timeout = 60
    rig.unit.port.write(REQUEST)
    assert rig.unit.port.read(len(REPLY)) == REPLY
    assert rig.call("source")["now_us"] > stood_at


@pytest.mark.parametrize(
    "kind, executed", [("lose-request", 0), ("corrupt-request", 0), ("lose-reply", 1)]
)
def test_lost_frames(rig, kind, executed):
    rig.fault(kind, after=1, count=1)
    assert rig.unit.exchange(REQUEST) == REPLY
    assert rig.unit.exchange(write_request(RANGE, 1)) == b""
    assert rig.unit.read(RANGE) == [executed]
    state = rig.call("inspect")
    assert (state["transactions"], state["faults_fired"]) == (3, 1)


def test_probability_is_seeded(start):
    def losses(seed):
        rig = start(seed=seed)
        rig.fault("lose-reply", probability=0.3)
        return [rig.unit.exchange(REQUEST) == b"" for _ in range(100)]

    assert losses(1) == losses(1) != losses(2)
    assert 15 < sum(losses(1)) < 45


@pytest.mark.parametrize("kind", ["corrupt-reply", "twin"])
def test_garbled_reply(rig, kind):
    rig.fault(kind)
    reply = rig.unit.exchange(REQUEST)
    assert len(reply) == len(REPLY) and reply != with_crc(reply[:-2])
    rig.call("clear-faults")
    assert rig.unit.exchange(REQUEST) == REPLY


@pytest.mark.parametrize(
    "kind, keys, arrivals",
    [
        ("late-reply", {"delay_ms": 100}, [(108.9, REPLY)]),
        ("duplicate-reply", {"delay_ms": 20}, [(8.9, REPLY), (28.9, REPLY)]),
        ("split-reply", {"gap_ms": 30}, [(8.9, REPLY[:3]), (38.9, REPLY[3:])]),
        ("echo", {}, [(2.1, REQUEST), (8.9, REPLY)]),
        ("twin", {"stagger_ms": 10}, [(8.9, REPLY), (20.7, REPLY)]),
    ],
)
def test_delivery(rig, kind, keys, arrivals):
    rig.fault(kind, **keys)
    assert [(round(at, 1), data) for at, data in rig.unit.transmit(REQUEST, 200)] == arrivals


def test_batches_fall_on_16_ms_ticks(rig):
    rig.fault("batch")
    rig.clock.wait(16 - rig.clock.now % 16_000 / 1000 + 8)
    assert rig.unit.transmit(REQUEST, 50) == [(8, REPLY[:3]), (24, REPLY[3:])]


def test_later_request_overtakes_a_late_reply(rig):
    rig.fault("late-reply", delay_ms=100, count=1)
    assert rig.unit.exchange(REQUEST) == b""
    assert rig.unit.exchange(read_request(RANGE)) == read_reply(0) + REPLY


def test_stale_reply_comes_before_the_next(rig):
    rig.fault("stale-reply", count=1)
    assert rig.unit.exchange(REQUEST, 1000) == b""
    assert rig.unit.exchange(read_request(RANGE)) == REPLY + read_reply(0)


@pytest.mark.parametrize("keys", [{"duration_ms": 500}, {}])
def test_unplugged_adapter_comes_back_under_the_same_name(rig, keys):
    rig.fault("unplug", **keys)
    with pytest.raises(serial.SerialException):
        rig.unit.exchange(REQUEST)
    rig.clock.wait(499)
    assert not rig.bench.slot_path(1).is_symlink()
    rig.clock.wait(1)
    assert rig.bench.slot_path(1).exists() == bool(keys)
    rig.call("clear-faults")
    assert rig.master(1).exchange(REQUEST) == REPLY
