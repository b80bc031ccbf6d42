#include "station/device/describe.h"

#include "base/error.h"
#include "base/number.h"
#include "station/device/constants.h"

static const int module_amperes[] = {0, 0, 50, 100, 500, 1000};

int cs_module_amperes(guint32 type)
{
    return type < G_N_ELEMENTS(module_amperes) ? module_amperes[type] : 0;
}

guint32 cs_module_type(double amperes)
{
    for (guint32 type = 0; type < G_N_ELEMENTS(module_amperes); type++) {
        if (module_amperes[type] == amperes)
            return type;
    }
    return 0;
}

const char *cs_fault_meaning(guint bit)
{
    static const char *const meanings[] = {
        N_("the nameplate is blank or corrupt"),
        N_("the parameter table is blank or corrupt"),
        N_("the watchdog restarted the unit"),
        N_("tasks overran"),
        N_("ADC samples were lost"),
        N_("EEPROM fault"),
        N_("DAC fault"),
        N_("I²C fault"),
        N_("the transformer ratio is invalid"),
        N_("the limit switch settings are invalid"),
        N_("the characteristic is invalid"),
        N_("a calibration value is invalid"),
        N_("the module's EEPROM is missing, blank or corrupt"),
        N_("the module's calibration value is invalid"),
    };
    return bit < G_N_ELEMENTS(meanings) ? meanings[bit] : N_("unknown error");
}

char *cs_describe_faults(guint32 errors)
{
    GString *text = g_string_new(errors ? NULL : _("none"));
    for (guint bit = 0; bit < 32; bit++) {
        if (!(errors >> bit & 1))
            continue;
        g_string_append(text, text->len ? "; " : "");
        g_string_append_printf(text, _("%s (bit %u)"), _(cs_fault_meaning(bit)), bit);
    }
    return g_string_free(text, FALSE);
}

char *cs_describe_version(guint32 bcd)
{
    return g_strdup_printf("%X.%02X", bcd >> 8, bcd & 0xFF);
}

char *cs_describe_set(CsRegisterSet set)
{
    GString *text = g_string_new(NULL);
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (set & CS_SET(reg))
            g_string_append_printf(text, "%s%s", text->len ? "; " : "",
                                   _(cs_register_info(reg)->label));
    }
    return g_string_free(text, FALSE);
}

static const char *pick(const char *const *names, gsize count, guint32 code)
{
    return code < count && names[code] ? _(names[code]) : _("invalid");
}

#define PICK(names, code) pick(names, G_N_ELEMENTS(names), code)

static char *describe_characteristic(const CsRegisterMap *map, guint32 raw)
{
    static const char *const outputs[] = {"0–5 mA", "0–20 mA", "4–20 mA",
                                          "0–10 V", [0xF] = N_("custom")};
    static const char *const inputs[] = {"0–100 %", "0–120 %", [0xF] = N_("custom")};
    if ((int)(raw >> 12) == map->source_none)
        return g_strdup(_("off"));
    return g_strdup_printf("%s → %s", PICK(inputs, raw >> 4 & 0xF), PICK(outputs, raw >> 8 & 0xF));
}

static const char *describe_choice(const CsRegisterMap *map, CsRegister reg, guint32 raw)
{
    static const char *const ranges[] = {"1 A", "5 A"};
    static const char *const formats[] = {"8N1", "8N2", "8E1", NULL, "8O1", NULL, "9N1"};
    switch (reg) {
    case CS_REG_STATUS:
        return raw & CS_STATUS_OVERLOAD ? _("input overloaded") : _("normal");
    case CS_REG_DIGITAL_OUTPUT:
        return raw ? _("on") : _("off");
    case CS_REG_RANGE:
        return PICK(ranges, raw);
    case CS_REG_UART_FORMAT:
        return PICK(formats, raw);
    case CS_REG_LIMIT_SWITCH:
        if ((int)(raw & 0xFF) == map->source_none)
            return _("off");
        return raw & 0x8000 ? _("follows the RMS, inverted") : _("follows the RMS");
    case CS_REG_DIGITAL_SOURCE:
        return (int)(raw & 0xF) == map->source_none ? _("set by Modbus") : _("limit switch");
    case CS_REG_OUTPUT_SOURCE:
        return (int)(raw & 0xF) == map->source_none ? _("set by Modbus") : _("characteristic");
    default:
        return NULL;
    }
}

char *cs_describe_register(const CsRegisterMap *map, const CsState *state, CsRegister reg)
{
    guint32 raw = state->raw[reg];
    const char *choice = describe_choice(map, reg, raw);
    if (choice)
        return g_strdup(choice);
    switch (reg) {
    case CS_REG_SERIAL:
        return g_strdup(cs_state_raw_serial(state).text);
    case CS_REG_HARDWARE_VERSION:
    case CS_REG_SOFTWARE_VERSION:
        return cs_describe_version(raw);
    case CS_REG_ERRORS:
        return cs_describe_faults(raw);
    case CS_REG_MODULE_TYPE:
        return cs_module_amperes(raw) ? g_strdup_printf("%d A", cs_module_amperes(raw))
                                      : g_strdup(_("none"));
    case CS_REG_LINE:
        return g_strdup_printf(_("%u baud, address %u"), (raw >> 8) * 9600, raw & 0xFF);
    case CS_REG_CHARACTERISTIC:
        return describe_characteristic(map, raw);
    case CS_REG_MULTIPLIER:
    case CS_REG_MULTIPLIER_5A:
    case CS_REG_OUTPUT_A:
    case CS_REG_OUTPUT_B:
        return g_strdup(map->address[reg] == CS_UNKNOWN
                            ? "–"
                            : cs_number_digits(cs_constant_get(map, state, reg), 7).text);
    case CS_REG_UART_TIMEOUT:
        return g_strdup_printf("%u ms", raw);
    case CS_REG_THD:
    case CS_REG_THRESHOLD:
    case CS_REG_HYSTERESIS:
    case CS_REG_RMS_LOW:
    case CS_REG_RMS_HIGH:
        return g_strdup_printf("%s %%", cs_number(cs_state_float(state, reg)).text);
    default:
        return cs_register_info(reg)->type == CS_TYPE_FLOAT
                   ? g_strdup(cs_number_digits(cs_state_float(state, reg), 7).text)
                   : g_strdup_printf("0x%04X", raw);
    }
}
