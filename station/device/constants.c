#include "station/device/constants.h"

#include "base/error.h"
#include "station/device/model.h"

#include <math.h>
#include <string.h>

double cs_bits_to_number(CsEncoding encoding, guint32 raw)
{
    float single = 0;
    memcpy(&single, &raw, sizeof single);
    const double numbers[] = {single, (guint16)raw, (gint16)raw, raw, (gint32)raw};
    return numbers[encoding];
}

guint32 cs_number_to_bits(CsEncoding encoding, double number)
{
    static const double limits[][2] = {{-G_MAXFLOAT, G_MAXFLOAT},
                                       {0, G_MAXUINT16},
                                       {G_MININT16, G_MAXINT16},
                                       {0, G_MAXUINT32},
                                       {G_MININT32, G_MAXINT32}};
    double held = fmin(fmax(number, limits[encoding][0]), limits[encoding][1]);
    float single = isnan(number) ? NAN : (float)held;
    guint32 raw = 0;
    memcpy(&raw, &single, sizeof raw);
    if (encoding != CS_ENCODING_FLOAT)
        raw = (guint32)llround(held);
    return cs_encoding_words(encoding) == 1 ? raw & 0xFFFF : raw;
}

double cs_constant_get(const CsRegisterMap *map, const CsState *state, CsRegister constant)
{
    if (map->address[constant] == CS_UNKNOWN)
        return NAN;
    return cs_bits_to_number(map->encoding[constant], state->raw[constant]) / map->scale[constant];
}

void cs_constant_set(const CsRegisterMap *map, CsState *state, CsRegister constant, double value)
{
    state->raw[constant] = cs_number_to_bits(map->encoding[constant], value * map->scale[constant]);
}

gboolean cs_constant_check_known(const CsRegisterMap *map, CsRegister constant, GError **error)
{
    const char *cure = constant == CS_REG_MULTIPLIER_5A
                           ? _("Run \"calstation commission\" with a spare 1 A/5 A unit.")
                           : _("Run \"calstation commission\" with a spare unit, on a bench with "
                               "an output meter.");
    return map->address[constant] != CS_UNKNOWN ||
           cs_fail(error, CS_ERROR_UNFIT,
                   _("This job needs \"%s\", and the register map does not know where that is. %s"),
                   cs_register_info(constant)->name, cure);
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
        if (factors & CS_SET(reg) && cs_constant_applied(map, state, reg) != 1 &&
            state->raw[reg] != cs_number_to_bits(map->encoding[reg], map->scale[reg]))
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
