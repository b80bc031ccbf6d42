"""Two Modbus masters that are not ours read and write a virtual unit, in real time."""

import re
import subprocess

import pytest
from pymodbus.client import ModbusSerialClient
from pymodbus.constants import Endian
from pymodbus.payload import BinaryPayloadBuilder, BinaryPayloadDecoder

from virtual_bench import VirtualBench

RETURNED = {"model": "230v-ma", "returned": True, "serial": "AB-123"}
LOW_WORD_FIRST = {"byteorder": Endian.Big, "wordorder": Endian.Little}


@pytest.fixture
def bench(tmp_path):
    with VirtualBench(tmp_path, scenario={"units": [{}, RETURNED]}) as running:
        yield running


def wait_until_ready(bench, slot):
    while True:
        state = bench.call("inspect", slot=slot)
        if state["line_idle"] and state["up"] and state["registers"]["0x0060"] == 0:
            return


def mbpoll(bench, kind, register, *arguments):
    """Talks to the returned unit, and gives mbpoll's values by register, or None if it fails."""
    wait_until_ready(bench, 2)
    line = ["-m", "rtu", "-a", "17", "-b", "19200", "-P", "none", "-o", "2"]
    request = ["-0", "-1", "-t", kind, "-r", str(register), bench.slot_path(2).resolve()]
    result = subprocess.run(["mbpoll", *line, *request, *arguments], capture_output=True, text=True)
    values = re.findall(r"^\[(\d+)\]:\s+(\S+)", result.stdout, re.MULTILINE)
    return {int(key): value for key, value in values} if result.returncode == 0 else None


def test_mbpoll_reads_nameplate_and_floats(bench):
    nameplate = mbpoll(bench, "4:hex", 0, "-c", "16")
    assert nameplate[0] == "0x0B16"
    assert [nameplate[n] for n in range(5, 9)] == ["0x4241", "0x312D", "0x3332", "0x0000"]
    assert mbpoll(bench, "4:float", 0x10) == {0x10: "46188"}
    assert mbpoll(bench, "4:hex", 0x18) == {0x18: "0xFFFF"}


def test_mbpoll_writes_only_with_function_16(bench):
    assert mbpoll(bench, "4:float", 0x71, "2.5") is not None
    assert mbpoll(bench, "4:float", 0x10) == {0x10: "577.35"}
    assert mbpoll(bench, "4", 0x73, "1") is None
    assert mbpoll(bench, "4", 0x73) == {0x73: "0"}


class PacedClient:
    def __init__(self, bench):
        self.bench = bench
        self.client = ModbusSerialClient(str(bench.slot_path(1)), baudrate=38400, strict=False)

    def read(self, register, count):
        wait_until_ready(self.bench, 1)
        return self.client.read_holding_registers(register, count, slave=16).registers

    def write(self, register, *words):
        wait_until_ready(self.bench, 1)
        assert not self.client.write_registers(register, list(words), slave=16).isError()

    def decode(self, register):
        return BinaryPayloadDecoder.fromRegisters(self.read(register, 2), **LOW_WORD_FIRST)


def test_pymodbus_commissions_a_blank_unit(bench):
    unit = PacedClient(bench)
    multiplier = BinaryPayloadBuilder(**LOW_WORD_FIRST)
    multiplier.add_32bit_float(1.0123)
    assert unit.decode(0x22).decode_32bit_uint() == 0b11
    unit.write(0x00, 0x0B17)
    assert unit.read(0x00, 1) == [0]

    unit.write(0x60, 0x0313)
    unit.write(0x00, 0x0B17)
    unit.write(0x05, ord("2") | ord("6") << 8, ord("X"))
    unit.write(0x88, *multiplier.to_registers())
    unit.write(0x60, 0x1212)
    unit.write(0x60, 0x0001)
    unit.write(0x38, 1)

    assert unit.decode(0x22).decode_32bit_uint() == 0
    assert unit.decode(0x10).decode_32bit_float() == 400
    assert unit.decode(0x88).decode_32bit_float() == pytest.approx(1.0123)
    unit.client.close()
    state = bench.call("inspect", slot=1)
    assert (state["serial"], state["locked"], state["early_frames"]) == ("26X", True, 0)
    assert (state["unlocks"], state["restarts"]) == (1, 1)
    assert state["saves"] == {"nameplate": 1, "parameters": 1, "module": 0}
