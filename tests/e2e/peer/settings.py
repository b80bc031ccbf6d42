"""What a unit makes of its tables: the values it really uses, and the error bits they raise."""

import math

from . import registers as r

INPUT_SPANS = {0: (0, 100), 1: (0, 120)}
OUTPUT_SPANS = {0: (0, 5), 1: (0, 20), 2: (4, 20), 3: (0, 10)}
CUSTOM = 0xF
ROUNDING = 1e-5  # A limit such as LO + 0.1 has no exact float.


class Settings:
    def __init__(self, words, hardware_type):
        self._words = words
        self.errors = 0
        code = hardware_type & 0xF
        self.full_scale = 12.0 if hardware_type >> 4 & 0xF == 2 else 24.0
        self.range = int(code == r.DUAL_RANGE and words[r.RANGE] == 1)
        self.nominal = r.nominal(code, self.range, words[r.MODULE_TYPE])
        self.ratio = self._checked(r.RATIO, 1e-3, 1e9, bit=8)
        self.multiplier = [self._checked(address, 0.5, 2, bit=11)
                           for address in (r.MULTIPLIER, r.MULTIPLIER_5A)][self.range]
        if code in r.MODULE_INPUTS:
            self.multiplier *= self._checked(r.MODULE_VALUE, 0.5, 2, bit=13)
        self.a = self._checked(r.OUTPUT_A, 0.5, 2, bit=11)
        self.b = self._checked(r.OUTPUT_B, -1e38, 1e38, bit=11, fallback=0.0)
        self._threshold = self._checked(r.THRESHOLD, 0, 200, bit=9, fallback=None)
        self._hysteresis = self._checked(r.HYSTERESIS, 0, 10, bit=9, fallback=None)
        self._spans = self._characteristic_spans()
        if None in self._spans:
            self.errors |= 1 << 10

    def tripped(self, percent, before):
        """The limit switch before inversion, or None while it is disabled."""
        if self._words[r.SWITCH] & 0xFF != 1 or self.errors & 1 << 9:
            return None
        return percent > self._threshold + self._hysteresis * (-0.5 if before else 0.5)

    def characteristic(self, percent):
        if self._words[r.CHARACTERISTIC] >> 12 != 1 or None in self._spans:
            return 0.0
        (rms_lo, rms_hi), (out_lo, out_hi), (floor, ceiling) = self._spans
        value = out_lo + (percent - rms_lo) / (rms_hi - rms_lo) * (out_hi - out_lo)
        return min(max(value, floor), ceiling)

    def _checked(self, address, low, high, bit, fallback=1.0):
        value = r.decode(self._words, address)
        if low <= value <= high:
            return value
        self.errors |= 1 << bit
        return fallback

    def _characteristic_spans(self):
        word = self._words[r.CHARACTERISTIC]
        input_code, output_code = word >> 4 & 0xF, word >> 8 & 0xF
        span = INPUT_SPANS.get(input_code)
        if input_code == CUSTOM:
            span = self._custom(r.RMS_LO, 0.1, math.nextafter(200, 0))
        if output_code == CUSTOM:
            return span, *(self._custom(low, 1, self.full_scale) for low in (r.OUT_LO, r.S_LO))
        return span, OUTPUT_SPANS.get(output_code), (0.0, self.full_scale)

    def _custom(self, address, width, top):
        low, high = r.decode(self._words, address), r.decode(self._words, address + 2)
        return (low, high) if 0 <= low and low + width - ROUNDING <= high <= top else None
