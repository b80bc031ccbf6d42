/* The calibration constants: the two multipliers, the output's A and B, and the module's value.
 * Only this file knows how they are encoded. */
#pragma once

#include "station/device/state.h"

/* Between a register's bits and the number that they hold. Encoding rounds, and stops at the type's
 * limits. */
double cs_bits_to_number(CsEncoding encoding, guint32 raw);
guint32 cs_number_to_bits(CsEncoding encoding, double number);

/* CS_ERROR_UNFIT if the map does not know its place. */
gboolean cs_constant_check_known(const CsRegisterMap *map, CsRegister constant, GError **error);

/* NAN if it does not. */
double cs_constant_get(const CsRegisterMap *map, const CsState *state, CsRegister constant);
void cs_constant_set(const CsRegisterMap *map, CsState *state, CsRegister constant, double value);

/* Whether the unit accepts `value` for a factor, which is every constant but the output's B. */
gboolean cs_constant_is_valid(const CsRegisterMap *map, double value);

/* The factor that the unit applies: 1 if the register is invalid. */
double cs_constant_applied(const CsRegisterMap *map, const CsState *state, CsRegister constant);

/* Its name and address, for a message: "multiplier" at 0x0088. */
char *cs_constant_locate(const CsRegisterMap *map, CsRegister constant);

/* The constants by which a board can be known. A host's module is no part of it. */
CsRegisterSet cs_constants_of_board(const CsState *state);

/* Whether any of them has left its default. */
gboolean cs_constants_are_adjusted(const CsRegisterMap *map, const CsState *state);

/* CS_REG_COUNT for a name that no register has. */
CsRegister cs_constant_by_name(const char *name);
