/* Measuring the input at the plan's points. */
#include "station/jobs/steps/steps.h"

#include "station/engine/check-units.h"
#include "station/engine/opening.h"
#include "station/engine/points.h"
#include "station/engine/save.h"
#include "station/engine/shared-line.h"

/* Readings count only if the unit is afterwards still the same one, set up the same way. */
static gboolean vouch_for_readings(CsSlot *slot, GError **error)
{
    GPtrArray *points = slot->record->points;
    if (!cs_unit_check(&slot->unit, error)) {
        cs_record_keep_points(slot->record, slot->vouched_points);
        return FALSE;
    }
    slot->vouched_points = points->len;
    return TRUE;
}

static gboolean measure_points(CsJob *job, gboolean for_adjustment, gboolean backwards, guint count,
                               GError **error)
{
    for (guint i = 0; i < count && cs_job_count_active(job); i++) {
        const CsMeasuring measuring = {cs_plan_point(job->range, backwards ? count - 1 - i : i),
                                       for_adjustment};
        if (!cs_job_measure(job, measuring, error))
            return FALSE;
        cs_job_progress(job, (i + 1.0) / count);
    }
    return TRUE;
}

/* After the opening level the list runs `backwards`, so that it ends where the unit is adjusted. */
static gboolean measure_every_point(CsJob *job, gboolean for_adjustment, gboolean backwards,
                                    GError **error)
{
    for (guint i = job->range->reachable; i < job->range->points->len; i++) {
        const CsMeasuring beyond = {cs_plan_point(job->range, i), for_adjustment};
        CS_FOR_ACTIVE_SLOTS (slot, job)
            cs_slot_add_untested(slot, &beyond, beyond.point->obstacle);
    }
    if (!measure_points(job, for_adjustment, backwards, job->range->reachable, error))
        return FALSE;
    cs_job_journal_points(job);
    return cs_job_finish_background(job, error) && cs_job_each_slot(job, vouch_for_readings, error);
}

gboolean cs_step_measure_nominal(CsJob *job, GError **error)
{
    job->early_work = cs_slot_unlock;
    /* The adjustment that follows checks the unit's identity itself. */
    return measure_points(job, TRUE, TRUE, 1, error);
}

gboolean cs_step_measure_as_found(CsJob *job, GError **error)
{
    return measure_every_point(job, TRUE, TRUE, error);
}

gboolean cs_step_measure_for_verdict(CsJob *job, GError **error)
{
    return measure_every_point(job, FALSE, TRUE, error);
}

/* None of this acts on the readings that are still to come. */
static gboolean tidy_up(CsSlot *slot, GError **error)
{
    const CsOrder *order = slot->job->request->order;
    return cs_slot_put_back(slot, error) &&
           ((order && order->settings) || (cs_slot_set_final_address(slot, NULL, error) &&
                                           cs_unit_prove_locked(&slot->unit, error)));
}

static gboolean has_failed_output(const CsJob *job)
{
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        for (guint i = 0; i < slot->record->points->len; i++) {
            const CsPoint *point = slot->record->points->pdata[i];
            if (point->phase == CS_PHASE_AS_LEFT && point->quantity == CS_POINT_OUTPUT &&
                point->verdict == CS_VERDICT_FAIL)
                return TRUE;
        }
    }
    return FALSE;
}

/* The output's levels were read after the meter was last proved. Only a failure is worth the change
 * of the source that proves it again. */
static gboolean prove_meter_again(CsJob *job, GError **error)
{
    return !cs_job_slots_in(job, CS_SLOT_RESIDENT) || !has_failed_output(job) ||
           (cs_job_energise(job, cs_plan_point(job->range, 0), error) &&
            cs_job_compare_check_outputs(job, error));
}

gboolean cs_step_measure_as_left(CsJob *job, GError **error)
{
    /* With two ranges, the range itself is a setting that has to stay changed. */
    job->early_work = job->plan->range_count == 1 ? tidy_up : NULL;
    return measure_every_point(job, FALSE, FALSE, error) && prove_meter_again(job, error);
}

gboolean cs_step_measure_once(CsJob *job, GError **error)
{
    return measure_points(job, FALSE, TRUE, 1, error) &&
           cs_job_each_slot(job, vouch_for_readings, error);
}
