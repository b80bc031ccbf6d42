/* Finding the C_* values. The unit shows both outputs in its registers, so this needs no meter. The
 * map's own values are tried first. */
#include "station/commission/experiment.h"

#define CODES 16
#define THRESHOLD_MARGIN 10
/* Of the span. It tells following the input from any fixed value, and no more. */
#define FOLLOW_LATITUDE 0.05

/* Whether the codes that the working map has now do what they should. */
typedef gboolean (*CodeTest)(CsSlot *slot, gboolean *works, GError **error);

static gboolean takes_writes(CsSlot *slot, gboolean *works, GError **error)
{
    CsUnit *unit = &slot->unit;
    const CsRegisterSet outputs = CS_SET(CS_REG_OUTPUT) | CS_SET(CS_REG_DIGITAL_OUTPUT);
    CsState state = {0};
    state.raw[CS_REG_OUTPUT_SOURCE] = state.raw[CS_REG_DIGITAL_SOURCE] =
        unit->device.map->source_none;
    *works = cs_unit_set(unit, CS_SET(CS_REG_OUTPUT_SOURCE), &state, error) &&
             cs_unit_set(unit, CS_SET(CS_REG_DIGITAL_SOURCE), &state, error);
    if (!*works)
        return FALSE;
    for (int on = 1; *works && on >= 0; on--) {
        state.raw[CS_REG_DIGITAL_OUTPUT] = on;
        cs_state_set_float(&state, CS_REG_OUTPUT, 1.25 + on);
        unit->fresh_at = cs_clock_now() + 2 * CS_UNIT_SETTLING;
        if (!cs_device_write_unchecked(&unit->device, outputs, &state, unit->stop, error) ||
            !cs_unit_refresh(unit, outputs, error))
            return FALSE;
        *works = !cs_state_compare(&unit->ram, &state, outputs);
    }
    return TRUE;
}

static double level_percent(const CsSlot *slot)
{
    return slot->job->stimulus.point->level_percent;
}

static gboolean follows_input(CsSlot *slot, gboolean *works, GError **error)
{
    CsUnit *unit = &slot->unit;
    CsQuantity output = slot->job->profile->output->quantity;
    CsOutputSpan span = cs_unit_standard_span(output);
    if (!cs_unit_follow_input(unit, output, error) ||
        !cs_unit_refresh(unit, CS_SET(CS_REG_OUTPUT), error))
        return FALSE;
    double share = (cs_state_float(&unit->ram, CS_REG_OUTPUT) - span.low) / (span.high - span.low);
    *works = fabs(share - level_percent(slot) / CS_MAX_LEVEL_PERCENT) < FOLLOW_LATITUDE;
    return TRUE;
}

static gboolean follows_threshold(CsSlot *slot, gboolean *works, GError **error)
{
    gboolean on_below = TRUE;
    gboolean ok =
        cs_unit_try_threshold(&slot->unit, level_percent(slot) - THRESHOLD_MARGIN, 1, works,
                              error) &&
        (!*works || cs_unit_try_threshold(&slot->unit, level_percent(slot) + THRESHOLD_MARGIN, 1,
                                          &on_below, error));
    *works &= !on_below;
    return ok;
}

/* Goes through every value of `code`, and of `other` unless that is NULL. */
static gboolean search(CsSlot *slot, CodeTest test, int *code, int *other, gboolean *works,
                       GError **error)
{
    const int *none = &slot->unit.device.map->source_none;
    for (int i = 0; i < (other ? CODES * CODES : CODES); i++) {
        g_autoptr(GError) failure = NULL;
        gboolean is_taken = code != none && (*code == *none || (other && *other == *none));
        /* A unit may refuse a code that it does not know. */
        if (!is_taken && !test(slot, works, &failure) && !cs_error_is(failure, CS_ERROR_UNIT))
            return cs_fail_with(error, &failure);
        if (failure &&
            !cs_device_read(&slot->unit.device, CS_SET_SETTINGS & ~CS_SET(CS_REG_UART_TIMEOUT),
                            &slot->unit.ram, slot->unit.stop, error))
            return FALSE;
        if (!failure && *works)
            return TRUE;
        *works = FALSE;
        *code = (*code + 1) % CODES;
        if (other && i % CODES == CODES - 1)
            *other = (*other + 1) % CODES;
    }
    return TRUE;
}

static void report(CsExperiment *experiment, const char *name, int code, gboolean works)
{
    if (works)
        cs_experiment_report(experiment, name, CS_EVIDENCE_PROVED, _("Its value is %d."), code);
    else
        cs_experiment_report(experiment, name, CS_EVIDENCE_NOT_FOUND,
                             _("No value from 0 to 15 does what the manual says."));
}

gboolean cs_step_find_codes(CsJob *job, GError **error)
{
    CsExperiment *experiment = cs_experiment_of(job);
    CsRegisterMap *map = &experiment->working;
    CsSlot *slot = experiment->slot;
    gboolean none = FALSE;
    gboolean characteristic = FALSE;
    gboolean limiter = FALSE;
    if (!cs_experiment_energise(experiment, error) ||
        !search(slot, takes_writes, &map->source_none, NULL, &none, error) ||
        (none && !search(slot, follows_input, &map->source_characteristic, &map->source_rms,
                         &characteristic, error)) ||
        (characteristic &&
         !search(slot, follows_threshold, &map->source_limiter, NULL, &limiter, error)) ||
        !cs_unit_check(&slot->unit, error))
        return FALSE;
    report(experiment, "source_none", map->source_none, none);
    report(experiment, "source_rms", map->source_rms, characteristic);
    report(experiment, "source_characteristic", map->source_characteristic, characteristic);
    report(experiment, "source_limiter", map->source_limiter, limiter);
    return TRUE;
}
