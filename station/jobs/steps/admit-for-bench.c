/* Admits a job whose units only measure the bench. Nothing is written to them, not even a restart
 * or a range, so there is no journal. */
#include "station/jobs/steps/steps.h"

#include "station/engine/occupancy.h"
#include "station/engine/shared-line.h"

static gboolean check_like_first(const CsSlot *slot, const CsSlot *first, GError **error)
{
    const CsRegisterSet telling = CS_SET(CS_REG_RANGE) | CS_SET(CS_REG_MODULE_TYPE);
    if (!slot->record->serial)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Slot %u holds a blank unit. This job needs named ones: calibrate it "
                         "first, or take it out."),
                       slot->number);
    return (cs_state_input_code(&slot->arrival) == cs_state_input_code(&first->arrival) &&
            !cs_state_compare(&slot->arrival, &first->arrival, telling)) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("The units in slots %u and %u differ in their input or range, and would get "
                     "the same levels. Take one of them out."),
                   first->number, slot->number);
}

gboolean cs_job_plan_for_unit(CsJob *job, const CsSlot *slot, GError **error)
{
    const CsStation *station = job->station;
    if (!job->profile &&
        !cs_job_plan(job,
                     cs_profile_for_unit(&slot->arrival, station->map, station->data_dir, error),
                     error))
        return FALSE;
    if (cs_state_input_code(&slot->arrival) != job->profile->input->code)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit in slot %u does not have the input of profile %s. Name no "
                         "profile (--profile)."),
                       slot->number, job->profile->name);
    return TRUE;
}

static gboolean plan_for_units(CsJob *job, GError **error)
{
    const CsSlot *first = cs_job_next_active(job, job->slots);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (!check_like_first(slot, first, error) || !cs_slot_admit_to_line(slot, error))
            return FALSE;
    }
    if (!cs_job_plan_for_unit(job, first, error))
        return FALSE;
    cs_plan_keep_range(job->plan, first->arrival.raw[CS_REG_RANGE] != 0);
    if (!job->procedure->is_check || cs_bench_routing(job->bench) == CS_ROUTING_BY_HAND)
        job->plan->output = (CsOutputChain){.conditions = &job->plan->conditions};
    return cs_job_check_plan(job, error);
}

static gboolean describe(CsJob *job, GError **error)
{
    CsDatabase *database = job->station->database;
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        cs_slot_describe_job(slot, NULL);
        slot->record->required_points = job->procedure->is_check ? (int)job->range->points->len : 1;
        cs_job_emit(job, (CsEvent){CS_EVENT_SERIAL, slot->number, slot->record->serial});
    }
    return cs_database_begin(database, error) &&
           cs_database_end(database, cs_job_keep_setup(job, error), error);
}

gboolean cs_step_admit_for_bench(CsJob *job, GError **error)
{
    if (!cs_job_count_active(job))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("No unit answers. Load the fixture, and start again."));
    if (!plan_for_units(job, error) || !cs_job_admit_check_units(job, error) ||
        !cs_job_check_other_slots(job, error) || !cs_job_check_burden(job, error) ||
        !cs_job_open_meters(job, error) || !cs_job_check_ambient(job, error))
        return FALSE;
    job->admitted = TRUE;
    return describe(job, error) &&
           cs_job_power_sequenced(
               job, cs_job_active_slots(job) | cs_job_slots_in(job, CS_SLOT_RESIDENT), TRUE, error);
}
