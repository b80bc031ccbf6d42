#include "station/device/model.h"

#include "station/device/describe.h"

static const struct {
    const char *name;
    double volts;
} inputs[16] = {
    [0x3] = {"57v", 57.735},  [0x4] = {"100v", 100}, [0x5] = {"115v", 115.47},
    [0x6] = {"230v", 230.94}, [0x7] = {"400v", 400}, [0x8] = {"200v", 200},
    [0xA] = {"1a5a"},         [0xB] = {"host"},
};

double cs_model_next_smaller(int code, double nominal)
{
    if (code == CS_INPUT_DUAL_CURRENT)
        return nominal > 1 ? 1 : 0;
    double next = 0;
    for (guint32 i = 0; i < G_N_ELEMENTS(inputs); i++) {
        double other = code < CS_INPUT_DUAL_CURRENT ? inputs[i].volts : cs_module_amperes(i);
        /* A profile may round its own model's value. */
        if (other < 0.99 * nominal && other > next)
            next = other;
    }
    return next;
}

const char *cs_model_input_name(int code)
{
    return inputs[code & 0xF].name;
}

char *cs_model_describe(const CsRegisterMap *map, guint32 hardware_type)
{
    const char *input = cs_model_input_name((int)hardware_type);
    int output = (int)(hardware_type >> 4 & 0xF);
    if (!input || (output != map->output_type_current && output != map->output_type_voltage))
        return g_strdup_printf("0x%04X", hardware_type);
    return g_strdup_printf("%s-%s (0x%04X)", input,
                           output == map->output_type_current ? "ma" : "10v", hardware_type);
}
