"""The manual's statements on the line and the protocol, and this project's on the UART timeout."""

import pytest

from masters import RawMaster
from test_bench_support import (
    LINE, MULTIPLIER, RANGE, SAVE_PARAMETERS, UNLOCK, read_reply, read_request, with_crc,
)

TIMEOUT, FORMAT = 0x98, 0x99
REQUEST, REPLY = read_request(LINE), read_reply(0x0410)
frames_only = pytest.mark.parametrize("master", [RawMaster], ids=["raw"])


def store(unit, register, *words):
    unit.set(register, *words)
    assert unit.command(SAVE_PARAMETERS) == 0
    unit.restart()


def test_default_is_address_16_at_38400_8n1(start):
    unit = start(hardware_type=None)
    assert (unit.word(LINE), unit.word(FORMAT)) == (0x0410, 0)
    unit.move(17)
    assert unit.read(LINE, 1) is None


@pytest.mark.parametrize("baud, address", [
    (9600, 1), (19200, 2), (28800, 247), (38400, 248), (57600, 249), (115200, 100)])
def test_rates_and_addresses(unit, baud, address):
    line = baud // 9600 << 8 | address
    store(unit, LINE, line)
    assert unit.read(LINE, 1) is None
    unit.move(address, baud)
    assert unit.word(LINE) == line


@pytest.mark.parametrize("code", [1, 2, 4, 6])
def test_uart_formats(unit, code):
    store(unit, FORMAT, code)
    assert unit.word(FORMAT) == unit.call("inspect")["uart_format"] == code


def test_line_settings_act_only_after_a_save_and_a_restart(unit):
    unit.set(LINE, 0x0211)
    unit.restart()
    assert unit.word(LINE) == 0x0410
    unit.set(LINE, 0x0211)
    unit.set(FORMAT, 2)
    unit.command(SAVE_PARAMETERS)
    assert (unit.word(LINE), unit.call("inspect")["uart_format"]) == (0x0211, 0)


@pytest.mark.parametrize("line", [0x0500, 0x00FA])
def test_unusable_line_settings_give_way_to_the_defaults(unit, line):
    store(unit, LINE, line)
    assert unit.word(LINE) == line


def test_j2_at_start_forces_the_default_line_and_leaves_the_table(start):
    unit = start(j2=True)
    unit.set(FORMAT, 4)
    store(unit, LINE, 0x0211)
    assert (unit.word(LINE), unit.word(FORMAT), unit.errors()) == (0x0211, 4, set())
    unit.call("j2", closed=False)
    assert (unit.word(LINE), unit.call("inspect")["uart_format"]) == (0x0211, 0)
    unit.restart()
    unit.move(17, 19200)
    assert unit.word(LINE) == 0x0211


def test_broadcast_is_executed_and_not_answered(unit):
    unit.move(0)
    assert unit.write(RANGE, 1) is None and unit.read(RANGE, 1) is None
    unit.move(16)
    assert unit.word(RANGE) == 1


@frames_only
def test_crc_is_the_standard_one_low_byte_first(unit):
    assert unit.exchange(bytes.fromhex("100300700001 8690")) == bytes.fromhex("1003020410 474B")
    assert unit.exchange(bytes.fromhex("100300700001 9086")) == b""


@frames_only
def test_only_functions_3_and_16_exist_and_there_are_no_exceptions(unit):
    for function in {*range(0x30), 0x83, 0x90} - {3}:
        assert unit.exchange(with_crc(bytes([16, function, 0, RANGE, 0, 1]))) == b""
    assert unit.word(RANGE) == 0


@frames_only
def test_write_whose_length_disagrees_with_its_count_is_ignored(unit):
    for tail in ("0002 02 0001", "0002 04 0001", "0001 04 0001", "0001 02 0001 0000", "0000 00"):
        assert unit.exchange(with_crc(bytes.fromhex("10 10 0073" + tail))) == b""
    assert unit.word(RANGE) == 0


def test_absent_register_reads_ffff_and_acknowledges_a_write(unit):
    present = {*range(0x18), *range(0x20, 0x24), 0x30, 0x31, 0x32, 0x38, 0x40, 0x41, 0x42, 0x60,
               *range(0x70, 0x90), 0x98, 0x99}
    unit.command(UNLOCK)
    for register in (0x18, 0x43, 0x90, 0x9A, 0x8000):
        assert unit.write(register, 0)
    words = [word for first in range(0, 0xB0, 16) for word in unit.read(first, 16)]
    assert {register for register, word in enumerate(words) if word != 0xFFFF} == present
    assert unit.word(0x8000) == 0xFFFF


def test_protected_register_acknowledges_a_write_and_stays(unit):
    assert unit.write(MULTIPLIER, 0, 0x3FC0)
    assert unit.float(MULTIPLIER) == 1


def test_addresses_wrap_within_a_request(unit):
    assert unit.read(0xFFFE, 3) == [0xFFFF, 0xFFFF, 0x0B14]
    unit.command(UNLOCK)
    unit.set(0xFFFF, 1, 0x0B16)
    assert unit.word(0) == 0x0B16


def test_buffer_holds_16_registers_read_and_14_written(unit):
    unit.command(UNLOCK)
    assert len(unit.read(0, 16)) == 16 and unit.read(0, 17) is None
    assert unit.write(0, *[14] * 14) and unit.write(0, *[15] * 15) is None
    assert unit.word(0) == 14


@frames_only
def test_frame_that_overflows_the_buffer_is_forgotten(unit):
    assert unit.port.exchange(bytes(200) + REQUEST, 100) == b""
    assert unit.exchange(REQUEST) == REPLY


def test_low_word_is_at_the_lower_address(start):
    unit = start(hardware_type=None)
    assert unit.read(0x22, 2) == [3, 0]
    assert unit.read(0x71, 2) == [0x0000, 0x3F80]


@frames_only
@pytest.mark.parametrize("pause, reply", [(9, b""), (10, REPLY)])
def test_10_ms_must_pass_after_any_traffic(unit, pause, reply):
    unit.port.exchange(read_request(LINE, address=9), 2.1 + pause)
    assert unit.exchange(REQUEST) == reply


@frames_only
@pytest.mark.parametrize("baud", [9600, 115200])
def test_request_is_processed_after_5_ms_whatever_the_rate(unit, baud):
    store(unit, LINE, baud // 9600 << 8 | 16)
    unit.move(16, baud)
    ((after, reply),) = unit.port.transmit(REQUEST, 50)
    assert after == pytest.approx(5 + 10_000 * len(REQUEST + reply) / baud, abs=0.01)


@frames_only
def test_uart_timeout_is_how_long_the_rest_of_a_request_is_awaited(unit):
    def in_two_pieces(gap):
        return unit.port.exchange(REQUEST[:3], gap) + unit.exchange(REQUEST[3:])

    unit.set(TIMEOUT, 40)
    assert in_two_pieces(20) == b""
    store(unit, TIMEOUT, 40)
    assert (in_two_pieces(20), in_two_pieces(60)) == (REPLY, b"")


@frames_only
def test_noise_does_not_block_a_unit_with_a_long_uart_timeout(unit):
    store(unit, TIMEOUT, 0xFFFF)
    for noise in (b"\x10\x03", bytes(range(35))):
        assert unit.exchange(noise) + unit.exchange(REQUEST) == REPLY
