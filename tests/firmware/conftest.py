"""Runs each case on a virtual bench's unit: the host port, or with --image the Cortex-M one."""

import contextlib
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))

from masters import PymodbusMaster, RawMaster  # noqa: E402
from test_bench_support import Rig, exact_unit  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--image", type=Path, help="the Cortex-M image to test")


def pytest_ignore_collect(collection_path, config):
    return True if collection_path.name == "test_image.py" and not config.option.image else None


@pytest.fixture
def image(request):
    path = request.config.option.image
    return path and str(path.resolve())


@pytest.fixture(params=[RawMaster, PymodbusMaster], ids=["raw", "pymodbus"])
def master(request):
    return request.param


@pytest.fixture
def start(tmp_path_factory, image, master):
    """Starts a flawless unit, named with `hardware_type` unless that is None."""
    with contextlib.ExitStack() as stack:

        def start_rig(model="100v-ma", hardware_type=0x0B14, scenario=None, **keys):
            exact = {"gain_error_5a_percent": 0, "output_gain_error_percent": 0, "output_offset": 0}
            rig = Rig(stack, tmp_path_factory.mktemp("bench"), {
                "units": [exact_unit(model, image=image, **exact, **keys)],
                "source": "manual", "source_error_percent": 0, "restart": 0.1,
                "coil_turns": None, "output_meter": "keysight-34461a", **(scenario or {})})
            if hardware_type is not None:
                rig.name_units(hardware_type)
            assert ("image" in rig.call("inspect")) == bool(image)
            return master(rig)

        yield start_rig


@pytest.fixture
def unit(start):
    """A 100 V unit with a current output, so that volts are percent of nominal."""
    return start()
