import itertools
from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite(
    "layouts", "people", "plants", "proving", "sequences", "soak", "station", "truth", "web",
    "window")

from plants import PASSWORD, Plant, end_syncs  # noqa: E402
from postgres import Server  # noqa: E402
from station import Station  # noqa: E402
from virtual_bench import VirtualBench  # noqa: E402
from window import Display, Window, shorten_profiles  # noqa: E402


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


@pytest.fixture(scope="session")
def display():
    with Display() as started:
        yield started


@pytest.fixture
def open_window(display, tmp_path, open_station):
    """Starts calstation-gui on a station, with profiles of two points. Keys are preferences."""
    with ExitStack() as stack:

        def start(station, profile="230v-ma", operator="Operator 1", environment=None,
                  **preferences):
            shorten_profiles(station)
            if preferences:
                station.write("window.json", preferences)
            options = {"--data": station.data, "--bench": station.bench_file,
                       "--operator": operator, "--profile": profile}
            words = [word for option in options.items() if option[1] for word in option]
            return stack.enter_context(
                Window(display, tmp_path / "home", *words, environment=environment))

        yield start


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        running.sql("postgres", f"CREATE ROLE line LOGIN PASSWORD '{PASSWORD}'")
        yield running


@pytest.fixture
def plant(server, open_station, tmp_path):
    server.start()
    made = Plant(server, open_station, tmp_path)
    yield made
    end_syncs(*made.members)
