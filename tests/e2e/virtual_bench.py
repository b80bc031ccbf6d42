"""Starts calstation-bench for a test and talks to its control socket."""

import json
import os
import signal
import socket
import subprocess
from pathlib import Path

TIMEOUT_SECONDS = 60


class BenchError(Exception):
    """The bench did not start, or refused a command."""


def bench_program():
    return os.environ["CALSTATION_BENCH"]


def connect_unix(path):
    """Connects to a Unix socket whose path may be longer than a socket address."""
    folder = os.open(path.parent, os.O_PATH)
    try:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(f"/proc/self/fd/{folder}/{path.name}")
    finally:
        os.close(folder)
    connection.settimeout(TIMEOUT_SECONDS)
    return connection


class VirtualBench:
    """A bench that runs for the length of a `with` block.

    `args` are command-line options, and `scenario` is a scenario as a dict or the path of one.
    """

    def __init__(self, directory, *args, scenario=None):
        self.directory = Path(directory).absolute()
        self.bench_file = self.directory / "bench.json"
        self.clock_socket = self.directory / "clock"
        self._args = [str(arg) for arg in args]
        self._scenario = scenario

    def __enter__(self):
        command = [bench_program(), "--dir", self.directory, *self._args, *self._scenario_args()]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.pid = self._process.pid
        with self._process.stdout as output:
            if not output.readline().startswith("ready "):
                raise BenchError(f"the bench ended with status {self._process.wait()}")
        with connect_unix(self.directory / "control") as connection:
            self._control = connection.makefile("rw", encoding="utf-8")
        return self

    def __exit__(self, *exception):
        self._process.send_signal(signal.SIGTERM)
        try:
            status = self._process.wait(TIMEOUT_SECONDS)
        finally:
            self._process.kill()
            self._control.close()
        assert status == 0, f"the bench ended with status {status}"

    def _scenario_args(self):
        if self._scenario is None:
            return []
        if not isinstance(self._scenario, dict):
            return ["--scenario", self._scenario]
        self.directory.mkdir(parents=True, exist_ok=True)
        path = self.directory / "scenario.json"
        path.write_text(json.dumps(self._scenario))
        return ["--scenario", path]

    def slot_path(self, number):
        return self.directory / f"slot{number}"

    def call(self, command, **keys):
        """Sends a control command and returns its reply."""
        self._control.write(json.dumps({"command": command, **keys}) + "\n")
        self._control.flush()
        reply = json.loads(self._control.readline())
        if not reply["ok"]:
            raise BenchError(reply["error"])
        return reply
