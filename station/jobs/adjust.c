/* Adjusting the input, and saving. */
#include "station/jobs/steps.h"

#include "base/number.h"
#include "station/jobs/readings.h"
#include "station/jobs/slot.h"

/* A smaller correction could hide in noise or drift, so a larger step is tried first. */
#define VISIBLE_STEP 0.005
#define TRIAL_STEP 0.01
/* The trial stands far above any noise that can pass, and the step back gets a full series. */
#define TRIAL_READINGS 2
/* How much of a step the reading may miss it by. */
#define STEP_LATITUDE 0.2

static gboolean needs_adjustment(const CsSlot *slot)
{
    const CsJob *job = slot->job;
    const CsProfile *profile = job->profile;
    if (job->request->kind != CS_JOB_REWORK || cs_slot_lacks_constants(slot) || slot->save_module)
        return TRUE;
    double threshold = isnan(profile->adjust_threshold_percent) ? profile->tolerance_percent / 2
                                                                : profile->adjust_threshold_percent;
    for (guint i = 0; i < slot->record->points->len; i++) {
        const CsPoint *point = slot->record->points->pdata[i];
        if (point->nominal == job->range->nominal && fabs(point->error_percent) > threshold)
            return TRUE;
    }
    return FALSE;
}

/* `*reading` is the last one seen, and `per_unit` what a constant of 1 should read. */
static gboolean try_constant(CsSlot *slot, double value, guint count, double per_unit,
                             double *reading, GError **error)
{
    CsRegister reg = slot->job->range->constant;
    CsSample sample;
    if (!cs_slot_set_float(slot, reg, value, error) ||
        !cs_slot_read_series(slot, count, &sample, error))
        return FALSE;
    double predicted = per_unit * value;
    double before = *reading;
    *reading = sample.mean;
    if (fabs(sample.mean - predicted) <= STEP_LATITUDE * fabs(predicted - before))
        return TRUE;
    if (!cs_slot_check(slot, error))
        return FALSE;
    return cs_fail(
        error, CS_ERROR_REGISTER_MAP,
        _("The reading did not follow \"%s\" at 0x%04X: it went from %s to %s, not to %s. "
          "No constant was saved. The register map is probably wrong for this unit: find the "
          "constant with \"calstation probe\"."),
        cs_register_info(reg)->name, slot->job->station->map->address[reg], cs_number(before).text,
        cs_number(sample.mean).text, cs_number(predicted).text);
}

gboolean cs_step_adjust(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    if (!needs_adjustment(slot)) {
        cs_job_note(slot->job, slot, _("The error is below the threshold: no adjustment."));
        return TRUE;
    }
    double old = cs_slot_constant(slot, job->range->constant);
    double per_unit = slot->found.reading / old;
    double gain_error_percent = 100 * (per_unit / slot->found.reference - 1);
    if (fabs(gain_error_percent) > job->profile->adjustment_range_percent)
        return cs_slot_check(slot, error) &&
               cs_fail(
                   error, CS_ERROR_HARDWARE,
                   _("The gain error is %s %%, beyond the adjustment range of ±%s %%. That is a "
                     "hardware fault: set the item aside for repair."),
                   cs_number_signed(gain_error_percent, 2).text,
                   cs_number(job->profile->adjustment_range_percent).text);
    double value = slot->found.reference / per_unit;
    double reading = slot->found.reading;
    if (!cs_slot_unlock(slot, error) ||
        (fabs(value / old - 1) < VISIBLE_STEP &&
         !try_constant(slot, value * (1 - TRIAL_STEP), TRIAL_READINGS, per_unit, &reading,
                       error)) ||
        !try_constant(slot, value, job->profile->readings, per_unit, &reading, error))
        return FALSE;
    cs_slot_adopt_constant(slot, job->range->constant);
    slot->vouched_points = slot->record->points->len;
    return TRUE;
}

/* The save takes the whole table, so everything that was changed for measuring goes back first. */
static gboolean save_and_restart(CsSlot *slot, GError **error)
{
    if (!cs_slot_put_back(slot, error) || !cs_slot_unlock(slot, error) ||
        (slot->save_module && !cs_slot_save(slot, CS_COMMAND_SAVE_MODULE, error)) ||
        (slot->save_parameters && !cs_slot_save(slot, CS_COMMAND_SAVE_PARAMETERS, error)) ||
        !cs_slot_restart(slot, error))
        return FALSE;
    slot->save_module = slot->save_parameters = FALSE;
    slot->excused_faults = 0;
    if (cs_state_compare(&slot->ram, &slot->wanted, CS_SET_CONSTANTS | CS_SET_MODULE))
        return cs_fail(error, CS_ERROR_UNIT,
                       _("The unit came back from its restart with other constants. Start again."));
    return cs_slot_check_faults(slot, slot->ram.raw[CS_REG_ERRORS], error);
}

gboolean cs_step_save(CsSlot *slot, GError **error)
{
    return (!slot->save_module && !slot->save_parameters) || save_and_restart(slot, error);
}

gboolean cs_step_set_up_for_owner(CsSlot *slot, GError **error)
{
    /* A unit that has not passed stays where the next attempt will look for it. */
    const CsOrder *order = slot->job->request->order;
    const CsOrderSettings *settings =
        order && cs_verdict_is_good(cs_record_judge(slot->record)) ? order->settings : NULL;
    if (cs_slot_is_sequenced(slot))
        return cs_slot_send_home(slot, settings, error) && cs_slot_prepare_power_cycle(slot, error);
    if (!settings)
        return TRUE;
    cs_order_apply(settings, slot->job->station->map, &slot->wanted);
    slot->save_parameters = TRUE;
    return save_and_restart(slot, error);
}
