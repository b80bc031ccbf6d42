/* Measuring the analog output at levels that are set over Modbus. */
#include "station/jobs/steps/output.h"

#include "base/number.h"
#include "station/engine/output-meter.h"
#include "station/engine/points.h"

gboolean cs_output_each_slot(CsJob *job, CsSlotFunc work, GError **error)
{
    return cs_job_run_slots(job, job->output.slots, work, NULL, error);
}

gboolean cs_output_work_together(CsJob *job, CsBenchFunc work, GError **error)
{
    job->output.slots = cs_job_active_slots(job);
    return cs_bench_routing(job->bench) == CS_ROUTING_BY_HAND || work(job, error);
}

gboolean cs_output_work_in_turn(CsJob *job, CsBenchFunc work, GError **error)
{
    if (cs_bench_routing(job->bench) != CS_ROUTING_BY_HAND)
        return TRUE;
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        job->output.slots = cs_slot_bit(slot);
        if (!cs_slot_connect_meter(slot, error) || !work(job, error) ||
            !cs_job_finish_background(job, error))
            return FALSE;
    }
    return TRUE;
}

gboolean cs_output_add_point(CsSlot *slot, CsPoint draft, const CsOutputReadings *readings,
                             CsBudget budget, GError **error)
{
    const CsJob *job = slot->job;
    const CsOutputChain *chain = &job->plan->output;
    draft.quantity = CS_POINT_OUTPUT;
    draft.nominal = job->profile->output->nominal;
    draft.level_percent = 100 * draft.reference / draft.nominal;
    draft.output_meter_speed = chain->speed ? chain->speed->setting : 0;
    draft.check_output_deviation = job->output.check_deviation;
    cs_output_chain_add_terms(chain, draft.reference, &budget);
    if (draft.check_output_deviation != 0)
        cs_budget_add_limit(&budget, N_("Check unit's output"), fabs(draft.check_output_deviation),
                            NAN);
    return cs_slot_add_point(slot, draft, &budget, readings->values, readings->count, error);
}

static gboolean is_measured(const CsJob *job, guint level)
{
    return level < job->profile->output->points->len && job->output.levels >> level & 1;
}

/* Each slot has a level of its own, which tells whose output the meter is reading. */
static double own_level(const CsJob *job, double number)
{
    const double lowest = 0.2;
    return job->profile->output->nominal * (lowest + (1 - lowest) * number / (job->slot_count + 1));
}

static gboolean needs_identity(const CsJob *job)
{
    return job->slot_count > 1 && cs_bench_routing(job->bench) != CS_ROUTING_BY_HAND &&
           job->output.slots & ~job->output.identified;
}

static gboolean check_identity(const CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsSlotOutput *output = &slot->output;
    double level = (cs_output_mean(&output->latest) - output->line.offset) / output->line.slope;
    double number = (level - own_level(job, 0)) / (own_level(job, 1) - own_level(job, 0));
    if (fabs(number - slot->number) < 0.4)
        return TRUE;
    g_autofree char *route = cs_slot_describe_route(slot);
    if (fabs(output->line.slope - 1) < 0.2 && number > 0.5 && number < job->slot_count + 0.5 &&
        fabs(number - round(number)) < 0.25)
        return cs_fail(error, CS_ERROR_WIRING,
                       _("On %s the meter reads the output of slot %.0f. Swap the leads, or "
                         "correct \"output\" in the bench file."),
                       route, round(number));
    return cs_fail(error, CS_ERROR_WIRING,
                   _("On %s the meter does not read this slot's output alone. Look for a contact "
                     "that sticks, or leads that touch."),
                   route);
}

static gboolean fit_line(CsSlot *slot, GError **error)
{
    const CsProfileOutput *profile = slot->job->profile->output;
    CsSlotOutput *output = &slot->output;
    double levels[CS_MAX_OUTPUT_LEVELS] = {0};
    double means[CS_MAX_OUTPUT_LEVELS] = {0};
    guint count = 0;
    guint last = 0;
    output->worst_error = 0;
    for (guint i = 0; i < profile->points->len; i++) {
        if (!is_measured(slot->job, i))
            continue;
        last = count++;
        levels[last] = cs_profile_output_level(profile, i);
        means[last] = cs_output_mean(&output->levels[i]);
        output->worst_error = fmax(output->worst_error, fabs(means[last] - levels[last]));
    }
    output->line = cs_fit_line(levels, means, count);
    if (output->line.slope > 0.4 && output->line.slope < 2.5)
        return TRUE;
    g_autofree char *route = cs_slot_describe_route(slot);
    cs_fail(error, CS_ERROR_WIRING,
            _("The meter does not follow the output: it reads %s for %s %s. Check its "
              "leads, and the shunt in the bench file."),
            cs_number_digits(means[last], 4).text, cs_number(levels[last]).text,
            cs_profile_output_unit(profile));
    if (route)
        g_prefix_error(error, _("This slot's %s may be open, or on another slot. "), route);
    return FALSE;
}

static gboolean record_levels(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsProfileOutput *profile = job->profile->output;
    if (!cs_unit_check(&slot->unit, error) || !fit_line(slot, error) ||
        (needs_identity(job) && !check_identity(slot, error)))
        return FALSE;
    for (guint i = 0; i < profile->points->len; i++) {
        const CsPoint draft = {.phase = job->output.for_adjustment
                                            ? CS_PHASE_AS_FOUND
                                            : cs_record_deciding_phase(slot->record),
                               .reference = cs_profile_output_level(profile, i),
                               .tolerance_percent = 100 * profile->tolerance / profile->nominal};
        if (is_measured(job, i) &&
            !cs_output_add_point(slot, draft, &slot->output.levels[i], (CsBudget){0}, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean conclude(CsJob *job, GError **error)
{
    if (!cs_output_each_slot(job, record_levels, error))
        return FALSE;
    job->output.identified |= job->output.slots;
    job->has_new_points = TRUE;
    job->background.next = job->output.then;
    return TRUE;
}

static gboolean drive_own_level(CsSlot *slot, GError **error)
{
    return cs_unit_drive_output(&slot->unit, own_level(slot->job, slot->number), error);
}

static gboolean identify(CsJob *job, GError **error)
{
    return cs_output_each_slot(job, drive_own_level, error) &&
           cs_job_read_outputs(job, job->output.slots, job->profile->output->nominal, 1, error) &&
           conclude(job, error);
}

static gboolean drive_level(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    return cs_unit_drive_output(
        &slot->unit, cs_profile_output_level(job->profile->output, job->output.level), error);
}

/* Returns whether there is one. */
static gboolean move_to_level(CsJob *job, guint from)
{
    for (job->output.level = from; job->output.level < CS_MAX_OUTPUT_LEVELS; job->output.level++) {
        if (is_measured(job, job->output.level))
            return TRUE;
    }
    return FALSE;
}

static gboolean measure_level(CsJob *job, GError **error)
{
    guint index = job->output.level;
    if (!cs_output_each_slot(job, drive_level, error) ||
        !cs_job_read_outputs(job, job->output.slots,
                             cs_profile_output_level(job->profile->output, index),
                             CS_OUTPUT_READINGS, error))
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (job->output.slots & cs_slot_bit(slot))
            slot->output.levels[index] = slot->output.latest;
    }
    if (move_to_level(job, index + 1))
        job->background.next = measure_level;
    else if (needs_identity(job))
        job->background.next = identify;
    return job->background.next || conclude(job, error);
}

void cs_output_queue_levels(CsJob *job, gboolean for_adjustment, guint32 levels, CsBenchFunc then)
{
    job->output.for_adjustment = for_adjustment;
    job->output.levels = levels;
    job->output.then = then;
    move_to_level(job, 0);
    job->background = (CsBackground){measure_level, .urgent = then != NULL};
}
