/* The limit switch, on both sides of its threshold. The threshold moves, not the level, which costs
 * no change of the source. */
#include "station/jobs/steps.h"

#include "station/jobs/readings.h"
#include "station/jobs/slot.h"

#define MARGIN_PERCENT 3
#define HYSTERESIS_PERCENT 2
#define SWITCH_REGISTERS CS_SET_SPAN(CS_REG_LIMIT_SWITCH, CS_REG_DIGITAL_SOURCE)

static gboolean switches_at(CsSlot *slot, double threshold, gboolean *on, GError **error)
{
    const CsJob *job = slot->job;
    CsState state = {0};
    state.raw[CS_REG_LIMIT_SWITCH] = job->station->map->source_rms;
    state.raw[CS_REG_DIGITAL_SOURCE] = job->station->map->source_limiter;
    cs_state_set_float(&state, CS_REG_THRESHOLD, threshold);
    cs_state_set_float(&state, CS_REG_HYSTERESIS, HYSTERESIS_PERCENT);
    if (!cs_slot_set(slot, SWITCH_REGISTERS, &state, error) ||
        !cs_wait_until(MAX(slot->fresh_at, job->stimulus.steady_at), job->halt, error) ||
        !cs_device_read(&slot->device, CS_SET(CS_REG_DIGITAL_OUTPUT), &state, job->halt, error))
        return FALSE;
    *on = state.raw[CS_REG_DIGITAL_OUTPUT] != 0;
    return TRUE;
}

static gboolean check_slot(CsSlot *slot, GError **error)
{
    /* The switch follows the unit's own reading, right or wrong. The last one was at this level. */
    double percent = 100 * slot->latest_reading / slot->job->range->nominal;
    gboolean on_above = FALSE;
    gboolean on_below = TRUE;
    if (!switches_at(slot, CLAMP(percent - MARGIN_PERCENT, 0, 200), &on_above, error) ||
        !switches_at(slot, CLAMP(percent + MARGIN_PERCENT, 0, 200), &on_below, error))
        return FALSE;
    gboolean follows = on_above && !on_below;
    CsSample sample = {0};
    if (!follows && (!cs_slot_read(slot, &sample, error) || !cs_slot_check(slot, error)))
        return FALSE;
    slot->record->limit_switch = follows ? CS_VERDICT_PASS : CS_VERDICT_FAIL;
    return TRUE;
}

gboolean cs_step_check_limit_switch(CsJob *job, GError **error)
{
    return cs_job_energise(job, cs_plan_point(job->range, 0), error) &&
           cs_job_each_slot(job, check_slot, error);
}
