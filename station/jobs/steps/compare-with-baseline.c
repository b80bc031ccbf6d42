/* The check job's measurement. It goes through every point even after an alarm, since the pattern
 * tells what has moved. */
#include "station/jobs/steps/steps.h"

#include "station/assurance/control.h"
#include "station/engine/check-units.h"
#include "station/engine/points.h"

static gboolean measure(CsJob *job, GError **error)
{
    for (guint i = job->range->points->len; i-- > 0 && cs_job_count_active(job);) {
        const CsMeasuring measuring = {cs_plan_point(job->range, i)};
        if (measuring.point->obstacle) {
            CS_FOR_ACTIVE_SLOTS (slot, job)
                cs_slot_add_untested(slot, &measuring, measuring.point->obstacle);
        } else if (!cs_job_measure(job, measuring, error) ||
                   !cs_job_compare_check_outputs(job, error)) {
            return FALSE;
        }
        cs_job_progress(job, 1 - (double)i / job->range->points->len);
    }
    return TRUE;
}

static gboolean finish_baseline(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    CsBaseline *baseline = slot->check.baseline;
    CsPool pool = cs_record_pool(slot->record, slot->record->points->pdata[0]);
    baseline->spread = cs_pool_deviation(&pool);
    baseline->temperature_c = job->plan->conditions.temperature_c;
    if (baseline->reason)
        g_ptr_array_add(slot->record->remarks,
                        g_strdup_printf(_("Enrolled anew: %s"), baseline->reason));
    double highest = 0;
    for (guint i = 0; i < baseline->points->len; i++) {
        const CsBaselinePoint *point = baseline->points->pdata[i];
        highest = fmax(highest, point->output + point->output_error);
    }
    if (baseline->output_references && highest < 0.25 * job->profile->output->nominal)
        cs_job_alert(job, slot,
                     _("Its output stays near zero, so it cannot show a drift of the output meter. "
                       "Give it an output characteristic with an order, and enrol it again."));
    return cs_baseline_check_quiet(
        baseline, baseline->nominal * job->profile->tolerance_percent / 100, error);
}

static gboolean conclude(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    if (slot->check.alarm) {
        g_autofree char *text = cs_control_explain(job->station->database, job->bench,
                                                   slot->check.baseline->input, slot->check.alarm);
        return cs_fail(error, CS_ERROR_OUT_OF_CONTROL, "%s", text);
    }
    return cs_unit_check(&slot->unit, error) &&
           (!slot->check.is_new || finish_baseline(slot, error));
}

gboolean cs_step_compare_with_baseline(CsJob *job, GError **error)
{
    g_autoptr(GError) failure = NULL;
    if (!measure(job, &failure) &&
        (job->request->enrol || !cs_error_is(failure, CS_ERROR_DISAGREEMENT)))
        return cs_fail_with(error, &failure);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (failure && !slot->check.alarm)
            slot->check.alarm = g_strdup(failure->message);
    }
    return cs_job_each_slot(job, conclude, error);
}
