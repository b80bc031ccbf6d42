"""Two Modbus masters for one unit on the bench's stepped clock."""

import struct

from pymodbus.client.base import ModbusBaseClient
from pymodbus.framer.rtu_framer import ModbusRtuFramer

from test_bench_support import (
    COMMAND, ERRORS, RESTART, read_request, to_float, to_words, with_crc, write_request,
)

# The longest request and reply at the lowest rate, and the pause after them.
EXCHANGE_MS = {9600: 65, 19200: 45}
USUAL_EXCHANGE_MS = 35


class Master:
    """`read` and `write` return None if the unit is silent."""

    def __init__(self, rig):
        self.rig, self.call, self.wait = rig, rig.call, rig.clock.wait
        self.port, self.address, self.baud = rig.unit, 16, 38400

    def move(self, address, baud=38400):
        self.port, self.address, self.baud = self.rig.master(1, baud), address, baud

    def exchange(self, frame):
        return self.port.exchange(frame, EXCHANGE_MS.get(self.baud, USUAL_EXCHANGE_MS))

    def word(self, register):
        return self.read(register, 1)[0]

    def u32(self, register):
        low, high = self.read(register, 2)
        return high << 16 | low

    def float(self, register):
        return to_float(self.read(register, 2))

    def errors(self):
        bits = self.u32(ERRORS)
        return {bit for bit in range(32) if bits >> bit & 1}

    def set(self, register, *words):
        assert self.write(register, *words)

    def set_floats(self, register, *values):
        self.set(register, *(word for value in values for word in to_words(value)))

    def command(self, value):
        self.set(COMMAND, value)
        self.wait(40)
        return self.word(COMMAND)

    def restart(self):
        self.set(RESTART, 1)
        self.wait(150)

    def apply(self, level, unit="V", frequency=50):
        self.call("set-level", level=level, unit=unit, frequency=frequency)
        self.wait(70)


class RawMaster(Master):
    def read(self, register, count):
        reply = self.exchange(read_request(register, count, self.address))
        if not reply:
            return None
        assert reply == with_crc(bytes([self.address, 3, 2 * count]) + reply[3:-2])
        return list(struct.unpack(f">{count}H", reply[3:-2]))

    def write(self, register, *words):
        request = write_request(register, *words, address=self.address)
        reply = self.exchange(request)
        assert reply in (b"", with_crc(request[:6]))
        return bool(reply) or None


class SteppedClient(ModbusBaseClient):
    """pymodbus builds, matches and decodes the frames. Only the waiting is ours."""

    def __init__(self, exchange):
        super().__init__(framer=ModbusRtuFramer, retries=0, timeout=0.001, broadcast_enable=True)
        self.exchange, self.heard, self.unread = exchange, b"", b""
        self.last_frame_end, self.silent_interval = None, 0

    def connect(self):
        return True

    def close(self):
        self.unread = b""

    def send(self, request):
        self.heard = self.unread = self.exchange(request)
        return len(request)

    def recv(self, size):
        taken = self.unread[:size]
        self.unread = self.unread[len(taken):]
        return taken


class PymodbusMaster(Master):
    def __init__(self, rig):
        super().__init__(rig)
        self.client = SteppedClient(self.exchange)

    def accept(self, response):
        if not self.client.heard:
            return None
        assert not response.isError() and not self.client.unread
        return response

    def read(self, register, count):
        response = self.accept(self.client.read_holding_registers(register, count, self.address))
        return response and response.registers

    def write(self, register, *words):
        response = self.accept(self.client.write_registers(register, list(words), self.address))
        return response and (response.address, response.count) == (register, len(words))
