"""The register map. Tables go from an address to a word; a float is two words, low one first."""

import struct

HARDWARE_TYPE, SERIAL = 0x00, 0x05
NOMINAL, RMS, THD, FUNDAMENTAL, STATUS, ERRORS = 0x10, 0x12, 0x14, 0x16, 0x20, 0x22
OUTPUT, COLLECTOR, RESTART, MODULE_TYPE, MODULE_VALUE, COMMAND = 0x30, 0x32, 0x38, 0x40, 0x41, 0x60
LINE, RATIO, RANGE, SWITCH, THRESHOLD, HYSTERESIS = 0x70, 0x71, 0x73, 0x74, 0x75, 0x77
COLLECTOR_SOURCE, CHARACTERISTIC, OUTPUT_SOURCE = 0x79, 0x7A, 0x87
RMS_LO, RMS_HI, OUT_LO, OUT_HI, S_LO, S_HI = range(0x7B, 0x87, 2)
MULTIPLIER, MULTIPLIER_5A, OUTPUT_A, OUTPUT_B = range(0x88, 0x90, 2)
UART_TIMEOUT, UART_FORMAT = 0x98, 0x99

# The manual gives few defaults. These are the ones least convenient for a station.
PARAMETERS = {
    LINE: 0x0410, RATIO: 1.0, RANGE: 1, SWITCH: 1, THRESHOLD: 85.0, HYSTERESIS: 3.0,
    COLLECTOR_SOURCE: 1, CHARACTERISTIC: 0x1110, RMS_LO: 5.0, RMS_HI: 110.0, OUT_LO: 1.0,
    OUT_HI: 9.0, S_LO: 0.5, S_HI: 11.0, OUTPUT_SOURCE: 1, MULTIPLIER: 1.0, MULTIPLIER_5A: 1.0,
    OUTPUT_A: 1.0, OUTPUT_B: 0.0, UART_TIMEOUT: 5, UART_FORMAT: 0,
}
NAMEPLATE = {**dict.fromkeys(range(0x10), 0), 0x01: 0x0102, 0x03: 0x0217}
MODULE = {MODULE_TYPE: 0, MODULE_VALUE: 1.0}

FLOATS = {NOMINAL, RMS, THD, FUNDAMENTAL, OUTPUT, MODULE_VALUE,
          *(address for address, value in PARAMETERS.items() if isinstance(value, float))}
PAIRS = FLOATS | {STATUS, ERRORS}
PROTECTED = {*NAMEPLATE, *range(MODULE_TYPE, MODULE_VALUE + 2), *range(MULTIPLIER, OUTPUT_B + 2)}

VOLTS = {0x3: 57.735, 0x4: 100.0, 0x5: 115.47, 0x6: 230.94, 0x7: 400.0, 0x8: 200.0}
MODULE_AMPS = {2: 50.0, 3: 100.0, 4: 500.0, 5: 1000.0}
DUAL_RANGE, MODULE_WITH_EEPROM = 0xA, 0xB
MODULE_INPUTS = (0xB, 0xC)


def encode(values):
    words = {}
    for address, value in values.items():
        if address in PAIRS:
            packed = struct.pack("<f" if address in FLOATS else "<I", value)
            words[address], words[address + 1] = struct.unpack("<HH", packed)
        else:
            words[address] = value
    return words


def decode(words, address):
    if address not in PAIRS:
        return words[address]
    packed = struct.pack("<HH", words[address], words[address + 1])
    return struct.unpack("<f" if address in FLOATS else "<I", packed)[0]


def encode_serial(text):
    return dict(enumerate(struct.unpack("<11H", text.encode().ljust(22, b"\0")), SERIAL))


def decode_serial(words):
    packed = struct.pack("<11H", *(words[SERIAL + index] for index in range(11)))
    return packed.split(b"\0")[0].decode(errors="replace")


def nominal(input_code, current_range, module_type):
    """Zero for a unit that does not know what it is."""
    if input_code == DUAL_RANGE:
        return 5.0 if current_range else 1.0
    if input_code in MODULE_INPUTS:
        return MODULE_AMPS.get(module_type, 0.0)
    return VOLTS.get(input_code, 0.0)
