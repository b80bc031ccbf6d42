#include "station/device/constants.h"

#include "base/error.h"
#include "station/device/model.h"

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

CsRegisterSet cs_constants_of_board(const CsState *state)
{
    return CS_SET_CONSTANTS |
           (cs_state_input_code(state) == CS_INPUT_PAIR ? CS_SET(CS_REG_MODULE_VALUE) : 0);
}

gboolean cs_constants_are_adjusted(const CsRegisterMap *map, const CsState *state)
{
    CsRegisterSet factors = cs_constants_of_board(state) & ~CS_SET(CS_REG_OUTPUT_B);
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (factors & CS_SET(reg) && cs_constant_applied(map, state, reg) != 1)
            return !cs_state_has_fault(state, CS_FAULT_PARAMETERS);
    }
    return FALSE;
}

CsRegister cs_constant_by_name(const char *name)
{
    CsRegister reg = 0;
    while (reg < CS_REG_COUNT && !g_str_equal(cs_register_info(reg)->name, name))
        reg++;
    return reg;
}
