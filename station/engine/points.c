#include "station/engine/points.h"

#include "base/number.h"
#include "station/engine/opening.h"
#include "station/engine/save.h"
#include "station/identity/visit.h"

/* How well the reading must be known where the unit is adjusted, in % of nominal. */
#define ADJUSTMENT_SPREAD_PERCENT 0.003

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
    if (is_superseded(slot, draft.phase, draft.quantity, draft.nominal))
        return TRUE;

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
    if (is_adjustment_point(job) && spread > job->range->nominal * ADJUSTMENT_SPREAD_PERCENT / 100)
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
        return cs_slot_check_moving(slot, sample, error);
    /* A returned unit that reads high may overload at the top; adjusting it can cure that. */
    if (cs_error_is(failure, CS_ERROR_OVERLOAD) && job->measuring.for_adjustment &&
        job->measuring.point->level_percent > 100) {
        sample->count = 0;
        return TRUE;
    }
    return cs_fail_with(error, &failure);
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
    const CsPoint draft = {
        .phase = phase_of(slot, measuring),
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

gboolean cs_job_measure(CsJob *job, CsMeasuring measuring, GError **error)
{
    if (!cs_job_energise(job, measuring.point, error))
        return FALSE;
    if (!cs_job_count_active(job))
        return TRUE;
    job->measuring = measuring;
    if (!cs_job_read_reference(job, &job->measuring.reference, error) ||
        !cs_job_each_slot(job, take_sample, error))
        return FALSE;
    if (cs_job_count_active(job) && !cs_job_read_reference(job, &job->measuring.reference, error))
        return FALSE;
    cs_job_apply_to_slots(job, keep_point);
    cs_job_journal_points(job);
    return TRUE;
}
