"""What only the Cortex-M image can show. It prints its figures."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

import truth
from masters import RawMaster
from station import Station, pdf_text
from test_bench_support import LINE, RMS, SAVE_PARAMETERS
from virtual_bench import BenchError, VirtualBench

STACK_BYTES = 2048


@pytest.fixture
def master():
    return RawMaster


def binutils(tool, *arguments):
    return subprocess.check_output([f"arm-none-eabi-{tool}", *arguments], text=True)


def emulators(bench):
    children = Path(f"/proc/{bench.pid}/task/{bench.pid}/children").read_text()
    return [int(pid) for pid in children.split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_it_fits_64_kb_of_flash_and_16_kb_of_ram(image):
    text, data, bss = map(int, binutils("size", image).splitlines()[1].split()[:3])
    print(f"\nflash {text + data} bytes, RAM {data + bss} bytes with the stack")
    assert text + data <= 64_000 and data + bss <= 16_000


def test_it_has_no_heap_and_no_double_precision(image):
    symbols = binutils("nm", image)
    assert "fw_meter_add" in symbols and "VFPv4-D16" in binutils("readelf", "-A", image)
    assert not re.findall(r"\w*(?:alloc|sbrk|__aeabi_d|__aeabi_\w+2d|df\d)\w*", symbols)


def test_one_second_of_signal(unit):
    unit.apply(100, frequency=47.5)
    before = unit.call("inspect")["image"]
    for _ in range(50):
        unit.wait(20)
        after = unit.call("inspect")["image"]
    instructions = after["instructions"] - before["instructions"]
    assert after["seconds"] - before["seconds"] == pytest.approx(1)
    assert (unit.float(RMS), unit.errors()) == (pytest.approx(100, abs=0.002), set())
    assert unit.command(SAVE_PARAMETERS) == 0
    stack = unit.call("inspect")["image"]["stack_bytes"]
    print(f"\n{instructions} instructions for a second, {stack} bytes of stack")
    # The filter alone has 33 multiplications for each of 3200 samples.
    assert 33 * 3200 < instructions < 2_500_000 and stack < 0.75 * STACK_BYTES


def test_the_station_takes_it_from_blank_to_certificate(tmp_path, image):
    options = ["--image", image, "--output-meter", "keysight-34461a", "--settle", 0.05]
    with VirtualBench(tmp_path / "bench", *options) as bench:
        assert truth.unit(bench)["errors"] == 0b11
        line = Station(tmp_path / "data", bench, stepped=False).calibrate().expect(0).one
        state = truth.unit(bench)
        assert (state["serial"], state["locked"], state["errors"]) == (line["serial"], True, 0)
        assert state["image"]["seconds"] > 1 and truth.worst_error(bench) <= 0.03
        assert line["verdict"] == "pass" and line["serial"] in pdf_text(line["pdf"])


def test_qemu_ends_with_its_slot_and_with_the_bench(tmp_path, image):
    with VirtualBench(tmp_path, "--image", image) as bench:
        (first,) = emulators(bench)
        bench.call("swap")
        (second,) = emulators(bench)
        assert not is_running(first) and is_running(second)
    assert not is_running(second)


def test_qemu_ends_with_a_bench_that_is_killed(tmp_path, image):
    with pytest.raises(AssertionError, match="status -9"):
        with VirtualBench(tmp_path, "--image", image) as bench:
            (emulator,) = emulators(bench)
            os.kill(bench.pid, signal.SIGKILL)
    assert truth.wait_for(lambda: not is_running(emulator))


def test_a_unit_whose_qemu_is_lost_is_dead_until_its_next_start(unit):
    os.kill(*emulators(unit.rig.bench), signal.SIGKILL)
    assert unit.read(LINE, 1) is None
    unit.call("power-cycle")
    assert unit.word(0) == 0x0B14


def test_the_bench_refuses_what_it_cannot_do_to_an_image(unit, tmp_path):
    with pytest.raises(BenchError, match="image"):
        unit.rig.fault("nan-reading")
    with pytest.raises(BenchError, match="image"):
        unit.call("poke", registers={"0x0073": 1}, save=False)
    with pytest.raises(BenchError, match="missing.elf"):
        unit.call("swap", unit={"image": str(tmp_path / "missing.elf")})
