#include "station/device/constants.h"

#include "base/error.h"

double cs_constant_get(const CsRegisterMap *map, const CsState *state, CsRegister constant)
{
    return cs_state_float(state, constant);
}

void cs_constant_set(const CsRegisterMap *map, CsState *state, CsRegister constant, double value)
{
    cs_state_set_float(state, constant, value);
}

gboolean cs_constant_is_valid(const CsRegisterMap *map, double value)
{
    return value >= map->constant_min && value <= map->constant_max;
}

double cs_constant_applied(const CsRegisterMap *map, const CsState *state, CsRegister constant)
{
    double value = cs_constant_get(map, state, constant);
    return cs_constant_is_valid(map, value) ? value : 1;
}

char *cs_constant_locate(const CsRegisterMap *map, CsRegister constant)
{
    return g_strdup_printf(_("\"%s\" at 0x%04X"), cs_register_info(constant)->name,
                           map->address[constant]);
}
