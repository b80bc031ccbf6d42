/* The models of the manual, by the input code of their hardware type. */
#pragma once

#include "station/device/registers.h"

/* "230v" or "1a5a", as profiles are named; NULL for a unit with its own sensor, or an unknown code.
 */
const char *cs_model_input_name(int code);

/* "230v-ma (0x0B16)", or only the number if that names no model. */
char *cs_model_describe(const CsRegisterMap *map, guint32 hardware_type);
