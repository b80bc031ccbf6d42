/* The analog output. There is one meter, so the slots take their turn. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "fixtures/bench/switching.h"
#include "fixtures/instruments/meter.h"
#include "station/engine/opening.h"
#include "station/engine/points.h"
#include "station/engine/save.h"
#include "station/engine/stimulus.h"

#define POINT_READINGS 3
#define MAX_LEVELS 20
/* Where, and by what steps, A and B are tried: as fractions of nominal, of 1, and of nominal. */
#define TRIAL_LEVEL 0.6
#define TRIAL_GAIN 0.02
#define TRIAL_OFFSET 0.01
#define STEP_LATITUDE 0.2

static gboolean connect_meter(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    const CsSlot *before = job->stimulus.metered_slot;
    gboolean has_relay = slot->place->output != NULL;
    if (before == slot || (job->slot_count == 1 && !has_relay))
        return TRUE;
    g_autoptr(GError) failure = NULL;
    if (has_relay) {
        job->stimulus.metered_slot = slot;
        return (cs_stimulus_standby(job, &failure) &&
                cs_rig_route_output(job->rig, before ? (int)before->number - 1 : -1,
                                    (int)slot->number - 1, &failure)) ||
               cs_slot_halt_job(slot, &failure, error);
    }
    g_autofree char *text =
        g_strdup_printf(_("Connect the output meter to the unit in slot %u."), slot->number);
    job->stimulus.metered_slot = slot;
    return cs_stimulus_prompt(job, CS_WIRING_OUTPUT, text, &failure) ||
           cs_slot_halt_job(slot, &failure, error);
}

static gboolean read_meter(CsSlot *slot, double expected, guint count, CsSample *sample,
                           GError **error)
{
    CsJob *job = slot->job;
    const CsOutputChain *chain = &job->plan->output;
    const CsMeterRange *range = cs_output_chain_range(chain, expected);
    g_autoptr(GError) failure = NULL;
    if (job->output_range != range &&
        !cs_meter_configure(job->rig->output_meter, chain->function, range, job->halt, &failure))
        return cs_slot_halt_job(slot, &failure, error);
    job->output_range = range;
    if (!cs_wait_until(MAX(slot->unit.fresh_at, job->stimulus.steady_at), job->halt, error))
        return FALSE;
    for (*sample = (CsSample){0}; sample->count < count;) {
        double value = 0;
        /* An overload is this unit's output, not the meter's failure. */
        if (!cs_meter_read(job->rig->output_meter, range, &value, job->halt, &failure))
            return cs_meter_is_overloaded(range, value) ? cs_fail_with(error, &failure)
                                                        : cs_slot_halt_job(slot, &failure, error);
        cs_sample_add(sample, value / chain->scale);
    }
    return TRUE;
}

static gboolean drive(CsSlot *slot, double level, guint count, CsSample *sample, GError **error)
{
    return cs_unit_drive_output(&slot->unit, level, error) &&
           read_meter(slot, level, count, sample, error);
}

static gboolean add_point(CsSlot *slot, CsPoint draft, const CsSample *sample, CsBudget budget,
                          GError **error)
{
    const CsProfileOutput *output = slot->job->profile->output;
    draft.quantity = CS_POINT_OUTPUT;
    draft.nominal = output->nominal;
    draft.level_percent = 100 * draft.reference / output->nominal;
    draft.reading = sample->mean;
    draft.readings = (int)sample->count;
    cs_output_chain_add_terms(&slot->job->plan->output, draft.reference, &budget);
    cs_budget_add_spread(&budget, N_("Spread of the readings"), sample, 1);
    return cs_slot_add_point(slot, draft, cs_profile_output_unit(output), &budget, error);
}

static double level_at(const CsProfileOutput *output, guint index)
{
    return ((const CsOutputLevel *)output->points->pdata[index])->level;
}

/* Gives the line through the readings, and the largest error. */
static gboolean measure_levels(CsSlot *slot, CsPhase phase, CsLine *line, double *worst,
                               GError **error)
{
    const CsProfileOutput *output = slot->job->profile->output;
    guint count = output->points->len;
    double levels[MAX_LEVELS] = {0};
    double means[MAX_LEVELS] = {0};
    CsSample samples[MAX_LEVELS] = {0};
    *worst = 0;
    for (guint i = 0; i < count; i++) {
        levels[i] = level_at(output, i);
        if (!drive(slot, levels[i], POINT_READINGS, &samples[i], error))
            return FALSE;
        means[i] = samples[i].mean;
        *worst = fmax(*worst, fabs(means[i] - levels[i]));
    }
    *line = cs_fit_line(levels, means, count);
    if (!cs_unit_check(&slot->unit, error))
        return FALSE;
    if (!(line->slope > 0.4 && line->slope < 2.5))
        return cs_fail(error, CS_ERROR_WIRING,
                       _("The meter does not follow the output: it reads %s for %s %s. Check its "
                         "leads, and the shunt in the bench file."),
                       cs_number_digits(means[count - 1], 4).text,
                       cs_number(levels[count - 1]).text, cs_profile_output_unit(output));
    for (guint i = 0; i < count; i++) {
        const CsPoint draft = {.phase = phase,
                               .reference = levels[i],
                               .tolerance_percent = 100 * output->tolerance / output->nominal};
        if (!add_point(slot, draft, &samples[i], (CsBudget){0}, error))
            return FALSE;
    }
    cs_job_journal_points(slot->job);
    return TRUE;
}

/* `stage` is the output stage alone: what the meter reads for A·x + B. */
static gboolean try_constant(CsSlot *slot, CsRegister reg, double value, CsLine stage,
                             GError **error)
{
    double level = slot->job->profile->output->nominal * TRIAL_LEVEL;
    CsSample sample = {0};
    if (!cs_unit_set_constant(&slot->unit, reg, value, error) ||
        !drive(slot, level, 1, &sample, error))
        return FALSE;
    double predicted =
        stage.offset + stage.slope * (cs_unit_constant(&slot->unit, CS_REG_OUTPUT_A) * level +
                                      cs_unit_constant(&slot->unit, CS_REG_OUTPUT_B));
    double step = slot->job->profile->output->nominal * TRIAL_OFFSET;
    g_autofree char *where = cs_constant_locate(slot->job->station->map, reg);
    return fabs(sample.mean - predicted) <= STEP_LATITUDE * step ||
           (cs_unit_check(&slot->unit, error) &&
            cs_fail(error, CS_ERROR_REGISTER_MAP,
                    _("The output did not follow %s: it reads %s, not %s. No constant was saved. "
                      "The register map is probably wrong for this unit: find the constant with "
                      "\"calstation probe\"."),
                    where, cs_number(sample.mean).text, cs_number(predicted).text));
}

static gboolean adjust(CsSlot *slot, gboolean always, GError **error)
{
    const CsJob *job = slot->job;
    const CsProfileOutput *output = job->profile->output;
    CsLine line;
    double worst = 0;
    if (!connect_meter(slot, error) ||
        !measure_levels(slot, CS_PHASE_AS_FOUND, &line, &worst, error))
        return FALSE;
    double threshold =
        isnan(output->adjust_threshold) ? output->tolerance / 2 : output->adjust_threshold;
    if (!always && !cs_slot_lacks_constants(slot) && !(worst > threshold))
        return TRUE;
    CsLine stage = {line.slope / cs_unit_constant(&slot->unit, CS_REG_OUTPUT_A)};
    stage.offset = line.offset - stage.slope * cs_unit_constant(&slot->unit, CS_REG_OUTPUT_B);
    double range = job->profile->adjustment_range_percent / 100;
    if (!(fabs(stage.slope - 1) <= range && fabs(stage.offset) <= range * output->nominal))
        return cs_fail(
            error, CS_ERROR_HARDWARE,
            _("The output has a gain error of %s %% and an offset of %s %s, beyond the "
              "adjustment range. That is a hardware fault: set the unit aside for repair."),
            cs_number_signed(100 * (stage.slope - 1), 2).text,
            cs_number_signed(stage.offset, 3).text, cs_profile_output_unit(output));
    /* Each constant goes to its value by way of a trial, so that each is seen to act. */
    double gain = 1 / stage.slope;
    double offset = -stage.offset / stage.slope;
    CsSample before;
    if (!drive(slot, output->nominal * TRIAL_LEVEL, 1, &before, error))
        return FALSE;
    /* An output may bow within its limit, so the steps count from where it really is. */
    stage.offset += before.mean - (line.offset + line.slope * output->nominal * TRIAL_LEVEL);
    if (!cs_slot_unlock(slot, error) ||
        !try_constant(slot, CS_REG_OUTPUT_A, gain * (1 - TRIAL_GAIN), stage, error) ||
        !try_constant(slot, CS_REG_OUTPUT_A, gain, stage, error) ||
        !try_constant(slot, CS_REG_OUTPUT_B, offset + TRIAL_OFFSET * output->nominal, stage,
                      error) ||
        !try_constant(slot, CS_REG_OUTPUT_B, offset, stage, error))
        return FALSE;
    cs_slot_adopt_constant(slot, CS_REG_OUTPUT_A);
    cs_slot_adopt_constant(slot, CS_REG_OUTPUT_B);
    return TRUE;
}

static gboolean adjust_always(CsSlot *slot, GError **error)
{
    return adjust(slot, TRUE, error);
}

static gboolean adjust_if_needed(CsSlot *slot, GError **error)
{
    return adjust(slot, FALSE, error);
}

gboolean cs_step_output_adjust(CsJob *job, GError **error)
{
    return cs_job_each_slot_in_turn(job, adjust_always, error);
}

gboolean cs_step_output_adjust_if_needed(CsJob *job, GError **error)
{
    return cs_job_each_slot_in_turn(job, adjust_if_needed, error);
}

/* From the source to the meter, on the standard span that does not saturate at nominal. */
static gboolean check_whole_path(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    const CsProfileOutput *output = job->profile->output;
    const CsPlanPoint *point = cs_plan_point(job->range, 0);
    CsReferenceValue reference = {0};
    g_autoptr(GError) failure = NULL;
    if (!cs_job_energise(job, point, &failure) ||
        (!slot->failure && !cs_job_read_reference(job, &reference, &failure)))
        return cs_slot_halt_job(slot, &failure, error);
    if (slot->failure)
        return TRUE;
    CsSample own = {0};
    CsSample sample = {0};
    double low = 0;
    double high = 0;
    if (!cs_unit_follow_input(&slot->unit, output->quantity, &low, &high, error))
        return FALSE;
    double gain = (high - low) / (1.2 * job->range->nominal);
    if (!read_meter(slot, low + gain * reference.value, POINT_READINGS, &sample, error) ||
        !cs_slot_read(slot, &own, error) || !cs_unit_check(&slot->unit, error))
        return FALSE;
    if (!cs_job_read_reference(job, &reference, &failure) || !cs_stimulus_check(job, &failure))
        return cs_slot_halt_job(slot, &failure, error);
    CsBudget budget = cs_slot_reference_budget(slot, &reference);
    for (guint i = 0; i < budget.count; i++)
        budget.terms[i].standard *= gain;
    double tolerance =
        output->tolerance + gain * job->range->nominal * job->profile->tolerance_percent / 100;
    const CsPoint draft = {
        .phase = cs_record_deciding_phase(slot->record),
        .frequency = point->setting.frequency,
        .reference = low + gain * reference.value,
        .tolerance_percent = 100 * tolerance / output->nominal,
    };
    return add_point(slot, draft, &sample, budget, error);
}

static gboolean verify_slot(CsSlot *slot, GError **error)
{
    CsLine line;
    double worst = 0;
    return connect_meter(slot, error) &&
           measure_levels(slot, cs_record_deciding_phase(slot->record), &line, &worst, error) &&
           check_whole_path(slot, error);
}

gboolean cs_step_output_verify(CsJob *job, GError **error)
{
    return cs_job_each_slot_in_turn(job, verify_slot, error);
}
