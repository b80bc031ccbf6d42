/* The models of the manual, by the input code of their hardware type. */
#pragma once

#include "station/device/registers.h"

typedef enum {
    CS_INPUT_DUAL_CURRENT = 0xA,
    CS_INPUT_HOST = 0xB, /* takes modules that have their own EEPROM */
    CS_INPUT_PAIR = 0xC, /* keeps the table of its one sensor */
} CsInputCode;

/* The nominal value of the next smaller input that could be wired in its place, or 0. */
double cs_model_next_smaller(int code, double nominal);

/* "230v" or "1a5a", as profiles are named; NULL for a unit with its own sensor, or an unknown code.
 */
const char *cs_model_input_name(int code);

/* "230v-ma (0x0B16)", or only the number if that names no model. */
char *cs_model_describe(const CsRegisterMap *map, guint32 hardware_type);
