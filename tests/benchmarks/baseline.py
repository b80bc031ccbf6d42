"""The plain way: pymodbus, one unit at a time, through the station's points and readings.

It keeps the unit's timing rules and polls where the station polls, but reads nothing back and
writes no record or certificate, all of which is in its favour.
"""

import logging
import socket
import struct
import time

from pymodbus.client import ModbusSerialClient

NOMINAL = 230.94
POINTS = [(1, 50), (1, 47.5), (1, 52.5), (1.2, 50), (0.5, 50), (0.005, 50), (0.1, 50)]
ADDRESS = 16

# pymodbus warns of every poll that a restarting unit leaves unanswered.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)


class Instrument:
    def __init__(self, link):
        host, port = link.removeprefix("tcp://").split(":")
        self.socket = socket.create_connection((host, int(port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.replies = self.socket.makefile()

    def send(self, command):
        self.socket.sendall(command.encode() + b"\r\n")

    def ask(self, query):
        self.send(query)
        return self.replies.readline()


class Meter(Instrument):
    """With the station's settings: one mains period, one zero, two readings in a query."""

    def configure(self):
        for command in ("CONF:CURR:DC 0.1", "CURR:DC:NPLC 1", "CURR:DC:ZERO:AUTO ONCE",
                        "SAMP:COUN 2"):
            self.send(command)

    def milliamperes(self):
        time.sleep(0.07)
        return 500 * sum(map(float, self.ask("READ?").split(",")))


class Source(Instrument):
    setting = None

    def apply(self, level, hertz):
        if self.setting != (level, hertz):
            self.send(f"OUT {level * NOMINAL:.6g} V, {hertz} HZ")
            self.send("OPER")
            while int(self.ask("ISR?")) & 4097 != 4097:
                time.sleep(0.01)
        self.setting = level, hertz
        time.sleep(0.07)


class Unit:
    def __init__(self, path):
        self.client = ModbusSerialClient(path, baudrate=38400, retries=0)
        # The constructor would round this down to whole seconds.
        self.client.params.timeout = 0.03
        self.client.connect()

    def read(self, address, count):
        time.sleep(0.0105)
        reply = self.client.read_holding_registers(address, count, slave=ADDRESS)
        return None if reply.isError() else reply.registers

    def write(self, address, words):
        time.sleep(0.0105)
        self.client.write_registers(address, words, slave=ADDRESS)

    def write_floats(self, address, *values):
        self.write(address, list(struct.unpack(f"<{2 * len(values)}H",
                                               struct.pack(f"<{len(values)}f", *values))))

    def drive(self, level, meter):
        self.write_floats(0x30, level)
        return meter.milliamperes()

    def command(self, value):
        self.write(0x60, [value])
        while self.read(0x60, 1) != [0]:
            pass

    def restart(self):
        self.write(0x38, [1])
        while self.read(0, 1) is None:
            pass

    def mean(self, count):
        values = []
        while len(values) < count:
            due = time.monotonic() + 0.04
            if words := self.read(0x12, 2):
                values.append(struct.unpack("<f", struct.pack("<HH", *words))[0])
            if len(values) < count:
                time.sleep(max(0, due - 0.0105 - time.monotonic()))
        return sum(values) / count


def calibrate(bench, slot):
    """Returns the unit's worst error in % of nominal, and its output's in mA."""
    source, unit = Source(bench["source"]["link"]), Unit(bench["slots"][slot]["link"])
    meter = Meter(bench["output_meter"]["link"])
    meter.configure()
    unit.command(0x0313)
    unit.write(0, [0x0B16])
    unit.write(5, list(struct.unpack("<11H", f"BASE-{slot}".encode().ljust(22, b"\0"))))
    unit.command(0x1212)
    unit.restart()
    source.apply(0.1, 50)
    assert abs(unit.mean(2) / NOMINAL - 0.1) < 0.01
    source.apply(1, 50)
    multiplier = NOMINAL / unit.mean(5)
    unit.command(0x0313)
    unit.write_floats(0x88, multiplier)
    time.sleep(0.07)
    unit.mean(5)
    unit.write(0x87, [0])
    low, high = unit.drive(4, meter), unit.drive(20, meter)
    gain = 16 / (high - low)
    unit.write_floats(0x8C, gain, 4 - gain * low)
    assert abs(meter.milliamperes() - 20) < 0.1
    unit.command(0x0001)
    unit.command(0x0909)
    unit.restart()
    output_errors = [abs(unit.drive(level, meter) - level) for level in (1, 4, 12, 20, 22)]
    unit.write(0x7A, [0x1210])
    unit.write(0x87, [1])
    output_errors.append(abs(meter.milliamperes() - 4 - 16 / 1.2))
    errors = []
    for level, hertz in POINTS:
        source.apply(level, hertz)
        errors.append(abs(100 * (unit.mean(5) / NOMINAL - level)))
    source.send("STBY")
    source.ask("OPER?")
    unit.client.close()
    source.socket.close()
    meter.socket.close()
    return max(errors), max(output_errors)
