#include "station/device/unit.h"

#include "station/device/cache.h"

/* Results are independent 40 ms apart. A unit takes its value no earlier than 5 ms after a request
 * and no later than its reply, so this pause after a reply is enough. */
#define INDEPENDENCE_PAUSE CS_MS(35)

gboolean cs_unit_set(CsUnit *unit, CsRegisterSet set, const CsState *values, GError **error)
{
    CsRegisterSet changed = cs_state_compare(&unit->ram, values, set);
    if (!changed)
        return TRUE;
    /* Registers that lie between changed ones go along, so that one frame does for them all. */
    CsRegister first = __builtin_ctzll(changed);
    CsRegister last = 63 - __builtin_clzll(changed);
    changed = set & CS_SET_SPAN(first, last);
    unit->checked = FALSE;
    if (!cs_device_write(&unit->device, changed, values, unit->stop, error))
        return FALSE;
    cs_state_copy(&unit->ram, values, changed);
    unit->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    return TRUE;
}

static gboolean set_word(CsUnit *unit, CsRegister reg, guint32 value, GError **error)
{
    CsState values = {0};
    values.raw[reg] = value;
    return cs_unit_set(unit, CS_SET(reg), &values, error);
}

gboolean cs_unit_refresh(CsUnit *unit, CsRegisterSet set, GError **error)
{
    return cs_wait_until(unit->fresh_at, unit->stop, error) &&
           cs_device_read(&unit->device, set, &unit->ram, unit->stop, error);
}

gboolean cs_unit_check(CsUnit *unit, GError **error)
{
    unit->checked = cs_device_expect(&unit->device, CS_SET_STORED, &unit->ram, unit->stop, error);
    return unit->checked;
}

gboolean cs_unit_unlock(CsUnit *unit, GError **error)
{
    if (unit->lock == CS_LOCK_OPEN)
        return TRUE;
    unit->lock = CS_LOCK_OPEN;
    return cs_device_command(&unit->device, CS_COMMAND_UNLOCK, unit->stop, error) &&
           cs_device_expect(&unit->device, CS_SET_NAMEPLATE, &unit->ram, unit->stop, error);
}

gboolean cs_unit_lock(CsUnit *unit, GError **error)
{
    if (unit->lock != CS_LOCK_OPEN)
        return TRUE;
    unit->lock = CS_LOCK_UNPROVEN;
    return cs_device_command(&unit->device, CS_COMMAND_LOCK, unit->stop, error);
}

gboolean cs_unit_prove_locked(CsUnit *unit, GError **error)
{
    if (unit->lock != CS_LOCK_CLOSED &&
        !cs_device_check_locked(&unit->device, &unit->ram, unit->stop, error))
        return FALSE;
    unit->lock = CS_LOCK_CLOSED;
    return TRUE;
}

gboolean cs_unit_set_constant(CsUnit *unit, CsRegister constant, double value, GError **error)
{
    CsState values = {0};
    cs_constant_set(unit->device.map, &values, constant, value);
    return cs_unit_set(unit, CS_SET(constant), &values, error);
}

gboolean cs_unit_set_module_type(CsUnit *unit, guint32 type, GError **error)
{
    return set_word(unit, CS_REG_MODULE_TYPE, type, error);
}

double cs_unit_constant(const CsUnit *unit, CsRegister constant)
{
    return (constant == CS_REG_OUTPUT_B ? cs_constant_get : cs_constant_applied)(
        unit->device.map, &unit->ram, constant);
}

gboolean cs_unit_select_range(CsUnit *unit, guint range, GError **error)
{
    return set_word(unit, CS_REG_RANGE, range, error);
}

static gboolean read_scaled(CsUnit *unit, CsRegister reg, double *value, GError **error)
{
    gboolean ok = cs_unit_refresh(unit, CS_SET(reg), error);
    *value = cs_state_float(&unit->ram, reg) / cs_state_ratio(&unit->ram);
    return ok;
}

gboolean cs_unit_read_nominal(CsUnit *unit, double *nominal, GError **error)
{
    return read_scaled(unit, CS_REG_NOMINAL, nominal, error);
}

gboolean cs_unit_read_rms(CsUnit *unit, double *rms, GError **error)
{
    if (!read_scaled(unit, CS_REG_RMS, rms, error))
        return FALSE;
    unit->fresh_at = cs_clock_now() + INDEPENDENCE_PAUSE;
    return cs_device_read(&unit->device, CS_SET_HEALTH, &unit->ram, unit->stop, error);
}

gboolean cs_unit_read_waveform(CsUnit *unit, CsWaveform *waveform, GError **error)
{
    CsState state = {0};
    gboolean ok = cs_device_read(&unit->device, CS_SET_SPAN(CS_REG_RMS, CS_REG_FUNDAMENTAL), &state,
                                 unit->stop, error);
    *waveform =
        (CsWaveform){cs_state_float(&state, CS_REG_RMS) / cs_state_ratio(&unit->ram),
                     cs_state_float(&state, CS_REG_FUNDAMENTAL) / cs_state_ratio(&unit->ram),
                     cs_state_float(&state, CS_REG_THD)};
    return ok;
}

gboolean cs_unit_drive_output(CsUnit *unit, double level, GError **error)
{
    /* The register moves by itself, so `ram` cannot tell whether the write is needed. */
    CsState state = {0};
    cs_state_set_float(&state, CS_REG_OUTPUT, level);
    if (!set_word(unit, CS_REG_OUTPUT_SOURCE, unit->device.map->source_none, error) ||
        !cs_device_write(&unit->device, CS_SET(CS_REG_OUTPUT), &state, unit->stop, error))
        return FALSE;
    unit->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    return TRUE;
}

CsOutputSpan cs_unit_standard_span(CsQuantity output)
{
    return output == CS_QUANTITY_CURRENT ? (CsOutputSpan){4, 20} : (CsOutputSpan){0, 10};
}

gboolean cs_unit_follow_input(CsUnit *unit, CsQuantity output, GError **error)
{
    enum {
        SPAN_4_TO_20_MA = 2,
        SPAN_0_TO_10_V = 3,
        INPUT_TO_120_PERCENT = 1
    };
    const CsRegisterMap *map = unit->device.map;
    gboolean current = output == CS_QUANTITY_CURRENT;
    guint32 characteristic = (guint32)map->source_rms << 12 |
                             (current ? SPAN_4_TO_20_MA : SPAN_0_TO_10_V) << 8 |
                             INPUT_TO_120_PERCENT << 4;
    return set_word(unit, CS_REG_CHARACTERISTIC, characteristic, error) &&
           set_word(unit, CS_REG_OUTPUT_SOURCE, map->source_characteristic, error);
}

gboolean cs_unit_restore_outputs(CsUnit *unit, const CsState *arrival, gboolean was_driven,
                                 GError **error)
{
    int none = unit->device.map->source_none;
    CsRegisterSet manual = 0;
    if ((int)(unit->ram.raw[CS_REG_OUTPUT_SOURCE] & 0xF) == none &&
        (was_driven || arrival->raw[CS_REG_OUTPUT] != 0))
        manual |= CS_SET(CS_REG_OUTPUT);
    if ((int)(unit->ram.raw[CS_REG_DIGITAL_SOURCE] & 0xF) == none)
        manual |= CS_SET(CS_REG_DIGITAL_OUTPUT);
    return cs_device_read(&unit->device, manual, &unit->ram, unit->stop, error) &&
           cs_unit_set(unit, manual, arrival, error);
}

gboolean cs_unit_try_threshold(CsUnit *unit, double threshold, double hysteresis, gboolean *on,
                               GError **error)
{
    CsState state = {0};
    state.raw[CS_REG_LIMIT_SWITCH] = unit->device.map->source_rms;
    state.raw[CS_REG_DIGITAL_SOURCE] = unit->device.map->source_limiter;
    cs_state_set_float(&state, CS_REG_THRESHOLD, threshold);
    cs_state_set_float(&state, CS_REG_HYSTERESIS, hysteresis);
    gboolean ok =
        cs_unit_set(unit, CS_SET_SPAN(CS_REG_LIMIT_SWITCH, CS_REG_DIGITAL_SOURCE), &state, error) &&
        cs_unit_refresh(unit, CS_SET(CS_REG_DIGITAL_OUTPUT), error);
    *on = unit->ram.raw[CS_REG_DIGITAL_OUTPUT] != 0;
    return ok;
}

gboolean cs_unit_confirm(CsUnit *unit, CsRegister reg, double latitude, GError **error)
{
    /* Any request that a job does not make will do, so long as it holds the register. */
    const CsDevice *device = &unit->device;
    guint lead = g_random_int_range(5, 12);
    guint16 words[16];
    CsState seen = {0};
    if (!cs_modbus_line_link(device->line)->host)
        return TRUE;
    if (!cs_device_read_words(&unit->device, device->map->address[reg] - lead, lead + 2, words,
                              unit->stop, error))
        return FALSE;
    cs_state_decode(device->map, &seen, reg, words + lead);
    double expected = cs_state_float(&unit->ram, reg);
    gboolean agrees =
        seen.raw[reg] == unit->ram.raw[reg] ||
        (latitude > 0 && fabs(cs_state_float(&seen, reg) - expected) <= latitude * fabs(expected));
    return agrees || cs_device_fail_cached(device, error);
}
