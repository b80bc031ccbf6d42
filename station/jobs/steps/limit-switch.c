/* The limit switch, on both sides of its threshold. The threshold moves, not the level, which costs
 * no change of the source. */
#include "station/jobs/steps/steps.h"

#include "station/engine/opening.h"
#include "station/engine/readings.h"

#define MARGIN_PERCENT 3
#define HYSTERESIS_PERCENT 2

static gboolean switches_at(CsSlot *slot, double threshold, gboolean *on, GError **error)
{
    return cs_wait_until(slot->job->stimulus.steady_at, slot->job->halt, error) &&
           cs_unit_try_threshold(&slot->unit, CLAMP(threshold, 0, 200), HYSTERESIS_PERCENT, on,
                                 error);
}

static gboolean check_slot(CsSlot *slot, GError **error)
{
    /* The switch follows the unit's own reading, right or wrong. The last one was at this level. */
    double percent = 100 * slot->last.latest / slot->job->range->nominal;
    gboolean on_above = FALSE;
    gboolean on_below = TRUE;
    if (!switches_at(slot, percent - MARGIN_PERCENT, &on_above, error) ||
        !switches_at(slot, percent + MARGIN_PERCENT, &on_below, error))
        return FALSE;
    gboolean follows = on_above && !on_below;
    CsSample sample = {0};
    if (!follows && (!cs_unit_confirm(&slot->unit, CS_REG_DIGITAL_OUTPUT, 0, error) ||
                     !cs_slot_read(slot, &sample, error) || !cs_unit_check(&slot->unit, error)))
        return FALSE;
    slot->record->limit_switch = follows ? CS_VERDICT_PASS : CS_VERDICT_FAIL;
    return TRUE;
}

gboolean cs_step_limit_switch(CsJob *job, GError **error)
{
    return cs_job_energise(job, cs_plan_point(job->range, 0), error) &&
           cs_job_each_slot(job, check_slot, error);
}
