#include "firmware/core/settings.h"

#include <float.h>

#include "firmware/core/registers.h"

#define CUSTOM_SPAN 0xF
#define LIMIT_INVERT 0x8000

/* Every check is written so that NaN fails it. */
static bool is_within(float value, float low, float high)
{
    return value >= low && value <= high;
}

static FwSpan get_span(const FwUnit *unit, uint16_t address)
{
    return (FwSpan){fw_registers_get_float(unit, address),
                    fw_registers_get_float(unit, address + 2)};
}

static float get_factor(const FwUnit *unit, uint16_t address, uint32_t error, FwSettings *settings)
{
    float factor = fw_registers_get_float(unit, address);

    if (is_within(factor, 0.5f, 2.0f))
        return factor;
    settings->errors |= error;
    return 1;
}

static bool is_on_5a_range(const FwUnit *unit)
{
    return fw_unit_input_code(unit) == FW_INPUT_1A_5A && unit->ram[FW_REG_RANGE] == 1;
}

static float input_nominal(const FwUnit *unit)
{
    static const float inputs[16] = {
        [FW_INPUT_57V] = 57.735f,  [FW_INPUT_100V] = 100, [FW_INPUT_115V] = 115.47f,
        [FW_INPUT_230V] = 230.94f, [FW_INPUT_400V] = 400, [FW_INPUT_200V] = 200,
        [FW_INPUT_1A_5A] = 1,
    };
    static const float modules[] = {0, 0, 50, 100, 500, 1000};
    uint16_t module_type = unit->ram[FW_REG_MODULE_TYPE];

    if (fw_unit_has_module_input(unit))
        return module_type < sizeof modules / sizeof modules[0] ? modules[module_type] : 0;
    return is_on_5a_range(unit) ? 5 : inputs[fw_unit_input_code(unit)];
}

static void derive_input(const FwUnit *unit, FwSettings *settings)
{
    float first = get_factor(unit, FW_REG_MULTIPLIER, FW_ERROR_CALIBRATION, settings);
    float second = get_factor(unit, FW_REG_MULTIPLIER_5A, FW_ERROR_CALIBRATION, settings);

    settings->multiplier = is_on_5a_range(unit) ? second : first;
    if (fw_unit_has_module_input(unit))
        settings->multiplier *=
            get_factor(unit, FW_REG_MODULE_VALUE, FW_ERROR_MODULE_VALUE, settings);

    settings->ratio = fw_registers_get_float(unit, FW_REG_RATIO);
    if (!is_within(settings->ratio, 1e-3f, 1e9f)) {
        settings->errors |= FW_ERROR_RATIO;
        settings->ratio = 1;
    }
    settings->nominal = input_nominal(unit) * settings->ratio;
}

static void derive_output_stage(const FwUnit *unit, FwSettings *settings)
{
    bool is_voltage = (unit->hardware_type >> 4 & 0xF) == FW_OUTPUT_VOLTAGE;

    settings->output_full_scale = is_voltage ? 12 : 24;
    settings->output_gain = get_factor(unit, FW_REG_OUTPUT_GAIN, FW_ERROR_CALIBRATION, settings);
    settings->output_offset = fw_registers_get_float(unit, FW_REG_OUTPUT_OFFSET);
    if (!is_within(settings->output_offset, -FLT_MAX, FLT_MAX)) {
        settings->errors |= FW_ERROR_CALIBRATION;
        settings->output_offset = 0;
    }
}

static void derive_limit(const FwUnit *unit, FwSettings *settings)
{
    unsigned source = unit->ram[FW_REG_LIMIT_MODE] & 0xFF;
    float threshold = fw_registers_get_float(unit, FW_REG_LIMIT_THRESHOLD);
    float hysteresis = fw_registers_get_float(unit, FW_REG_LIMIT_HYSTERESIS);

    if (source > FW_SOURCE_CONNECTED || !is_within(threshold, 0, 200) ||
        !is_within(hysteresis, 0, 10)) {
        settings->errors |= FW_ERROR_LIMIT;
        return;
    }
    settings->limit_enabled = source == FW_SOURCE_CONNECTED;
    settings->limit_inverted = (unit->ram[FW_REG_LIMIT_MODE] & LIMIT_INVERT) != 0;
    settings->limit_band = (FwSpan){threshold - hysteresis / 2, threshold + hysteresis / 2};
}

static bool derive_input_span(const FwUnit *unit, unsigned choice, FwSpan *span)
{
    if (choice != CUSTOM_SPAN) {
        *span = (FwSpan){0, choice == 0 ? 100 : 120};
        return choice <= 1;
    }
    *span = get_span(unit, FW_REG_CUSTOM_INPUT);
    return span->low >= 0 && span->low + 0.1f <= span->high && span->high < 200;
}

static bool fits_output(FwSpan span, float full_scale)
{
    return span.low >= 0 && is_within(span.high, span.low + 1, full_scale);
}

static bool derive_output_span(const FwUnit *unit, unsigned choice, FwSettings *settings)
{
    static const FwSpan standard[] = {{0, 5}, {0, 20}, {4, 20}, {0, 10}};

    if (choice < sizeof standard / sizeof standard[0]) {
        settings->output_span = standard[choice];
        settings->saturation = (FwSpan){0, settings->output_full_scale};
        return true;
    }
    settings->output_span = get_span(unit, FW_REG_CUSTOM_OUTPUT);
    settings->saturation = get_span(unit, FW_REG_CUSTOM_SATURATION);
    return choice == CUSTOM_SPAN &&
           fits_output(settings->output_span, settings->output_full_scale) &&
           fits_output(settings->saturation, settings->output_full_scale);
}

static void derive_characteristic(const FwUnit *unit, FwSettings *settings)
{
    uint16_t mode = unit->ram[FW_REG_CHARACTERISTIC];
    unsigned source = mode >> 12;

    if (source <= FW_SOURCE_CONNECTED && derive_output_span(unit, mode >> 8 & 0xF, settings) &&
        derive_input_span(unit, mode >> 4 & 0xF, &settings->input_span))
        settings->characteristic_enabled = source == FW_SOURCE_CONNECTED;
    else
        settings->errors |= FW_ERROR_CHARACTERISTIC;
}

FwSettings fw_settings_derive(const FwUnit *unit)
{
    FwSettings settings = {0};

    derive_input(unit, &settings);
    derive_output_stage(unit, &settings);
    derive_limit(unit, &settings);
    derive_characteristic(unit, &settings);
    return settings;
}
