"""The analog side of a unit: what it physically is, whatever its nameplate says."""

import math
import random

from . import registers as r

REFRESH, FOLLOW = 0.020, 0.067


def for_each_range(value):
    return tuple(value) if isinstance(value, (tuple, list)) else (value, value)


class Input:
    """Gives the RMS as a fraction of nominal."""

    def __init__(self, code, module_type, turns, gain_error, nonlinearity, noise, seed):
        self.symbol = "V" if code in r.VOLTS else "A"
        self.leads = 0
        self.level = 0.0
        self._code, self._module_type, self._turns = code, module_type, turns
        self._gain_errors, self._nonlinearity = for_each_range(gain_error), nonlinearity
        self._noise, self._seed = noise, seed
        self._start = self._target = self._stepped_at = 0.0
        self._steps = 0

    def fraction(self, amplitude):
        return amplitude * self._turns / r.nominal(self._code, self.leads, self._module_type)

    def response(self, fraction, current_range):
        bow = 4 * self._nonlinearity * fraction * (1 - fraction)
        return (fraction + bow) * (1 + self._gain_errors[current_range])

    def follow(self, settings, now):
        connected = settings.nominal and settings.range == self.leads
        target = self.response(self.level, self.leads) * settings.multiplier if connected else 0.0
        if target != self._target:
            self._start, self._target, self._stepped_at = self.reading(now), target, now
            self._steps += 1

    def reading(self, now):
        # Refreshes are counted from the step, so that every step meets the worst case.
        tick = math.floor((now - self._stepped_at - FOLLOW) / REFRESH)
        missing = min(max(-tick * REFRESH / FOLLOW, 0), 1)
        noise = random.Random(f"{self._seed} {self._steps} {tick}").uniform(-1, 1) * self._noise
        return abs(self._target + (self._start - self._target) * missing + noise)


class Output:
    """Gives mA or V at the terminals."""

    def __init__(self, kind, gain_error, offset):
        self.type = {"ma": 1, "10v": 2, "v": 2}[kind]
        self._gain, self._offset = 1 + gain_error, offset

    def terminals(self, value, settings):
        value = min(value, settings.full_scale) if value > 0 else 0.0
        return max((settings.a * value + settings.b) * self._gain + self._offset, 0.0)
