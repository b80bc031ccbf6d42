"""What the virtual bench knows of its units, which the station cannot see."""

import struct
import time

POINTS = [(0.005, 50), (0.1, 50), (0.5, 50), (1, 50), (1.2, 50), (1, 47.5), (1, 52.5)]
CONSTANTS = {f"0x{address:04X}" for address in [*range(0x88, 0x90), 0x41, 0x42]}
SETTINGS = [f"0x{address:04X}" for address in [*range(0x70, 0x88), 0x98, 0x99]]
# The highest level, plus the simulated source's own error.
HIGHEST_LEVEL = 1.203


def worst_error(bench, slot=1, ranges=(0,)):
    """The largest true error at the default points, in % of nominal, after a power cycle."""
    return max(
        abs(bench.call("true-error", slot=slot, level=level, frequency=hertz, range=index)
            ["error_percent"])
        for level, hertz in POINTS for index in ranges)


def unit(bench, slot=1):
    return bench.call("inspect", slot=slot)


def settings(registers):
    return {address: registers.get(address) for address in SETTINGS}


def float_words(address, value):
    low, high = struct.unpack("<HH", struct.pack("<f", value))
    return {f"0x{address:04X}": low, f"0x{address + 1:04X}": high}


def float_at(registers, address):
    words = registers[f"0x{address:04X}"], registers[f"0x{address + 1:04X}"]
    return struct.unpack("<f", struct.pack("<HH", *words))[0]


def assert_safe(bench, slots=(1,)):
    assert not bench.call("source")["operate"]
    for slot in slots:
        state = unit(bench, slot)
        assert state["locked"]
        assert state["max_level"] <= HIGHEST_LEVEL


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)
    return result
