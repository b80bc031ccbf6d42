"""Checks the peer against literal frames and pymodbus, so its faults are not the station's."""

import contextlib
import json
import socket
import struct
import time

import pytest
import serial
from pymodbus.client import ModbusSerialClient
from pymodbus.utilities import computeCRC

from peer import Bench, Unit

PATIENCE = 20


def content(bench):
    return json.loads(bench.bench_file.read_text())


def keep_line_quiet():
    time.sleep(0.011)  # The pause that the manual demands.


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def frame(text):
    body = bytes.fromhex(text)
    return body + struct.pack(">H", computeCRC(body))


def open_slot(bench, baud=38400):
    return serial.Serial(content(bench)["slots"][0]["link"], baud, timeout=PATIENCE)


def send(port, request):
    keep_line_quiet()
    port.write(request)


class Master(contextlib.AbstractContextManager):
    def __init__(self, bench):
        self.client = ModbusSerialClient(content(bench)["slots"][0]["link"], baudrate=38400,
                                         timeout=PATIENCE, strict=False)
        assert self.client.connect()

    def __exit__(self, *_):
        self.client.close()

    def read(self, address, count=1):
        keep_line_quiet()
        return self.client.read_holding_registers(address, count, slave=16).registers

    def read_float(self, address):
        return struct.unpack("<f", struct.pack("<HH", *self.read(address, 2)))[0]

    def write(self, address, *words):
        keep_line_quiet()
        assert not self.client.write_registers(address, list(words), slave=16).isError()

    def command(self, value):
        self.write(0x60, value)
        until(lambda: self.read(0x60) != [value])
        return self.read(0x60)[0]


@contextlib.contextmanager
def dialogue(bench, role):
    port = int(content(bench)[role]["link"].rpartition(":")[2])
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as link:
        with link.makefile() as replies:
            def ask(*commands):
                link.sendall("".join(f"{command}\n" for command in commands).encode())
                return replies.readline().strip()
            yield ask


def test_literal_frames_at_the_units_own_rate(tmp_path):
    unit = Unit(0x4, serial="ABC", address=1, baud=28800)
    with Bench(tmp_path, [unit]) as bench, open_slot(bench, 28800) as port:
        send(port, bytes.fromhex("01 03 0000 0001 840A"))
        assert port.read(7) == frame("01 03 02 0B14")
        for request, reply in [("01 03 0005 0002", "01 03 04 4241 0043"),
                               ("01 03 0010 0002", "01 03 04 0000 42C8"),
                               ("01 03 FFFF 0002", "01 03 04 FFFF 0B14"),
                               ("01 10 0071 0002 04 2000 47F1", "01 10 0071 0002")]:
            send(port, frame(request))
            assert port.read(len(frame(reply))) == frame(reply)
        assert unit.value(0x71) == 123456
    assert bench.violations == []


@pytest.mark.parametrize("request_text, violation", [
    ("10 06 0073 0000", "function 0x06"),
    ("10 03 0000 0011", "oversize"),
    ("10 10 0070 000F 1E" + "00" * 30, "oversize"),
])
def test_bad_frames_meet_silence(tmp_path, request_text, violation):
    with Bench(tmp_path, [Unit()]) as bench, open_slot(bench) as port:
        send(port, frame(request_text))
        until(lambda: bench.violations)
        send(port, frame("10 03 0022 0002"))
        assert port.read(9) == frame("10 03 04 0003 0000")
    assert [violation in text for text in bench.violations] == [True]


def test_a_frame_inside_the_pause_is_ignored(tmp_path, monkeypatch):
    monkeypatch.setattr("peer.line.PAUSE", 3600)
    unit = Unit()
    with Bench(tmp_path, [unit]) as bench, open_slot(bench) as port:
        port.write(frame("00 10 0098 0001 02 0007") + frame("00 10 0098 0001 02 0008"))
        until(lambda: bench.violations)
    assert "early" in bench.violations[0]
    assert unit.value(0x98) == 7


def test_protection_saving_and_restart(tmp_path):
    unit = Unit(gain_error=-0.2)
    with Bench(tmp_path, [unit]) as bench, Master(bench) as master:
        master.write(0x88, 0x0000, 0x3FA0)
        assert master.read_float(0x88) == 1
        assert master.command(0x1212) == 0xFFFF
        assert master.command(0x0313) == 0
        master.write(0x88, 0x0000, 0x3FA0)
        master.write(0x00, 0x0B16)
        assert unit.saved_parameters is None
        assert (master.command(0x0001), master.command(0x1212)) == (0, 0)
        master.write(0x71, 0x1234)
        master.write(0x38, 1)
        until(lambda: unit.locked)
        assert master.read_float(0x10) == pytest.approx(230.94)
        assert master.read(0x22, 2) == [0, 0]
    assert unit.saves == {"parameters": 1, "nameplate": 1, "module": 0}
    assert unit.true_error_percent(1) == pytest.approx(0)
    assert bench.violations == ["slot 1: half of 0x0071 written"]


def test_a_level_reaches_the_reading_and_the_output(tmp_path):
    unit = Unit(0x4, gain_error=0.02, serial="A", settings={0x71: 2.0, 0x7A: 0x1200})
    with Bench(tmp_path, [unit], output_meter=True) as bench, Master(bench) as master:
        with dialogue(bench, "source") as ask:
            assert ask("OUT 10 V, 50 HZ", "OPER", "OPER?") == "1"
            assert ask("OUT 100 V, 50 HZ", "OPER?") == "0"
            assert ask("OPER", "ERR?").startswith("319,")
            assert ask("ERR?").startswith("1331,")
            assert ask("OPER", "*OPC?") == "1"
            assert ask("ISR?") == "4225"
        until(lambda: master.read_float(0x12) == pytest.approx(204, abs=0.01))
        assert master.read(0x32) == [1]
        with dialogue(bench, "output_meter") as ask:
            amps = float(ask("CONF:CURR:DC 0.1", "READ?"))
        assert amps * 1000 == pytest.approx(20.32 + unit.true_output_error(20.32), abs=0.001)
    assert bench.source.levels == [(10, 50), (100, 50)]
    assert bench.violations == []


def test_the_source_reports_a_careless_station(tmp_path):
    unit = Unit(0xA, serial="A", settings={0x73: 0})
    with Bench(tmp_path, [unit]) as bench, dialogue(bench, "source") as ask:
        bench.source.trip_at = 2
        assert ask("CUR_POST A20", "OUT 1 A, 50 HZ", "OPER", "OUT 2 A, 50 HZ", "OPER?") == "0"
        ask("OUT 0.1 A, 50 HZ", "OPER", "OPER?")
    expected = ["CUR_POST", "first level", "above 1.2", "after a trip"]
    assert all(part in text for part, text in zip(expected, bench.violations, strict=True))


def test_terminal_mode_on_a_serial_port(tmp_path):
    with Bench(tmp_path, [Unit()], "fluke-5522a", terminal_mode=True, serial_source=True) as bench:
        with serial.Serial(content(bench)["source"]["link"], 9600, timeout=PATIENCE) as port:
            port.write(b"CUR_POST A20\r\nOPER?\r\n")
            assert port.read_until(b"2> ") == b"CUR_POST A20\r\n1> OPER?\r\n0\r\n2> "
    assert bench.violations == []


def test_a_failure_in_a_thread_surfaces(tmp_path):
    with pytest.raises(ZeroDivisionError), Bench(tmp_path, [Unit()], terminal_mode=True) as bench:
        bench.source.commands["STBY"] = lambda: 1 / 0
        with dialogue(bench, "source") as ask:
            assert ask("STBY") == "STBY"
