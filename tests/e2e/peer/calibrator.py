"""A Fluke 5522A or 5560A, wired to every unit."""

import collections
import math

from .instrument import NUMBER, Instrument

Level = collections.namedtuple("Level", "amplitude frequency")

MOST_AMPS = {"fluke-5522a": 20.5, "fluke-5560a": 30.2}
MOST_VOLTS, HIGH_VOLTAGE, AUX_AMPS = 1020, 33, 3
UNSETTLED = 0.97
TRIPS = {"V": '1503,"Output current limit exceeded"', "A": '1500,"Compliance voltage exceeded"'}


class Calibrator(Instrument):
    """Set `trip_at` to make it trip at that amplitude and above."""

    ENDING, NO_ERROR, UNKNOWN = b"\r\n", '0,"No Error"', '1301,"Unknown command"'

    def __init__(self, timeline, report, model, units, settle, terminal_mode):
        identity = f"FLUKE,{model.removeprefix('fluke-').upper()},4410027,1.2+1.4+2.0"
        super().__init__(timeline, report, identity, terminal_mode)
        self.operating, self.levels, self.trip_at = False, [], math.inf
        self._units, self._settle, self._most_amps = units, settle, MOST_AMPS[model]
        self._has_posts = model == "fluke-5522a"
        self._errors.append('319,"Zero cal needed every 7 days"')
        self._settled_at = 0.0
        self.reset()
        self._go_local()
        self.commands.update({
            "REMOTE": self._go_remote, "LOCAL": self._go_local, "OPER": self._operate,
            "STBY": self._standby, rf"OUT {NUMBER} ?(V|A) ?, ?{NUMBER} ?HZ": self._set,
            r"OUT\?": self._setting, r"OPER\?": lambda: str(int(self.operating)),
            r"ERR\?": self._pop_error, r"ISR\?": self._status,
        })
        if self._has_posts:
            self.commands.update({"CUR_POST (AUX|A20)": self._choose_post,
                                  "LCOMP (?:ON|OFF)": lambda: None})

    def reset(self):
        self._level, self._symbol, self._post = Level(0.0, 0.0), "V", "AUX"
        self._standby()

    def delay(self, command):
        waits = command in ("*OPC?", "*WAI")
        return max(self._settled_at - self._timeline.now, 0) if waits else 0

    def _go_remote(self):
        self._remote = True

    def _go_local(self):
        """A job ends here, so the rules for opening one apply again."""
        self._remote, self._opened, self._tripped = False, False, False

    def _high_voltage(self):
        return self._symbol == "V" and self._level.amplitude >= HIGH_VOLTAGE

    def _reachable(self, amplitude, symbol):
        """The post may be chosen later on the same line."""
        post = "A20" if "CUR_POST A20" in self.line else self._post
        if symbol == "A" and self._has_posts and post == "AUX":
            return 0 <= amplitude < AUX_AMPS
        return 0 <= amplitude <= (MOST_VOLTS if symbol == "V" else self._most_amps)

    def _choose_post(self, post):
        if post != self._post:
            self._post = post
            self._standby()

    def _set(self, amplitude, symbol, frequency):
        if not self._reachable(float(amplitude), symbol):
            return self._fail('506,"Output not available"')
        symbol_before, high_before = self._symbol, self._high_voltage()
        self._level, self._symbol = Level(float(amplitude), float(frequency)), symbol
        self._settled_at = self._timeline.now + self._settle
        if symbol != symbol_before or self._high_voltage() and not high_before:
            self._standby()
        elif self.operating:
            self._energise()

    def _setting(self):
        return (f"{self._number(self._level.amplitude)},{self._symbol},0E+00,0,"
                f"{self._number(self._level.frequency)}")

    def _status(self):
        settled = self._timeline.now >= self._settled_at
        return str(self.operating + 128 * self._high_voltage() + 2048 * self._remote
                   + 4096 * settled)

    def _operate(self):
        if self._tripped:
            self._report("OPER repeated after a trip")
        if self._high_voltage() and self._errors:
            self._fail('1331,"OPER not allowed while error pending"')
        elif not self._reachable(self._level.amplitude, self._symbol):
            self._fail('506,"Output not available"')
        elif not self.operating:
            self.operating = True
            for unit in self._units:
                unit.connect_leads()
            self._energise()

    def _standby(self):
        self.operating = False
        self._timeline.cancel(self._drive)
        self._drive(0.0)

    def _energise(self):
        self.levels.append(self._level)
        self._check_level()
        if self._level.amplitude >= self.trip_at:
            self._tripped = True
            self._fail(TRIPS[self._symbol])
            return self._standby()
        self._drive(UNSETTLED)
        self._settled_at = self._timeline.now + self._settle
        self._timeline.cancel(self._drive)
        self._timeline.after(self._settle, self._drive)

    def _check_level(self):
        level = f"{self._level.amplitude:g} {self._symbol}"
        for slot, unit in enumerate(self._units, 1):
            fraction = unit.input.fraction(self._level.amplitude)
            if unit.input.symbol != self._symbol:
                self._report(f"{level} is the wrong quantity for slot {slot}")
            elif fraction > 1.2 * (1 + 1e-5):
                self._report(f"{level} is above 1.2 x the nominal of slot {slot}")
            elif not self._opened and not math.isclose(fraction, 0.1, rel_tol=1e-3):
                self._report(f"first level {level} is not 10 % for slot {slot}")
        self._opened = True

    def _drive(self, share=1.0):
        for unit in self._units:
            unit.drive(self._level.amplitude * share if unit.input.symbol == self._symbol else 0)
