"""What the instruments share: lines of text, an error queue and the IEEE 488.2 commands."""

import itertools
import re

NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)"
COMMAND_ERROR, EXECUTION_ERROR = 32, 16


class Instrument:
    """A subclass adds `commands` (pattern to handler), `reset`, `delay` and its wording."""

    def __init__(self, timeline, report, identity, terminal_mode=False):
        self._timeline, self._report, self._terminal_mode = timeline, report, terminal_mode
        self._errors, self._events, self._masks = [], 0, {"ESE": "0", "SRE": "0"}
        self._digits, self._prompts = itertools.cycle((7, 9, 6, 8)), itertools.count(1)
        self.commands = {
            r"\*IDN\?": lambda: identity, r"\*RST": self.reset, r"\*CLS": self._clear,
            r"\*OPC\?": lambda: "1", r"\*OPC": lambda: self._flag(1), r"\*WAI": lambda: None,
            r"\*TST\?": lambda: "0", r"\*ESR\?": self._pop_events,
            r"\*STB\?": lambda: "32" if self._events & int(self._masks["ESE"]) else "0",
            r"\*(ESE|SRE) (\d+)": self._masks.__setitem__, r"\*(ESE|SRE)\?": self._masks.get,
        }

    def serve(self, port, stop):
        pending = b""
        while (data := port.receive(0.02)) or not stop.is_set():
            *lines, pending = re.split(rb"[\r\n]", pending + data)
            for line in filter(bytes.strip, lines):
                if self._terminal_mode:
                    port.send(line + b"\r\n")
                self.line = line.decode("latin-1").upper()
                replies = [self._execute(" ".join(command.upper().split()), stop)
                           for command in self.line.split(";") if command.strip()]
                if any(replies):
                    port.send(";".join(filter(None, replies)).encode() + self.ENDING)
                if self._terminal_mode:
                    port.send(b"%d> " % next(self._prompts))

    def _execute(self, command, stop):
        with self._timeline:
            delay = self.delay(command)
        stop.wait(delay)
        with self._timeline:
            for pattern, handler in self.commands.items():
                if match := re.fullmatch(pattern, command):
                    return handler(*match.groups())
            self._report(f"unknown or forbidden command: {command}")
            return self._fail(self.UNKNOWN, COMMAND_ERROR)

    def _number(self, value, sign=""):
        return f"{value:{sign}.{next(self._digits)}E}"

    def _fail(self, error, event=EXECUTION_ERROR):
        self._errors.append(error)
        self._flag(event)

    def _flag(self, event):
        self._events |= event

    def _pop_error(self):
        return self._errors.pop(0) if self._errors else self.NO_ERROR

    def _pop_events(self):
        events, self._events = self._events, 0
        return str(events)

    def _clear(self):
        self._errors, self._events = [], 0
