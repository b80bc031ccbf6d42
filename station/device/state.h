/* A copy of a unit's registers, bit for bit, and what they mean. */
#pragma once

#include "fixtures/link/serial.h"
#include "station/device/registers.h"

typedef struct {
    guint32 raw[CS_REG_COUNT];
    guint16 serial[CS_SERIAL_WORDS];
} CsState;

typedef enum {
    CS_FAULT_NAMEPLATE = 1 << 0,
    CS_FAULT_PARAMETERS = 1 << 1,
    CS_FAULT_WATCHDOG = 1 << 2,
    CS_FAULT_RATIO = 1 << 8,
    CS_FAULT_LIMIT_SWITCH = 1 << 9,
    CS_FAULT_CHARACTERISTIC = 1 << 10,
    CS_FAULT_CONSTANT = 1 << 11,
    CS_FAULT_MODULE_EEPROM = 1 << 12,
    CS_FAULT_MODULE_VALUE = 1 << 13,
} CsFault;

#define CS_FAULTS_OF_MODULE (CS_FAULT_MODULE_EEPROM | CS_FAULT_MODULE_VALUE)
#define CS_STATUS_OVERLOAD 1U

typedef struct {
    int address;
    CsSerialFormat format;
} CsLineSettings;

#define CS_DEFAULT_LINE_SETTINGS ((CsLineSettings){16, {38400, CS_PARITY_NONE, 1}})
#define CS_HIGHEST_ADDRESS 249

/* The unit's baud rates, likeliest first, ending with 0. */
extern const int cs_baud_rates[];

gboolean cs_line_settings_equal(CsLineSettings a, CsLineSettings b);
/* Where the unit with this `state` was found, in words. */
char *cs_line_settings_describe(CsLineSettings settings, const CsState *state);

/* To and from the words on the wire, low word first. */
void cs_state_encode(const CsRegisterMap *map, const CsState *state, CsRegister reg,
                     guint16 *words);
void cs_state_decode(const CsRegisterMap *map, CsState *state, CsRegister reg,
                     const guint16 *words);

double cs_state_float(const CsState *state, CsRegister reg);
void cs_state_set_float(CsState *state, CsRegister reg, double value);

typedef struct {
    char text[2 * CS_SERIAL_WORDS + 1];
} CsSerialText;

/* A blank or corrupt nameplate may hold anything, so these give "" and 0 for one. */
CsSerialText cs_state_serial(const CsState *state);
guint32 cs_state_hardware_type(const CsState *state);

/* What the registers hold, valid or not. Any byte that is not printable ASCII reads as '?'. */
CsSerialText cs_state_raw_serial(const CsState *state);
void cs_state_set_serial(CsState *state, const char *serial);

/* Refuses what a nameplate cannot hold, or a label would not show. */
gboolean cs_serial_number_check(const char *serial, GError **error);

/* Also refuses what only looks like a number, for an item that is yet to be named. */
gboolean cs_serial_check_new(const char *serial, GError **error);

/* Such as "n/a" or "tbd". */
gboolean cs_serial_is_placeholder(const char *text);

static inline int cs_state_input_code(const CsState *state)
{
    return (int)(cs_state_hardware_type(state) & 0xF);
}

static inline gboolean cs_state_has_fault(const CsState *state, guint32 faults)
{
    return (state->raw[CS_REG_ERRORS] & faults) != 0;
}

static inline int cs_state_address(const CsState *state)
{
    return (int)(state->raw[CS_REG_LINE] & 0xFF);
}

static inline void cs_state_set_address(CsState *state, int address)
{
    state->raw[CS_REG_LINE] = (state->raw[CS_REG_LINE] & 0xFF00) | (guint32)address;
}

/* Whether the two have the same baud rate, parity and stop bits. */
gboolean cs_state_same_format(const CsState *a, const CsState *b);

/* The ratio that the unit applies: 1 if the register is invalid. */
double cs_state_ratio(const CsState *state);

/* Where the unit will answer once this state is saved; FALSE if the registers are invalid. */
gboolean cs_state_line_settings(const CsState *state, CsLineSettings *settings);
void cs_state_set_line_settings(CsState *state, CsLineSettings settings);

/* The registers of `set` in which the two differ. */
CsRegisterSet cs_state_compare(const CsState *a, const CsState *b, CsRegisterSet set);
void cs_state_copy(CsState *to, const CsState *from, CsRegisterSet set);

/* Every register in hexadecimal, by name. Registers that `json` lacks read as 0. */
json_object *cs_state_to_json(const CsState *state);
CsState cs_state_from_json(json_object *json);
