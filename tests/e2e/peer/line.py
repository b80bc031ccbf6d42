"""One unit's Modbus RTU dialect, on a pseudo-terminal."""

import struct
import time

from . import registers as r

READ, WRITE = 0x03, 0x10
BUFFER, MOST_READ = 37, 16
POLL, END_OF_FRAME, PAUSE, PROMPT_REPLY = 0.002, 0.005, 0.010, 0.020


def with_crc(body):
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return body + struct.pack("<H", crc)


def intact(frame):
    return len(frame) >= 4 and with_crc(frame[:-2]) == frame


def split(burst):
    """A starved reader gets two well-spaced frames in one piece."""
    while burst:
        size = 9 + burst[6] if len(burst) > 6 and burst[1] == WRITE else 8
        if not intact(burst[:size]):
            size = len(burst)
        yield burst[:size]
        burst = burst[size:]


class Line:
    """Dates old traffic as early as it can have been and a new frame as late.

    A busy machine then only widens the pause that is measured.
    """

    def __init__(self, unit, terminal, report):
        self._unit, self._terminal, self._report = unit, terminal, report
        self._traffic_at, self._empty_at = float("-inf"), time.monotonic()

    def serve(self, stop):
        while True:
            not_before = self._empty_at
            if burst := self._receive(POLL):
                seen_at, baud = time.monotonic(), self._terminal.baud
                while more := self._receive(END_OF_FRAME):
                    burst += more
                for frame in split(burst):
                    self._take(frame, baud, not_before, seen_at)
                    seen_at = time.monotonic()
            elif stop.is_set():
                return

    def _receive(self, timeout):
        before = time.monotonic()
        data = self._terminal.receive(timeout)
        if not data:
            self._empty_at = before
        return data

    def _take(self, frame, baud, not_before, seen_at):
        pause = seen_at - self._traffic_at
        self._traffic_at = max(self._traffic_at, not_before)
        if pause < PAUSE:
            self._report(f"early frame, {pause * 1000:.1f} ms after traffic: {frame.hex(' ')}")
            return
        with self._unit.timeline:
            reply = self._answer(frame, baud)
        if reply and frame[0] != 0:
            # A master that gave up on a late reply cannot be asked to pause after it.
            self._traffic_at = min(time.monotonic(), not_before + PROMPT_REPLY)
            self._terminal.send(with_crc(reply))

    def _answer(self, frame, baud):
        if len(frame) > BUFFER:
            return self._report(f"oversize frame of {len(frame)} bytes")
        if not intact(frame):
            return None
        if frame[1] not in (READ, WRITE):
            return self._report(f"function 0x{frame[1]:02X}")
        if len(frame) < 8:
            return None
        first, count = struct.unpack_from(">HH", frame, 2)
        if frame[1] == READ and count > MOST_READ:
            return self._report(f"oversize read of {count} registers")
        unit = self._unit
        if not (unit.running and baud == unit.baud and frame[0] in (0, unit.address) and count):
            return None
        addresses = [(first + index) & 0xFFFF for index in range(count)]
        if frame[1] == READ and len(frame) == 8:
            return frame[:2] + struct.pack(f">B{count}H", 2 * count, *unit.read(addresses))
        if frame[1] == WRITE and len(frame) == 9 + 2 * count and frame[6] == 2 * count:
            for pair in r.PAIRS:
                if (pair in addresses) != (pair + 1 in addresses):
                    self._report(f"half of 0x{pair:04X} written")
            unit.write(dict(zip(addresses, struct.unpack_from(f">{count}H", frame, 7))))
            return frame[:6]
        return self._report(f"frame of the wrong length: {frame.hex(' ')}")
