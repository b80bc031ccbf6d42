"""Puts the units and the instruments on their ports, and writes the bench file."""

import contextlib
import datetime
import json
import pathlib
import threading

from .calibrator import Calibrator
from .line import Line
from .meter import Meter
from .ports import Server, Terminal
from .timeline import Timeline


class Bench:
    """Runs for the length of a `with` block. `violations` lists what no correct station does."""

    def __init__(self, directory, units, source="fluke-5560a", terminal_mode=False,
                 serial_source=False, output_meter=False, settle=0.1):
        self.bench_file = pathlib.Path(directory) / "bench.json"
        self.units, self.violations = list(units), []
        timeline = Timeline()
        for unit in self.units:
            unit.timeline = timeline
        self.source = Calibrator(timeline, self._reporter("source"), source, self.units, settle,
                                 terminal_mode)
        self._meter = output_meter and Meter(timeline, self._reporter("meter"), self.units[0])
        self._model, self._serial_source = source, serial_source
        self._stop, self._failures = threading.Event(), []

    def __enter__(self):
        self._stop.clear()
        with contextlib.ExitStack() as self._cleanup:
            content = {"format": 1, "name": "Peer bench"}
            port = Terminal(only_baud=9600) if self._serial_source else Server()
            content["source"] = self._add_instrument(self.source, port, self._model, "CAL-001")
            if self._meter:
                content["output_meter"] = self._add_instrument(
                    self._meter, Server(), "keysight-34461a", "DMM-002")
            content["slots"] = [self._add_slot(*slot) for slot in enumerate(self.units, 1)]
            self.bench_file.parent.mkdir(parents=True, exist_ok=True)
            self.bench_file.write_text(json.dumps(content, indent=2) + "\n")
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_):
        self._cleanup.close()
        if self._failures:
            raise self._failures[0]

    def _reporter(self, where):
        return lambda text: self.violations.append(f"{where}: {text}")

    def _add_instrument(self, instrument, port, model, asset):
        self._run(port, lambda: instrument.serve(port, self._stop))
        due = datetime.date.today() + datetime.timedelta(days=365)
        return {"instrument": model, "link": port.link, "asset": asset,
                "certificate": f"K-{asset}", "due": due.isoformat()}

    def _add_slot(self, number, unit):
        port = Terminal()
        line = Line(unit, port, self._reporter(f"slot {number}"))
        self._run(port, lambda: line.serve(self._stop))
        return {"link": port.link}

    def _run(self, port, serve):
        def guarded():
            try:
                serve()
            except Exception as failure:
                self._failures.append(failure)

        thread = threading.Thread(target=guarded, daemon=True)
        self._cleanup.callback(port.close)
        thread.start()
        self._cleanup.callback(thread.join)
        self._cleanup.callback(self._stop.set)
