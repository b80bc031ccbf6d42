#include "station/jobs/readings.h"

#include "base/number.h"
#include "fixtures/instruments/meter.h"
#include "station/jobs/slot.h"

/* Results are independent 40 ms apart. A unit takes its value no earlier than 5 ms after a request
 * and no later than its reply, so this pause after a reply is enough. */
#define INDEPENDENCE_PAUSE CS_MS(35)
/* Of nominal: a spread below this is rounding, not noise. */
#define NOISE_FLOOR 1e-6
#define PROVEN_NOISY 15
#define FROZEN_REPEATS 3
#define METER_READINGS 2
/* The meter against the source's setting: more is a wrong shunt or lead, not an error of the
 * source. */
#define METER_LATITUDE 0.05
/* How well the reading must be known where the unit is adjusted, in % of nominal. */
#define ADJUSTMENT_SPREAD_PERCENT 0.003

static gboolean fail_frozen(double value, GError **error)
{
    return cs_fail(error, CS_ERROR_READING,
                   _("The unit's reading is frozen at %s. Switch it off and on; if it recurs, set "
                     "it aside for repair."),
                   cs_number(value).text);
}

gboolean cs_slot_read(CsSlot *slot, CsSample *sample, GError **error)
{
    CsJob *job = slot->job;
    CsState state = {0};
    if (!cs_wait_until(MAX(slot->fresh_at, job->stimulus.steady_at), job->halt, error) ||
        !cs_device_read(&slot->device, CS_SET(CS_REG_RMS), &state, job->halt, error))
        return FALSE;
    slot->fresh_at = cs_clock_now() + INDEPENDENCE_PAUSE;
    if (!cs_device_read(&slot->device, CS_SET_HEALTH, &state, job->halt, error))
        return FALSE;
    /* A restart or another unit explains an error bit better than the bit does. */
    if (state.raw[CS_REG_ERRORS] & ~slot->excused_faults &&
        !(state.raw[CS_REG_ERRORS] & CS_FAULT_WATCHDOG) && !cs_slot_check(slot, error))
        return FALSE;
    if (!cs_slot_check_faults(slot, state.raw[CS_REG_ERRORS], error))
        return FALSE;
    if (state.raw[CS_REG_STATUS] & CS_STATUS_OVERLOAD)
        return cs_fail(error, CS_ERROR_OVERLOAD,
                       _("The unit flags an overload of its input. Check that it is the model of "
                         "the profile, on the right terminals."));
    double value = cs_state_float(&state, CS_REG_RMS) / cs_state_ratio(&slot->ram);
    if (!isfinite(value) || value < 0)
        return cs_fail(error, CS_ERROR_READING,
                       _("The unit's reading is not a usable number (%s). Switch it off and on; if "
                         "it recurs, set it aside for repair."),
                       cs_number(value).text);
    cs_sample_add(sample, value);
    CsLastReadings *last = &slot->last;
    gboolean same = value == slot->latest_reading;
    last->does_repeat |= !same && last->repeats > 0;
    last->repeats = same ? last->repeats + 1 : 0;
    last->changes += !same && job->stimulus.point->setting.frequency == 50;
    slot->latest_reading = value;
    /* A unit whose noise has shown in every reading does not fall silent. */
    return last->does_repeat || last->changes < PROVEN_NOISY || last->repeats < FROZEN_REPEATS ||
           fail_frozen(value, error);
}

/* Fails if the readings are the very same as before, although they should have moved. Call it
 * once after each series. */
static gboolean check_moving(CsSlot *slot, const CsSample *sample, GError **error)
{
    const CsJob *job = slot->job;
    CsLastReadings before = slot->last;
    CsLastReadings *now = &slot->last;
    now->setting = job->stimulus.point->setting;
    now->constant = slot->ram.raw[job->range->constant];
    now->varied = cs_sample_deviation(sample) > NOISE_FLOOR * job->range->nominal;
    now->ever_noisy |= now->varied;
    now->value = slot->latest_reading;
    if (sample->squares > 0 || sample->mean == 0 || sample->mean != before.value)
        return TRUE;
    /* A unit without noise may repeat itself to the last bit, but not when the level moves. */
    gboolean should_differ = before.varied || now->constant != before.constant ||
                             now->setting.frequency != before.setting.frequency;
    gboolean frozen =
        now->setting.level != before.setting.level || (now->ever_noisy && should_differ);
    return !frozen || fail_frozen(sample->mean, error);
}

gboolean cs_slot_read_series(CsSlot *slot, guint count, CsSample *sample, GError **error)
{
    *sample = (CsSample){0};
    while (sample->count < count) {
        if (!cs_slot_read(slot, sample, error))
            return FALSE;
    }
    return check_moving(slot, sample, error);
}

gboolean cs_job_read_reference(CsJob *job, CsReferenceValue *reference, GError **error)
{
    const CsChain *chain = &job->plan->chain;
    double level = job->stimulus.point->level;
    if (!chain->meter) {
        reference->value =
            job->rig->source ? level : job->stimulus.typed_level * cs_chain_factor(chain);
        return TRUE;
    }
    CsInstrument *meter = job->rig->reference_meter;
    const CsMeterRange *range = cs_chain_meter_range(chain, level);
    if (reference->meter.count == 0 &&
        !cs_meter_configure(meter, meter->definition->meter->ac_voltage, range, job->halt, error))
        return FALSE;
    for (int i = 0; i < METER_READINGS; i++) {
        double volts = 0;
        if (!cs_meter_read(meter, range, &volts, job->halt, error))
            return FALSE;
        double value = volts / cs_chain_meter_scale(chain);
        if (fabs(value - level) > METER_LATITUDE * level + cs_chain_overshoot(chain, level))
            return cs_fail(
                error, CS_ERROR_WIRING,
                _("The reference meter finds %s A where the source makes %s A. Check its "
                  "leads, and the shunt, transformer and coil in the bench file."),
                cs_number_digits(value, 4).text, cs_number(level).text);
        cs_sample_add(&reference->meter, value);
    }
    reference->value = reference->meter.mean;
    return TRUE;
}

CsBudget cs_slot_reference_budget(const CsSlot *slot, const CsReferenceValue *reference)
{
    const CsJob *job = slot->job;
    const CsChain *chain = &job->plan->chain;
    CsBudget budget = cs_plan_budget(job->plan, job->range, job->stimulus.point, slot->host);
    cs_budget_add_spread(&budget, N_("Spread of the reference"), &reference->meter, 1);
    if (!job->rig->source && !chain->meter)
        cs_budget_add_resolution(&budget, N_("Resolution of the typed value"),
                                 job->stimulus.typed_resolution * cs_chain_factor(chain));
    return budget;
}

static gboolean fail_coarse(const CsPoint *point, const CsBudget *budget, GError **error)
{
    const CsTerm *largest = cs_budget_largest(budget);
    g_autofree char *where = cs_point_describe(point);
    return cs_fail(error, CS_ERROR_READING,
                   isinf(largest->degrees)
                       ? _("At %s the TUR is only %s. The largest term is \"%s\": improve it.")
                       : _("The readings at %s are too noisy for a statement: the TUR is %s, and "
                           "the largest term is \"%s\". Check the leads and the screening."),
                   where,
                   cs_number_digits(point->tolerance_percent / point->uncertainty_percent, 2).text,
                   _(largest->name));
}

gboolean cs_slot_add_point(CsSlot *slot, CsPoint draft, const char *unit, const CsBudget *budget,
                           GError **error)
{
    const CsProfile *profile = slot->job->profile;
    CsUncertainty uncertainty = cs_budget_combine(budget);
    draft.unit = (char *)unit;
    draft.uncertainty_percent = 100 * uncertainty.expanded / draft.nominal;
    draft.coverage_factor = uncertainty.coverage_factor;
    cs_point_decide(&draft, profile->decision_rule);
    if (draft.tolerance_percent / draft.uncertainty_percent < profile->minimum_tur)
        return fail_coarse(&draft, budget, error);

    CsPoint *point = cs_shape_append(&cs_point_shape, slot->record->points);
    draft.budget = point->budget;
    draft.unit = g_strdup(unit);
    *point = draft;
    for (guint i = 0; i < budget->count; i++) {
        CsRecordTerm *term = cs_shape_append(&cs_term_shape, point->budget);
        const CsTerm *source = &budget->terms[i];
        *term = (CsRecordTerm){g_strdup(source->name), 100 * source->standard / point->nominal,
                               isinf(source->degrees) ? NAN : source->degrees};
    }
    cs_job_emit(slot->job, (CsEvent){CS_EVENT_POINT, slot->number, .point = point});
    return TRUE;
}

static CsBudget with_spread(const CsSlot *slot)
{
    CsBudget budget = cs_slot_reference_budget(slot, &slot->job->measuring.reference);
    cs_budget_add_spread(&budget, N_("Spread of the readings"), &slot->sample, 1);
    return budget;
}

static gboolean is_for_adjustment(const CsJob *job)
{
    return job->measuring.phase == CS_PHASE_AS_FOUND && job->request->kind != CS_JOB_VERIFY &&
           job->measuring.point == cs_plan_point(job->range, 0);
}

/* Beyond the minimum, readings are taken only while their spread could change something. */
static gboolean spread_matters(const CsSlot *slot)
{
    const CsJob *job = slot->job;
    const CsProfile *profile = job->profile;
    double spread = cs_sample_standard_error(&slot->sample);
    if (is_for_adjustment(job) && spread > job->range->nominal * ADJUSTMENT_SPREAD_PERCENT / 100)
        return TRUE;
    if (isnan(profile->tolerance_percent))
        return FALSE;
    double tolerance = job->range->nominal * profile->tolerance_percent / 100;
    CsBudget bench_only = cs_slot_reference_budget(slot, &job->measuring.reference);
    CsBudget whole = with_spread(slot);
    double uncertainty = cs_budget_combine(&whole).expanded;
    double error = fabs(slot->sample.mean - job->measuring.reference.value);
    double best_limit = cs_acceptance_limit(profile->decision_rule, tolerance,
                                            cs_budget_combine(&bench_only).expanded);
    if (tolerance / uncertainty < profile->minimum_tur)
        return TRUE;
    return error > cs_acceptance_limit(profile->decision_rule, tolerance, uncertainty) &&
           error - 3 * spread < best_limit;
}

static gboolean take_sample(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    CsSample *sample = &slot->sample;
    g_autoptr(GError) failure = NULL;
    *sample = (CsSample){0};
    while (sample->count < (guint)job->profile->readings ||
           (sample->count < (guint)job->profile->max_readings && spread_matters(slot))) {
        if (!cs_slot_read(slot, sample, &failure))
            break;
    }
    if (!failure)
        return check_moving(slot, sample, error);
    /* A returned unit that reads high may overload at the top; adjusting it can cure that. */
    if (cs_error_is(failure, CS_ERROR_OVERLOAD) && job->request->kind == CS_JOB_REWORK &&
        job->measuring.phase == CS_PHASE_AS_FOUND && job->measuring.point->level_percent > 100) {
        sample->count = 0;
        return TRUE;
    }
    return cs_fail_with(error, &failure);
}

void cs_slot_add_untested(CsSlot *slot, CsPhase phase, const CsPlanPoint *point, const char *why)
{
    CsUntested *untested = cs_shape_append(&cs_untested_shape, slot->record->not_tested);
    *untested = (CsUntested){phase, slot->job->range->nominal, point->level_percent,
                             point->setting.frequency, g_strdup(why)};
}

static gboolean keep_point(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsMeasuring *measuring = &job->measuring;
    if (slot->sample.count == 0) {
        cs_slot_add_untested(slot, measuring->phase, measuring->point,
                             N_("the unit flagged an overload"));
        return TRUE;
    }
    if (is_for_adjustment(job))
        slot->found = (CsComparison){slot->sample.mean, measuring->reference.value};
    const CsPoint draft = {
        .phase = measuring->phase,
        .quantity = (CsPointQuantity)job->plan->chain.quantity,
        .nominal = job->range->nominal,
        .frequency = measuring->point->setting.frequency,
        .reference = measuring->reference.value,
        .reading = slot->sample.mean,
        .level_percent = measuring->point->level_percent,
        .tolerance_percent = job->profile->tolerance_percent,
        .readings = (int)slot->sample.count,
    };
    CsBudget budget = with_spread(slot);
    return cs_slot_add_point(slot, draft, cs_quantity_unit(job->plan->chain.quantity), &budget,
                             error);
}

gboolean cs_job_measure(CsJob *job, CsPhase phase, const CsPlanPoint *point, GError **error)
{
    if (!cs_job_energise(job, point, error))
        return FALSE;
    if (!cs_job_has_active_slots(job))
        return TRUE;
    job->measuring = (CsMeasuring){phase, point};
    if (!cs_job_read_reference(job, &job->measuring.reference, error) ||
        !cs_job_each_slot(job, take_sample, error))
        return FALSE;
    if (cs_job_has_active_slots(job) &&
        !cs_job_read_reference(job, &job->measuring.reference, error))
        return FALSE;
    cs_job_apply_to_slots(job, keep_point);
    return TRUE;
}
