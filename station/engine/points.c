#include "station/engine/points.h"

#include "base/number.h"
#include "station/engine/check-units.h"
#include "station/engine/opening.h"
#include "station/engine/reference.h"
#include "station/identity/visit.h"

/* How well the reading must be known where the unit is adjusted, in % of nominal. */
#define ADJUSTMENT_SPREAD_PERCENT 0.003

static gboolean check_tur(const CsPoint *point, double minimum, GError **error)
{
    double tur = point->tolerance_percent / point->uncertainty_percent;
    if (point->from_attempt || !(tur < minimum))
        return TRUE;
    const CsRecordTerm *largest = point->budget->pdata[0];
    for (guint i = 1; i < point->budget->len; i++) {
        if (((const CsRecordTerm *)point->budget->pdata[i])->standard_percent >
            largest->standard_percent)
            largest = point->budget->pdata[i];
    }
    g_autofree char *where = cs_point_describe(point);
    return cs_fail(error, CS_ERROR_READING,
                   isnan(largest->degrees)
                       ? _("At %s the TUR is only %s. The largest term is \"%s\": improve it.")
                       : _("The readings at %s are too noisy for a statement: the TUR is %s, and "
                           "the largest term is \"%s\". Check the leads and the screening."),
                   where, cs_number_digits(tur, 2).text, _(largest->name));
}

/* An earlier attempt has found the item as it came, which this one no longer can. */
static gboolean is_superseded(const CsSlot *slot, CsPhase phase, CsPointQuantity quantity,
                              double nominal)
{
    return phase == CS_PHASE_AS_FOUND && cs_visit_as_found_attempt(slot->record, quantity, nominal);
}

static CsPhase phase_of(const CsSlot *slot, const CsMeasuring *measuring)
{
    return measuring->for_adjustment ? CS_PHASE_AS_FOUND : cs_record_deciding_phase(slot->record);
}

static void add_term(CsPoint *point, CsTerm source)
{
    CsRecordTerm *term = cs_shape_append(&cs_term_shape, point->budget);
    *term = (CsRecordTerm){g_strdup(source.name), 100 * source.standard / point->nominal,
                           isinf(source.degrees) ? NAN : source.degrees};
}

gboolean cs_slot_add_point(CsSlot *slot, CsPoint draft, const CsBudget *budget,
                           const double *readings, guint count, GError **error)
{
    const CsJob *job = slot->job;
    const CsReferenceValue *reference =
        draft.frequency > 0 ? &job->measuring.reference : &(const CsReferenceValue){0};
    GPtrArray *points = slot->record->points;
    CsPoint *point = cs_shape_append(&cs_point_shape, points);
    draft.unit =
        g_strdup(draft.quantity == CS_POINT_OUTPUT ? cs_profile_output_unit(job->profile->output)
                                                   : cs_quantity_unit(job->plan->chain.quantity));
    draft.reading = cs_sample_of(readings, count).mean;
    draft.readings = (int)count;
    draft.budget = point->budget;
    draft.samples = g_array_append_vals(point->samples, readings, count);
    draft.reference_samples =
        g_array_append_vals(point->reference_samples, reference->readings, reference->count);
    draft.meter_speed = reference->speed;
    draft.check_deviation = reference->check_deviation;
    *point = draft;
    for (guint i = 0; i < budget->count; i++)
        add_term(point, budget->terms[i]);
    add_term(point, (CsTerm){N_("Spread of the readings")});
    cs_record_pool_spread(slot->record, point);
    gboolean ok = TRUE;
    for (guint i = points->len; ok && i-- > 0;)
        ok = check_tur(points->pdata[i], job->profile->minimum_tur, error);
    if (ok && !is_superseded(slot, draft.phase, draft.quantity, draft.nominal)) {
        cs_job_emit(slot->job, (CsEvent){CS_EVENT_POINT, slot->number, .point = point});
        return TRUE;
    }
    cs_record_keep_points(slot->record, points->len - 1);
    return ok;
}

static CsPoint draft_point(const CsSlot *slot)
{
    const CsJob *job = slot->job;
    const CsMeasuring *measuring = &job->measuring;
    return (CsPoint){
        .phase = phase_of(slot, measuring),
        .quantity = (CsPointQuantity)job->plan->chain.quantity,
        .nominal = job->range->nominal,
        .frequency = measuring->point->setting.frequency,
        .reference = measuring->reference.value,
        .level_percent = measuring->point->level_percent,
        .tolerance_percent = job->procedure->for_bench ? NAN : job->profile->tolerance_percent,
    };
}

static CsBudget with_spread(const CsSlot *slot)
{
    const CsPoint draft = draft_point(slot);
    CsBudget budget = cs_slot_reference_budget(slot);
    CsPool pool = cs_record_pool(slot->record, &draft);
    cs_pool_add(&pool, &slot->sample);
    CsTerm spread = cs_pooled_spread(NULL, &pool, &slot->sample);
    cs_budget_add(&budget, spread.name, spread.standard, spread.degrees);
    return budget;
}

static gboolean is_adjustment_point(const CsJob *job)
{
    return job->measuring.for_adjustment && job->measuring.point == cs_plan_point(job->range, 0);
}

/* Beyond the minimum, readings are taken only while their spread could change something. */
static gboolean spread_matters(const CsSlot *slot)
{
    const CsJob *job = slot->job;
    const CsProfile *profile = job->profile;
    double spread = cs_sample_standard_error(&slot->sample);
    if (slot->sample.count == 0 || slot->sample.count >= (guint)profile->max_readings ||
        slot->check.baseline || job->procedure->for_bench)
        return FALSE;
    if (is_adjustment_point(job) && spread > job->range->nominal * ADJUSTMENT_SPREAD_PERCENT / 100)
        return TRUE;
    if (isnan(profile->tolerance_percent))
        return FALSE;
    double tolerance = job->range->nominal * profile->tolerance_percent / 100;
    CsBudget bench_only = cs_slot_reference_budget(slot);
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

static gboolean excuse_overload(CsSlot *slot, GError **failure, GError **error)
{
    const CsMeasuring *measuring = &slot->job->measuring;
    /* A returned unit that reads high may overload at the top; adjusting it can cure that. */
    if (!cs_error_is(*failure, CS_ERROR_OVERLOAD) || !measuring->for_adjustment ||
        measuring->point->level_percent <= 100 || slot->check.baseline)
        return cs_fail_with(error, failure);
    slot->sample.count = 0;
    return TRUE;
}

static gboolean take_sample(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    guint count =
        job->procedure->readings ? job->procedure->readings : (guint)job->profile->readings;
    g_autoptr(GError) failure = NULL;
    if (!cs_slot_read_series(slot, count, &slot->sample, &failure))
        return excuse_overload(slot, &failure, error);
    return job->measuring.for_adjustment || job->measuring.point != cs_plan_point(job->range, 0) ||
           slot->state == CS_SLOT_RESIDENT || cs_slot_check_waveform(slot, error);
}

static gboolean extend_sample(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    while (spread_matters(slot)) {
        if (!cs_slot_read(slot, &slot->sample, &failure))
            return excuse_overload(slot, &failure, error);
    }
    slot->last.series_end = slot->last.latest;
    return TRUE;
}

void cs_slot_add_untested(CsSlot *slot, const CsMeasuring *measuring, const char *why)
{
    const CsPlanPoint *point = measuring->point;
    CsUntested *untested = cs_shape_append(&cs_untested_shape, slot->record->not_tested);
    *untested = (CsUntested){phase_of(slot, measuring), slot->job->range->nominal,
                             point->level_percent, point->setting.frequency, g_strdup(why)};
}

static gboolean keep_point(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsMeasuring *measuring = &job->measuring;
    if (slot->sample.count == 0) {
        cs_slot_add_untested(slot, measuring, N_("the unit flagged an overload"));
        return TRUE;
    }
    double *worst = &slot->worst_found_percent[job->range->index];
    if (measuring->for_adjustment)
        *worst = fmax(*worst, 100 * fabs(slot->sample.mean - measuring->reference.value) /
                                  job->range->nominal);
    if (is_adjustment_point(job))
        slot->found = (CsComparison){slot->sample.mean, measuring->reference.value};
    CsBudget budget = cs_slot_reference_budget(slot);
    return cs_slot_add_point(slot, draft_point(slot), &budget, (void *)slot->values->data,
                             slot->values->len, error);
}

gboolean cs_job_measure(CsJob *job, CsMeasuring measuring, GError **error)
{
    if (!cs_job_energise(job, measuring.point, error))
        return FALSE;
    if (!cs_job_count_active(job))
        return TRUE;
    job->measuring = measuring;
    if (!cs_job_run_slots(job, CS_ALL_SLOTS, take_sample, cs_job_read_reference, error) ||
        (cs_job_count_active(job) && !cs_job_complete_reference(job, error)) ||
        !cs_job_compare_check_units(job, error))
        return FALSE;
    CsSlotSet undecided = 0;
    CS_FOR_ACTIVE_SLOTS (slot, job)
        undecided |= spread_matters(slot) ? cs_slot_bit(slot) : 0;
    if (!cs_job_run_slots(job, undecided, extend_sample, NULL, error))
        return FALSE;
    cs_job_apply_to_slots(job, keep_point);
    job->has_new_points = TRUE;
    return TRUE;
}
