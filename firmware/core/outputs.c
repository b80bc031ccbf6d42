#include "firmware/core/outputs.h"

#include "firmware/core/registers.h"

/* NaN gives the low end. */
static float clamp(float value, FwSpan span)
{
    if (value > span.high)
        return span.high;
    return value >= span.low ? value : span.low;
}

static bool follow_limit(FwUnit *unit, float percent)
{
    const FwSettings *settings = &unit->settings;

    if (!settings->limit_enabled || percent < settings->limit_band.low)
        unit->above_limit = false;
    else if (percent > settings->limit_band.high)
        unit->above_limit = true;
    return settings->limit_enabled && unit->above_limit != settings->limit_inverted;
}

static float follow_characteristic(const FwSettings *settings, float percent)
{
    FwSpan in = settings->input_span, out = settings->output_span;

    if (!settings->characteristic_enabled)
        return 0;
    return clamp(out.low + (percent - in.low) / (in.high - in.low) * (out.high - out.low),
                 settings->saturation);
}

static uint16_t dac_code(const FwSettings *settings, float value)
{
    float corrected = settings->output_gain * value + settings->output_offset;
    float fraction = clamp(corrected / settings->output_full_scale, (FwSpan){0, 1});

    return (uint16_t)(fraction * FW_DAC_FULL_SCALE_CODE + 0.5f);
}

static unsigned source_in(const FwUnit *unit, uint16_t selector)
{
    return unit->ram[selector] & 0xF;
}

void fw_outputs_update(FwUnit *unit)
{
    const FwSettings *settings = &unit->settings;
    float percent = settings->nominal > 0 ? 100 * unit->reading.rms : 0;
    bool limit = follow_limit(unit, percent);
    unsigned switch_source = source_in(unit, FW_REG_SWITCH_SOURCE);
    unsigned analog_source = source_in(unit, FW_REG_ANALOG_SOURCE);
    uint16_t code;

    if (switch_source != FW_SOURCE_NONE)
        unit->ram[FW_REG_SWITCH] = switch_source == FW_SOURCE_CONNECTED && limit;
    if (analog_source != FW_SOURCE_NONE)
        fw_registers_set_float(
            unit, FW_REG_ANALOG_OUTPUT,
            analog_source == FW_SOURCE_CONNECTED ? follow_characteristic(settings, percent) : 0);
    code = dac_code(settings, fw_registers_get_float(unit, FW_REG_ANALOG_OUTPUT));
    if (!unit->hardware->outputs_set(unit->port, code, unit->ram[FW_REG_SWITCH] != 0))
        unit->latched_errors |= FW_ERROR_DAC;
}
