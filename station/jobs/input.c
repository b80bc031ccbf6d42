/* Measuring the input at the plan's points. */
#include "station/jobs/steps.h"

#include "station/jobs/readings.h"
#include "station/jobs/slot.h"

/* Readings count only if the unit is afterwards still the same one, set up the same way. */
static gboolean vouch_for_readings(CsSlot *slot, GError **error)
{
    GPtrArray *points = slot->record->points;
    if (!cs_slot_check(slot, error)) {
        while (points->len > slot->vouched_points)
            cs_shape_free(&cs_point_shape, g_ptr_array_steal_index(points, points->len - 1));
        return FALSE;
    }
    slot->vouched_points = points->len;
    return TRUE;
}

static void list_untested(CsJob *job, CsPhase phase)
{
    for (guint i = job->range->reachable; i < job->range->points->len; i++) {
        const CsPlanPoint *point = cs_plan_point(job->range, i);
        for (guint s = 0; s < job->slots->len; s++) {
            if (!cs_job_slot(job, s)->failure)
                cs_slot_add_untested(cs_job_slot(job, s), phase, point, point->obstacle);
        }
    }
}

/* As found, the list runs backwards, so that it ends where the unit is adjusted. */
static gboolean measure_points(CsJob *job, CsPhase phase, guint count, GError **error)
{
    for (guint i = 0; i < count && cs_job_has_active_slots(job); i++) {
        guint index = phase == CS_PHASE_AS_FOUND ? count - 1 - i : i;
        if (!cs_job_measure(job, phase, cs_plan_point(job->range, index), error))
            return FALSE;
        cs_job_progress(job, (i + 1.0) / count);
    }
    return TRUE;
}

gboolean cs_step_measure_nominal(CsJob *job, GError **error)
{
    job->meanwhile = cs_slot_unlock;
    /* The adjustment that follows checks the unit's identity itself. */
    return measure_points(job, CS_PHASE_AS_FOUND, 1, error);
}

gboolean cs_step_measure_as_found(CsJob *job, GError **error)
{
    list_untested(job, CS_PHASE_AS_FOUND);
    return measure_points(job, CS_PHASE_AS_FOUND, job->range->reachable, error) &&
           cs_job_each_slot(job, vouch_for_readings, error);
}

/* None of this acts on the readings that are still to come. */
static gboolean tidy_up(CsSlot *slot, GError **error)
{
    const CsOrder *order = slot->job->request->order;
    return cs_slot_put_back(slot, error) &&
           ((order && order->settings) ||
            (cs_slot_send_home(slot, NULL, error) && cs_slot_prove_locked(slot, error)));
}

gboolean cs_step_verify(CsJob *job, GError **error)
{
    /* With two ranges, the range itself is a setting that has to stay changed. */
    job->meanwhile = job->plan->range_count == 1 ? tidy_up : NULL;
    list_untested(job, CS_PHASE_AS_LEFT);
    return measure_points(job, CS_PHASE_AS_LEFT, job->range->reachable, error) &&
           cs_job_each_slot(job, vouch_for_readings, error);
}
