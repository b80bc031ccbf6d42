"""A transducer as its registers show it: protection, commands, persistence and restart."""

from . import registers as r
from .analog import Input, Output, for_each_range
from .settings import Settings
from .timeline import Timeline

UNLOCK, LOCK = 0x0313, 0x0909
SAVES = {0x0001: "parameters", 0x1212: "nameplate", 0x1414: "module"}
DEFAULTS = {"parameters": r.encode(r.PARAMETERS), "nameplate": r.NAMEPLATE,
            "module": r.encode(r.MODULE)}
COMMAND_TIME, SAVE_TIME, LINGER_TIME, BOOT_TIME = 0.03, 0.12, 0.08, 0.25
OVERLOAD = 1.5


class Unit:
    """Blank, unless `serial` names it or an argument fills its parameter table.

    Errors and noise are fractions; `output_offset` is in mA or V. `gain_error` and `multiplier`
    may be pairs, for 1 A and 5 A. `settings` maps addresses to values, with a float whole at its
    lower address. `module` is the sensor's nominal, and is blank without a `module_value`.
    """

    def __init__(self, input_code=0x6, output="ma", gain_error=0.02, *, nonlinearity=0.0,
                 noise=2e-5, seed=0, output_gain_error=0.01, output_offset=0.03, serial=None,
                 multiplier=None, settings=None, address=16, baud=38400, module=50,
                 module_value=None, turns=1):
        module_type = {amps: code for code, amps in r.MODULE_AMPS.items()}[module]
        self.input = Input(input_code, module_type, turns, gain_error, nonlinearity, noise, seed)
        self.output = Output(output, output_gain_error, output_offset)
        self.timeline = Timeline()
        self._saves = dict.fromkeys(DEFAULTS, 0)
        self._eeprom = dict.fromkeys(DEFAULTS)

        table = {**r.PARAMETERS, r.LINE: baud // 9600 << 8 | address, **(settings or {})}
        if table.keys() != r.PARAMETERS.keys():
            raise ValueError(f"not parameters: {table.keys() - r.PARAMETERS.keys()}")
        if multiplier is not None:
            table[r.MULTIPLIER], five_amps = for_each_range(multiplier)
            if input_code == r.DUAL_RANGE:
                table[r.MULTIPLIER_5A] = five_amps
        if serial is not None or table != r.PARAMETERS:
            self._eeprom["parameters"] = r.encode(table)
        if serial is not None:
            self._eeprom["nameplate"] = {
                **r.NAMEPLATE, **r.encode_serial(serial),
                r.HARDWARE_TYPE: 0x0B00 | self.output.type << 4 | input_code}
        if module_value is not None:
            self._eeprom["module"] = r.encode({r.MODULE_TYPE: module_type,
                                               r.MODULE_VALUE: module_value})
        self._start()

    # For tests. All but `locked` and `value` tell what the EEPROM holds.

    @property
    def locked(self):
        with self.timeline:
            return self._locked

    @property
    def serial(self):
        return r.decode_serial(self._saved())

    @property
    def hardware_type(self):
        return self._saved()[r.HARDWARE_TYPE]

    @property
    def saved_parameters(self):
        with self.timeline:
            words = self._eeprom["parameters"]
            return words and {address: r.decode(words, address) for address in r.PARAMETERS}

    @property
    def saves(self):
        with self.timeline:
            return dict(self._saves)

    def value(self, address):
        with self.timeline:
            return r.decode(self._visible(), address)

    def power_cycle(self):
        """Returns with the unit up again."""
        with self.timeline:
            self._halt()
            self._start()

    def true_error_percent(self, fraction_of_nominal, range=0):
        settings = Settings({**self._saved(), r.RANGE: range}, self.hardware_type)
        reading = self.input.response(fraction_of_nominal, range) * settings.multiplier
        return 100 * (reading - fraction_of_nominal)

    def true_output_error(self, value):
        return self.output.terminals(value, Settings(self._saved(), self.hardware_type)) - value

    # For the line and the instruments, which hold the timeline.

    def read(self, addresses):
        words = self._visible()
        return [words.get(address, 0xFFFF) for address in addresses]

    def write(self, words):
        self._refresh()
        for address, word in words.items():
            if address == r.COMMAND:
                self._begin_command(word)
            elif address == r.RESTART:
                if word == 1:
                    self.timeline.after(LINGER_TIME, self._reboot)
            elif address in self._ram and not (self._locked and address in r.PROTECTED):
                self._ram[address] = word
        self._apply()

    def connect_leads(self):
        self.input.leads = self._settings.range

    def drive(self, amplitude):
        self._refresh()
        self.input.level = self.input.fraction(amplitude)
        self._apply()

    def terminals(self):
        self._refresh()
        value = self.output.terminals(r.decode(self._ram, r.OUTPUT), self._settings)
        return value if self.running else 0.0

    def _saved(self):
        with self.timeline:
            return {address: word for kind, default in DEFAULTS.items()
                    for address, word in (self._eeprom[kind] or default).items()}

    def _start(self):
        self._ram = {**self._saved(), **r.encode({r.OUTPUT: 0.0, r.COLLECTOR: 0})}
        self._type = self._ram[r.HARDWARE_TYPE]
        bits = {"nameplate": 0, "parameters": 1}
        if self._type & 0xF == r.MODULE_WITH_EEPROM:
            bits["module"] = 12
        self._start_errors = sum(1 << bit for kind, bit in bits.items() if not self._eeprom[kind])
        rate, address = divmod(self._ram[r.LINE], 256)
        valid = rate in (1, 2, 3, 4, 6, 12) and 1 <= address <= 249
        self.baud, self.address = (rate * 9600, address) if valid else (38400, 16)
        self.running, self._locked, self._command, self._tripped = True, True, 0, None
        self._apply()

    def _halt(self):
        self.running = False
        for action in (self._finish_command, self._reboot, self._start):
            self.timeline.cancel(action)

    def _reboot(self):
        self._halt()
        self.timeline.after(BOOT_TIME, self._start)

    def _begin_command(self, word):
        if self._command in (0, 0xFFFF) and word != 0:
            self._command = word
            if word != 0xFFFF:
                self.timeline.after(SAVE_TIME if word in SAVES else COMMAND_TIME,
                                    self._finish_command)

    def _finish_command(self):
        command, self._command = self._command, 0
        kind = SAVES.get(command)
        allowed = {"parameters": True, "nameplate": not self._locked,
                   "module": not self._locked and self._type & 0xF in r.MODULE_INPUTS}
        if command in (UNLOCK, LOCK):
            self._locked = command == LOCK
        elif allowed.get(kind):
            self._eeprom[kind] = {address: self._ram[address] for address in DEFAULTS[kind]}
            self._saves[kind] += 1
        else:
            self._command = 0xFFFF

    def _apply(self):
        self._settings = Settings(self._ram, self._type)
        self.input.follow(self._settings, self.timeline.now)

    def _refresh(self):
        """An output with a source overwrites whatever was written to it."""
        percent = 100 * self.input.reading(self.timeline.now)
        self._tripped = self._settings.tripped(percent, self._tripped)
        if self._ram[r.COLLECTOR_SOURCE] & 0xF:
            inverted = self._ram[r.SWITCH] >> 15
            self._ram[r.COLLECTOR] = 0 if self._tripped is None else self._tripped ^ inverted
        if self._ram[r.OUTPUT_SOURCE] & 0xF:
            self._ram.update(r.encode({r.OUTPUT: self._settings.characteristic(percent)}))

    def _visible(self):
        self._refresh()
        nominal = self._settings.nominal * self._settings.ratio
        rms = self.input.reading(self.timeline.now) * nominal
        return {**self._ram, **r.encode({
            r.NOMINAL: nominal, r.RMS: rms, r.THD: 0.04, r.FUNDAMENTAL: rms * (1 - 8e-8),
            r.STATUS: int(self.input.level > OVERLOAD), r.RESTART: 0, r.COMMAND: self._command,
            r.ERRORS: self._start_errors | self._settings.errors})}
