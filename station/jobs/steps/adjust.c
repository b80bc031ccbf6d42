/* Adjusting the input's constant in RAM. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/engine/readings.h"
#include "station/engine/save.h"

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
    if (cs_slot_lacks_constants(slot) || slot->unsaved & CS_SET_MODULE)
        return TRUE;
    double threshold = isnan(profile->adjust_threshold_percent) ? profile->tolerance_percent / 2
                                                                : profile->adjust_threshold_percent;
    return slot->worst_found_percent[job->range->index] > threshold;
}

/* `*reading` is the last one seen, and `per_unit` what a constant of 1 should read. */
static gboolean try_constant(CsSlot *slot, double value, guint count, double per_unit,
                             double *reading, GError **error)
{
    CsRegister reg = slot->job->range->constant;
    CsSample sample;
    if (!cs_unit_set_constant(&slot->unit, reg, value, error) ||
        !cs_slot_read_series(slot, count, &sample, error))
        return FALSE;
    double predicted = per_unit * value;
    double before = *reading;
    *reading = sample.mean;
    if (fabs(sample.mean - predicted) <= STEP_LATITUDE * fabs(predicted - before))
        return TRUE;
    if (!cs_unit_check(&slot->unit, error))
        return FALSE;
    g_autofree char *where = cs_constant_locate(slot->job->station->map, reg);
    return cs_fail(
        error, CS_ERROR_REGISTER_MAP,
        _("The reading did not follow %s: it went from %s to %s, not to %s. "
          "No constant was saved. The register map is probably wrong for this unit: find the "
          "constant with \"calstation commission\"."),
        where, cs_number(before).text, cs_number(sample.mean).text, cs_number(predicted).text);
}

gboolean cs_step_adjust(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    double old = cs_unit_constant(&slot->unit, job->range->constant);
    double per_unit = slot->found.reading / old;
    double gain_error_percent =
        100 * (per_unit * cs_slot_unity(slot, job->range->constant) / slot->found.reference - 1);
    if (fabs(gain_error_percent) > job->profile->adjustment_range_percent)
        return cs_unit_check(&slot->unit, error) &&
               cs_slot_condemn(
                   slot, error, _("That is a hardware fault: set the item aside for repair."),
                   N_("The gain error is %s %%, beyond the adjustment range of ±%s %%."),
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

gboolean cs_step_adjust_if_needed(CsSlot *slot, GError **error)
{
    if (needs_adjustment(slot))
        return cs_step_adjust(slot, error);
    cs_job_note(slot->job, slot, _("The error is below the threshold: no adjustment."));
    return TRUE;
}
