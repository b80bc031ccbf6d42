/* The analog output. There is one meter, so the slots take their turn. */
#include "station/jobs/steps.h"

#include "base/number.h"
#include "fixtures/bench/switching.h"
#include "fixtures/instruments/meter.h"
#include "station/jobs/readings.h"
#include "station/jobs/slot.h"
#include "station/jobs/stimulus.h"

#define POINT_READINGS 3
#define MAX_LEVELS 20
/* Where, and by what steps, A and B are tried: as fractions of nominal, of 1, and of nominal. */
#define TRIAL_LEVEL 0.6
#define TRIAL_GAIN 0.02
#define TRIAL_OFFSET 0.01
#define STEP_LATITUDE 0.2

/* A failure of the meter, or of the operator, is not the slot's. */
static gboolean halt_job(CsSlot *slot, GError **cause, GError **error)
{
    cs_job_halt(slot->job, *cause);
    return cs_fail_with(error, cause);
}

static gboolean connect_meter(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    const CsSlot *before = job->stimulus.metered_slot;
    gboolean has_relay =
        ((const CsBenchSlot *)job->bench->slots->pdata[slot->number - 1])->output != NULL;
    if (before == slot || (job->slots->len == 1 && !has_relay))
        return TRUE;
    g_autoptr(GError) failure = NULL;
    if (has_relay) {
        job->stimulus.metered_slot = slot;
        return (cs_stimulus_standby(job, &failure) &&
                cs_rig_route_output(job->rig, before ? (int)before->number - 1 : -1,
                                    (int)slot->number - 1, &failure)) ||
               halt_job(slot, &failure, error);
    }
    g_autofree char *text =
        g_strdup_printf(_("Connect the output meter to the unit in slot %u."), slot->number);
    job->stimulus.metered_slot = slot;
    return cs_stimulus_prompt(job, CS_WIRING_OUTPUT, text, &failure) ||
           halt_job(slot, &failure, error);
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
        return halt_job(slot, &failure, error);
    job->output_range = range;
    if (!cs_wait_until(MAX(slot->fresh_at, job->stimulus.steady_at), job->halt, error))
        return FALSE;
    for (*sample = (CsSample){0}; sample->count < count;) {
        double value = 0;
        if (!cs_meter_read(job->rig->output_meter, range, &value, job->halt, &failure))
            return halt_job(slot, &failure, error);
        cs_sample_add(sample, value / chain->scale);
    }
    return TRUE;
}

static gboolean drive(CsSlot *slot, double level, guint count, CsSample *sample, GError **error)
{
    CsState state = {0};
    cs_state_set_float(&state, CS_REG_OUTPUT, level);
    if (!cs_slot_set_word(slot, CS_REG_OUTPUT_SOURCE, slot->job->station->map->source_none,
                          error) ||
        !cs_device_write(&slot->device, CS_SET(CS_REG_OUTPUT), &state, slot->job->halt, error))
        return FALSE;
    slot->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    return read_meter(slot, level, count, sample, error);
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
    if (!cs_slot_check(slot, error))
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
    return TRUE;
}

/* `stage` is the output stage alone: what the meter reads for A·x + B. */
static gboolean try_constant(CsSlot *slot, CsRegister reg, double value, CsLine stage,
                             GError **error)
{
    double level = slot->job->profile->output->nominal * TRIAL_LEVEL;
    CsSample sample = {0};
    if (!cs_slot_set_float(slot, reg, value, error) || !drive(slot, level, 1, &sample, error))
        return FALSE;
    double predicted =
        stage.offset + stage.slope * (cs_slot_constant(slot, CS_REG_OUTPUT_A) * level +
                                      cs_state_float(&slot->ram, CS_REG_OUTPUT_B));
    double step = slot->job->profile->output->nominal * TRIAL_OFFSET;
    return fabs(sample.mean - predicted) <= STEP_LATITUDE * step ||
           (cs_slot_check(slot, error) &&
            cs_fail(error, CS_ERROR_REGISTER_MAP,
                    _("The output did not follow \"%s\" at 0x%04X: it reads %s, not %s. No "
                      "constant was "
                      "saved. The register map is probably wrong for this unit: find the constant "
                      "with \"calstation probe\"."),
                    cs_register_info(reg)->name, slot->job->station->map->address[reg],
                    cs_number(sample.mean).text, cs_number(predicted).text));
}

static gboolean adjust_slot(CsSlot *slot, GError **error)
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
    if (job->request->kind == CS_JOB_REWORK && !cs_slot_lacks_constants(slot) &&
        !(worst > threshold))
        return TRUE;
    CsLine stage = {line.slope / cs_slot_constant(slot, CS_REG_OUTPUT_A)};
    stage.offset = line.offset - stage.slope * cs_state_float(&slot->ram, CS_REG_OUTPUT_B);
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

gboolean cs_step_adjust_output(CsJob *job, GError **error)
{
    return cs_job_each_slot_in_turn(job, adjust_slot, error);
}

/* From the source to the meter, on the standard span that does not saturate at nominal. */
static gboolean check_whole_path(CsSlot *slot, GError **error)
{
    enum {
        SPAN_4_TO_20_MA = 2,
        SPAN_0_TO_10_V = 3,
        INPUT_TO_120_PERCENT = 1
    };
    CsJob *job = slot->job;
    const CsRegisterMap *map = job->station->map;
    const CsProfileOutput *output = job->profile->output;
    gboolean current = output->quantity == CS_QUANTITY_CURRENT;
    double low = current ? 4 : 0;
    double gain = (current ? 16 : 10) / (1.2 * job->range->nominal);
    guint32 characteristic = (guint32)map->source_rms << 12 |
                             (current ? SPAN_4_TO_20_MA : SPAN_0_TO_10_V) << 8 |
                             INPUT_TO_120_PERCENT << 4;
    const CsPlanPoint *point = cs_plan_point(job->range, 0);
    CsReferenceValue reference = {0};
    g_autoptr(GError) failure = NULL;
    if (!cs_job_energise(job, point, &failure) ||
        (!slot->failure && !cs_job_read_reference(job, &reference, &failure)))
        return halt_job(slot, &failure, error);
    if (slot->failure)
        return TRUE;
    CsSample own = {0};
    CsSample sample = {0};
    if (!cs_slot_set_word(slot, CS_REG_CHARACTERISTIC, characteristic, error) ||
        !cs_slot_set_word(slot, CS_REG_OUTPUT_SOURCE, map->source_characteristic, error) ||
        !read_meter(slot, low + gain * reference.value, POINT_READINGS, &sample, error) ||
        !cs_slot_read(slot, &own, error) || !cs_slot_check(slot, error))
        return FALSE;
    if (!cs_job_read_reference(job, &reference, &failure) || !cs_stimulus_check(job, &failure))
        return halt_job(slot, &failure, error);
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

gboolean cs_step_verify_output(CsJob *job, GError **error)
{
    return cs_job_each_slot_in_turn(job, verify_slot, error);
}
