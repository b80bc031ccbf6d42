"""What the tests of the virtual bench share: a master and instrument links on the stepped clock."""

import contextlib
import json
import select
import socket
import struct
from urllib.parse import urlparse

import pytest
import serial
from pymodbus.utilities import computeCRC

from virtual_bench import VirtualBench, connect_unix

RMS, STATUS, ERRORS, OUTPUT, RESTART, COMMAND = 0x12, 0x20, 0x22, 0x30, 0x38, 0x60
LINE, RANGE, MULTIPLIER = 0x70, 0x73, 0x88
UNLOCK, SAVE_PARAMETERS, SAVE_NAMEPLATE, SAVE_MODULE = 0x0313, 0x0001, 0x1212, 0x1414


def with_crc(body):
    return body + struct.pack(">H", computeCRC(body))


def read_request(register, count=1, address=16):
    return with_crc(struct.pack(">BBHH", address, 3, register, count))


def read_reply(*words):
    return with_crc(struct.pack(f">BBB{len(words)}H", 16, 3, 2 * len(words), *words))


def write_request(register, *words, address=16):
    count = len(words)
    return with_crc(struct.pack(f">BBHHB{count}H", address, 16, register, count, 2 * count, *words))


def to_words(value):
    return struct.unpack("<HH", struct.pack("<f", value))


def to_float(words):
    return struct.unpack("<f", struct.pack("<HH", *words))[0]


class Clock:
    def __init__(self, path):
        with connect_unix(path) as connection:
            self.stream = connection.makefile("rw")
        self.now = 0
        self.advance(0)

    def advance(self, until):
        self.stream.write(f"advance {until}\n")
        self.stream.flush()
        answer = self.stream.readline()
        if not answer:
            raise ConnectionResetError("the bench closed the clock")
        self.now = int(answer)

    def wait(self, milliseconds):
        until = self.now + round(1000 * milliseconds)
        while self.now < until:
            self.advance(until)

    def close(self):
        self.stream.close()


class Link:
    """A serial port or a TCP connection, as a bench file names it."""

    def __init__(self, clock, name, baud):
        self.clock = clock
        if name.startswith("/"):
            self.port = serial.Serial(name, baud, timeout=0)
        else:
            url = urlparse(name)
            with socket.create_connection((url.hostname, url.port)) as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.port = connection.makefile("rwb", buffering=0)

    def take(self):
        return self.port.read(4096) if select.select([self.port], [], [], 0)[0] else b""

    def transmit(self, data, milliseconds):
        """Sends, then returns each arrival within that time as (milliseconds later, bytes)."""
        began = self.clock.now
        until = began + round(1000 * milliseconds)
        self.port.write(data)
        arrivals = []
        while self.clock.now < until:
            self.clock.advance(until)
            if received := self.take():
                arrivals.append(((self.clock.now - began) / 1000, received))
        return arrivals

    def exchange(self, data, milliseconds=80):
        return b"".join(received for _, received in self.transmit(data, milliseconds))

    def close(self):
        self.port.close()


class Master(Link):
    address = 16

    def read(self, register, count=1):
        reply = self.exchange(read_request(register, count, self.address))
        assert reply == with_crc(reply[:-2])
        return list(struct.unpack(f">{count}H", reply[3:-2]))

    def read_float(self, register):
        return to_float(self.read(register, 2))

    def write(self, register, *words):
        request = write_request(register, *words, address=self.address)
        assert self.exchange(request) == with_crc(request[:6])

    def restart(self):
        self.write(RESTART, 1)
        self.clock.wait(400)


class Instrument(Link):
    def send(self, *commands):
        for command in commands:
            self.port.write(f"{command}\n".encode())
        self.clock.wait(1)

    def ask(self, query, milliseconds=300):
        return self.exchange(f"{query}\n".encode(), milliseconds).decode().strip()

    def ask_gpib(self, query):
        return self.ask(f"{query}\n++read eoi")

    def read_3458a(self):
        """A reading takes longer than the adapter listens."""
        assert self.ask("TRIG SGL\n++read eoi", 3100) == ""
        return float(self.ask("++read eoi"))


class Rig:
    """A bench whose clock the test holds, with links to its first slot and its source."""

    def __init__(self, stack, directory, scenario):
        self.stack = stack
        self.bench = stack.enter_context(VirtualBench(directory, scenario=scenario))
        self.call = self.bench.call
        self.file = json.loads(self.bench.bench_file.read_text())
        self.clock = self.keep(Clock(self.bench.clock_socket))
        self.unit = self.master(1)
        if "link" in self.file["source"]:
            self.source = self.instrument("source")

    def keep(self, link):
        return self.stack.enter_context(contextlib.closing(link))

    def master(self, slot, baud=38400):
        return self.keep(Master(self.clock, self.file["slots"][slot - 1]["link"], baud))

    def instrument(self, role, baud=9600):
        return self.keep(Instrument(self.clock, self.file[role]["link"], baud))

    def name_units(self, hardware_type):
        self.call("poke", registers={"0x0000": hardware_type, "0x0070": 0x0410})

    def apply(self, level, frequency=50):
        self.source.send(f"OUT {level}, {frequency} HZ", "OPER")
        self.clock.wait(600)

    def fault(self, kind, **keys):
        self.call("fault", kind=kind, **keys)


def exact_unit(model, **keys):
    flaws = {"gain_error_percent": 0, "nonlinearity_percent": 0, "noise_percent": 0,
             "adc_noise_percent": 0, "adc_offset_percent": 0}
    return {"model": model, **flaws, **keys}


@pytest.fixture(name="start")
def start_fixture(tmp_path_factory):
    """Starts a Rig from scenario keys."""
    with contextlib.ExitStack() as stack:
        yield lambda **scenario: Rig(stack, tmp_path_factory.mktemp("bench"), scenario)
