/* The analog output's part of the verdict: its levels, and the whole path from the input. */
#include "station/jobs/steps/steps.h"

#include "station/engine/check-units.h"
#include "station/engine/opening.h"
#include "station/engine/output-meter.h"
#include "station/engine/readings.h"
#include "station/engine/reference.h"
#include "station/jobs/steps/output.h"

/* The output for a level at the input, on the standard span that does not saturate at nominal. */
static CsLine path_of(const CsJob *job)
{
    CsOutputSpan span = cs_unit_standard_span(job->profile->output->quantity);
    return (CsLine){(span.high - span.low) / (1.2 * job->range->nominal), span.low};
}

static gboolean follow_input(CsSlot *slot, GError **error)
{
    return cs_unit_follow_input(&slot->unit, slot->job->profile->output->quantity, error);
}

static gboolean check_unit_is_sound(CsSlot *slot, GError **error)
{
    CsSample own = {0};
    return cs_slot_read(slot, &own, error) && cs_unit_check(&slot->unit, error);
}

static gboolean record_path(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsProfileOutput *output = job->profile->output;
    if (!(job->output.slots & cs_slot_bit(slot)))
        return TRUE;
    CsLine path = path_of(job);
    CsBudget budget = cs_slot_reference_budget(slot);
    for (guint i = 0; i < budget.count; i++)
        budget.terms[i].standard *= path.slope;
    double tolerance = output->tolerance +
                       path.slope * job->range->nominal * job->profile->tolerance_percent / 100;
    const CsPoint draft = {
        .phase = cs_record_deciding_phase(slot->record),
        .frequency = job->stimulus.point->setting.frequency,
        .reference = path.offset + path.slope * job->measuring.reference.value,
        .tolerance_percent = 100 * tolerance / output->nominal,
    };
    return cs_output_add_point(slot, draft, &slot->output.latest, budget, error);
}

static gboolean check_whole_path(CsJob *job, GError **error)
{
    const CsPlanPoint *point = cs_plan_point(job->range, 0);
    if (!(job->output.slots & cs_job_active_slots(job)))
        return TRUE;
    if (!cs_job_energise(job, point, error))
        return FALSE;
    if (!cs_job_count_active(job))
        return TRUE;
    job->measuring = (CsMeasuring){point};
    if (!cs_job_run_slots(job, job->output.slots, follow_input, cs_job_read_reference, error) ||
        !cs_job_read_outputs(job, job->output.slots, job->profile->output->nominal,
                             CS_OUTPUT_READINGS, error) ||
        !cs_job_compare_check_outputs(job, error) ||
        !cs_output_each_slot(job, check_unit_is_sound, error))
        return FALSE;
    cs_job_apply_to_slots(job, record_path);
    return TRUE;
}

static gboolean queue_levels(CsJob *job, GError **error)
{
    cs_output_queue_levels(job, FALSE, CS_EVERY_LEVEL, NULL);
    return TRUE;
}

/* The levels come first, since they show whether the lead is on this unit. */
static gboolean verify_alone(CsJob *job, GError **error)
{
    return queue_levels(job, error) && cs_job_finish_background(job, error) &&
           check_whole_path(job, error);
}

gboolean cs_step_output_begin_levels(CsJob *job, GError **error)
{
    return cs_output_work_together(job, queue_levels, error);
}

gboolean cs_step_output_verify(CsJob *job, GError **error)
{
    return cs_output_work_together(job, check_whole_path, error) &&
           cs_output_work_in_turn(job, verify_alone, error);
}
