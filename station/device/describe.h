/* A unit's registers in words. */
#pragma once

#include "station/device/state.h"

/* Not yet translated. */
const char *cs_fault_meaning(guint bit);

/* "the parameter table is blank or corrupt (bit 1); ...", or "none". */
char *cs_describe_faults(guint32 errors);

char *cs_describe_register(const CsRegisterMap *map, const CsState *state, CsRegister reg);

/* The labels of a set, separated by commas. */
char *cs_describe_set(CsRegisterSet set);

/* "1.02" for 0x0102. */
char *cs_describe_version(guint32 bcd);

/* The amperes of a module type, or 0; and the type for so many amperes, or 0. */
int cs_module_amperes(guint32 type);
guint32 cs_module_type(double amperes);
