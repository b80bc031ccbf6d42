import itertools
from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("soak", "station", "truth")

from station import Station  # noqa: E402
from virtual_bench import VirtualBench  # noqa: E402


@pytest.fixture
def open_station(tmp_path):
    """Starts a virtual bench from scenario keys, and returns a station on it."""
    numbers = itertools.count(1)
    with ExitStack() as stack:

        def start(stepped=True, data=tmp_path / "data", **scenario):
            scenario = {"settle": 0.05, "restart": 0.1, **scenario}
            directory = tmp_path / f"bench{next(numbers)}"
            bench = stack.enter_context(VirtualBench(directory, scenario=scenario))
            return Station(data, bench, stepped)

        yield start
