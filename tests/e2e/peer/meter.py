"""A Keysight 34461A on one unit's analog output."""

import random

from .instrument import NUMBER, Instrument

RANGES = {"VOLT": (0.1, 1, 10, 100, 1000), "CURR": (1e-4, 1e-3, 0.01, 0.1, 1, 3)}
OUTPUTS = {1: ("CURR", 1e-3), 2: ("VOLT", 1.0)}
MAINS_PERIOD = 0.02


class Meter(Instrument):
    ENDING, NO_ERROR, UNKNOWN = b"\n", '+0,"No error"', '-113,"Undefined header"'

    def __init__(self, timeline, report, unit):
        super().__init__(timeline, report, "Keysight Technologies,34461A,MY57200431,A.03.01")
        self._unit, self._random = unit, random.Random(0)
        self.reset()
        self.commands.update({
            rf":?CONF:(CURR|VOLT):DC {NUMBER}": self._configure,
            rf":?(CURR|VOLT):DC:NPLC {NUMBER}": self._integrate,
            rf":?SAMP:COUN {NUMBER}": self._count,
            r":?(CURR|VOLT):DC:ZERO:AUTO ONCE": self._zero_once,
            r":?SYST:LOC": lambda: None,
            r":?READ\?": self._read, r":?SYST:ERR\?": self._pop_error,
        })

    def reset(self):
        self._configure("VOLT", 1000)

    def delay(self, command):
        periods = self._samples * self._cycles * (2 if self._autozero else 1)
        return periods * MAINS_PERIOD if command.endswith("READ?") else 0

    def _configure(self, function, expected):
        fitting = [top for top in RANGES[function] if top >= float(expected)]
        if not fitting:
            return self._fail('-222,"Data out of range"')
        self._function, self._range, self._cycles = function, fitting[0], 10
        self._samples, self._autozero = 1, True

    def _count(self, count):
        self._samples = int(count)

    def _zero_once(self, function):
        self._autozero &= function != self._function

    def _integrate(self, function, cycles):
        if function == self._function:
            self._cycles = float(cycles)

    def _read(self):
        return ",".join(self._sample() for _ in range(self._samples))

    def _sample(self):
        function, scale = OUTPUTS[self._unit.output.type]
        value = self._unit.terminals() * scale if function == self._function else 0.0
        if value > 1.2 * self._range:
            return "+9.90000000E+37"
        return self._number(value + self._random.uniform(-1e-6, 1e-6) * self._range, "+")
