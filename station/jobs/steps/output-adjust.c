/* Adjusting the analog output's A and B in RAM. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/engine/check-units.h"
#include "station/engine/output-meter.h"
#include "station/engine/save.h"
#include "station/jobs/steps/output.h"

/* Both constants go to their values by way of a trial. Its two steps differ, so that the reading
 * shows which of them has acted. They are fractions of 1, and of nominal. */
#define TRIAL_GAIN 0.025
#define TRIAL_OFFSET 0.01
#define STEP_LATITUDE 0.2

/* The ends of a longer list are near where an output clips. */
static guint fit_level(const CsJob *job, gboolean upper)
{
    guint count = job->profile->output->points->len;
    guint inset = count >= 4;
    return upper ? count - 1 - inset : inset;
}

static double trial_level(const CsJob *job)
{
    return cs_profile_output_level(job->profile->output, fit_level(job, TRUE));
}

/* A and B, as a line. */
static CsLine constants_for(const CsSlot *slot, gboolean trial)
{
    CsLine stage = slot->output.stage;
    CsLine constants = {1 / stage.slope, -stage.offset / stage.slope};
    constants.slope *= trial ? 1 - TRIAL_GAIN : 1;
    constants.offset -= trial ? TRIAL_OFFSET * slot->job->profile->output->nominal : 0;
    return constants;
}

static double predict(const CsSlot *slot, gboolean trial)
{
    const CsSlotOutput *output = &slot->output;
    double level = trial_level(slot->job);
    CsLine constants = constants_for(slot, trial);
    /* An output may bow within its limit, so the steps count from where it really is. */
    double bow = cs_output_mean(&output->levels[fit_level(slot->job, TRUE)]) - output->line.offset -
                 output->line.slope * level;
    return output->stage.offset +
           output->stage.slope * (constants.slope * level + constants.offset) + bow;
}

static gboolean set_constants(CsSlot *slot, gboolean trial, GError **error)
{
    CsLine constants = constants_for(slot, trial);
    return cs_unit_set_constant(&slot->unit, CS_REG_OUTPUT_A, constants.slope, error) &&
           cs_unit_set_constant(&slot->unit, CS_REG_OUTPUT_B, constants.offset, error);
}

static gboolean begin_trial(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsProfileOutput *profile = job->profile->output;
    CsLine *stage = &slot->output.stage;
    stage->slope = slot->output.line.slope / cs_unit_constant(&slot->unit, CS_REG_OUTPUT_A);
    stage->offset =
        slot->output.line.offset - stage->slope * cs_unit_constant(&slot->unit, CS_REG_OUTPUT_B);
    double range = job->profile->adjustment_range_percent / 100;
    double gain_error = stage->slope * cs_slot_unity(slot, CS_REG_OUTPUT_A) - 1;
    if (!(fabs(gain_error) <= range && fabs(stage->offset) <= range * profile->nominal))
        return cs_slot_condemn(
            slot, error, _("That is a hardware fault: set the item aside for repair."),
            N_("The output has a gain error of %s %% and an offset of %s %s, beyond the adjustment "
               "range."),
            cs_number_signed(100 * gain_error, 2).text, cs_number_signed(stage->offset, 3).text,
            cs_profile_output_unit(profile));
    return cs_slot_unlock(slot, error) && set_constants(slot, TRUE, error) &&
           cs_unit_drive_output(&slot->unit, trial_level(job), error);
}

static gboolean end_trial(CsSlot *slot, GError **error)
{
    slot->output.trial_reading = cs_output_mean(&slot->output.latest);
    return set_constants(slot, FALSE, error);
}

static gboolean check_effect(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const double readings[] = {cs_output_mean(&slot->output.latest), slot->output.trial_reading};
    double latitude = STEP_LATITUDE * TRIAL_OFFSET * job->profile->output->nominal;
    gboolean trial_missed = fabs(readings[TRUE] - predict(slot, TRUE)) > latitude;
    slot->output.adjusted =
        !trial_missed && fabs(readings[FALSE] - predict(slot, FALSE)) <= latitude;
    if (slot->output.adjusted)
        return TRUE;
    gboolean gain_acts =
        fabs(readings[FALSE] - readings[TRUE] - TRIAL_GAIN * trial_level(job)) <= latitude;
    g_autofree char *where =
        cs_constant_locate(job->station->map, gain_acts ? CS_REG_OUTPUT_B : CS_REG_OUTPUT_A);
    return cs_unit_check(&slot->unit, error) &&
           cs_fail(error, CS_ERROR_REGISTER_MAP,
                   _("The output did not follow %s: it reads %s, not %s. No constant was saved. "
                     "The register map is probably wrong for this unit: find the constant with "
                     "\"calstation commission\"."),
                   where, cs_number(readings[trial_missed]).text,
                   cs_number(predict(slot, trial_missed)).text);
}

static gboolean read_effect(CsJob *job, GError **error)
{
    return cs_output_each_slot(job, end_trial, error) &&
           cs_job_read_outputs(job, job->output.slots, trial_level(job), 1, error) &&
           cs_output_each_slot(job, check_effect, error);
}

static gboolean read_trial(CsJob *job, GError **error)
{
    job->background.next = read_effect;
    return cs_output_each_slot(job, begin_trial, error) &&
           cs_job_read_outputs(job, job->output.slots, trial_level(job), 1, error);
}

static gboolean read_trial_if_needed(CsJob *job, GError **error)
{
    const CsProfileOutput *profile = job->profile->output;
    double threshold =
        isnan(profile->adjust_threshold) ? profile->tolerance / 2 : profile->adjust_threshold;
    CS_FOR_SLOTS (slot, job) {
        if (!cs_slot_lacks_constants(slot) && !(slot->output.worst_error > threshold))
            job->output.slots &= ~cs_slot_bit(slot);
    }
    return read_trial(job, error);
}

static gboolean queue_fit(CsJob *job, GError **error)
{
    cs_output_queue_levels(job, TRUE, 1U << fit_level(job, FALSE) | 1U << fit_level(job, TRUE),
                           read_trial);
    return TRUE;
}

static gboolean queue_as_found(CsJob *job, GError **error)
{
    cs_output_queue_levels(job, TRUE, CS_EVERY_LEVEL, NULL);
    return TRUE;
}

static gboolean queue_rework(CsJob *job, GError **error)
{
    cs_output_queue_levels(job, TRUE, CS_EVERY_LEVEL, read_trial_if_needed);
    return TRUE;
}

static gboolean adopt_constants(CsSlot *slot, GError **error)
{
    if (slot->output.adjusted) {
        cs_slot_adopt_constant(slot, CS_REG_OUTPUT_A);
        cs_slot_adopt_constant(slot, CS_REG_OUTPUT_B);
    }
    return TRUE;
}

static gboolean conclude(CsJob *job, GError **error)
{
    if (!cs_job_finish_background(job, error) ||
        (job->stimulus.point && !cs_job_compare_check_outputs(job, error)))
        return FALSE;
    cs_job_apply_to_slots(job, adopt_constants);
    return TRUE;
}

gboolean cs_step_output_begin_fit(CsJob *job, GError **error)
{
    return cs_output_work_together(job, queue_fit, error);
}

gboolean cs_step_output_adjust(CsJob *job, GError **error)
{
    return cs_output_work_in_turn(job, queue_fit, error) && conclude(job, error);
}

gboolean cs_step_output_begin_as_found(CsJob *job, GError **error)
{
    return cs_output_work_together(job, queue_as_found, error);
}

gboolean cs_step_output_adjust_if_needed(CsJob *job, GError **error)
{
    return cs_output_work_together(job, read_trial_if_needed, error) &&
           cs_output_work_in_turn(job, queue_rework, error) && conclude(job, error);
}
