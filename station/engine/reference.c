#include "station/engine/reference.h"

#include "base/number.h"
#include "fixtures/instruments/meter.h"
#include "station/engine/stimulus.h"

/* More than this is a lead or a wrong part, not an error of an instrument. */
#define GROSS_DIFFERENCE 0.05

static gboolean check_agreement(const CsJob *job, const CsChain *chain, const CsMeterSpeed *speed,
                                double found, GError **error)
{
    double level = job->stimulus.point->level;
    CsChain bare = cs_chain_without_meter(chain);
    double made = level * cs_chain_correction(&bare, level, TRUE);
    double limit = cs_chain_agreement_limit(chain, level, speed) +
                   (job->rig->source ? 0 : CS_MANUAL_LATITUDE * level);
    if (fabs(found - made) <= limit)
        return TRUE;
    if (fabs(found - made) > GROSS_DIFFERENCE * level + cs_chain_overshoot(chain, level))
        return cs_fail(error, CS_ERROR_WIRING,
                       _("The reference meter finds %s A where the source makes %s A. Check its "
                         "leads, and the shunt, transformer and coil in the bench file."),
                       cs_number_digits(found, 4).text, cs_number(made).text);
    return cs_fail(
        error, CS_ERROR_DISAGREEMENT,
        _("The reference meter finds %s A where the source makes %s A: %s %%, and their "
          "uncertainties allow ±%s %%. Likely causes: a mistyped or wrong shunt, transformer, coil "
          "or amplifier; current that leaks past it; a source or a meter that has drifted."),
        cs_number(found).text, cs_number(made).text,
        cs_number_signed(100 * (found / made - 1), 3).text,
        cs_number_fixed(100 * limit / made, 3).text);
}

gboolean cs_job_read_reference(CsJob *job, GError **error)
{
    const CsPlanPoint *point = job->stimulus.point;
    const CsChain chain = cs_chain_at(&job->plan->chain, point->level);
    CsReferenceValue *reference = &job->measuring.reference;
    double correction = cs_chain_correction(&chain, point->level, TRUE);
    if (!chain.meter) {
        reference->value =
            correction *
            (job->rig->source ? point->level : job->stimulus.typed_level * cs_chain_factor(&chain));
        return TRUE;
    }
    CsInstrument *meter = job->rig->reference_meter;
    const CsMeterSpeed *speed = cs_plan_meter_speed(job->plan, job->range, point);
    double volts = 0;
    if (!cs_meter_configure(meter, cs_chain_meter_setup(&chain, point->level, speed), NULL,
                            job->halt, error) ||
        !cs_meter_read(meter, 1, &volts, job->halt, error) ||
        !cs_meter_check_value(meter, volts, error))
        return FALSE;
    double found = correction * volts / cs_chain_meter_scale(&chain);
    g_assert(reference->count < CS_MOST_METER_READINGS);
    reference->readings[reference->count++] = found;
    reference->speed = speed ? speed->setting : 0;
    reference->value = cs_sample_of(reference->readings, reference->count).mean;
    return check_agreement(job, &chain, speed, found, error);
}

gboolean cs_job_complete_reference(CsJob *job, GError **error)
{
    while (job->measuring.reference.count <
           cs_plan_meter_readings(job->plan, job->range, job->stimulus.point)) {
        g_autoptr(GError) failure = NULL;
        gboolean read = cs_job_read_reference(job, &failure);
        if (!cs_stimulus_check(job, error) || (!read && !cs_fail_with(error, &failure)))
            return FALSE;
    }
    return TRUE;
}

CsBudget cs_slot_reference_budget(const CsSlot *slot)
{
    const CsJob *job = slot->job;
    const CsReferenceValue *reference = &job->measuring.reference;
    CsSample readings = cs_sample_of(reference->readings, reference->count);
    CsBudget budget = cs_plan_budget(job->plan, job->range, job->stimulus.point, slot->host);
    cs_budget_add_spread(&budget, N_("Spread of the reference"), &readings, 1);
    if (!job->rig->source && reference->count == 0)
        cs_budget_add_resolution(&budget, N_("Resolution of the typed value"),
                                 job->stimulus.typed_resolution *
                                     cs_chain_factor(&job->plan->chain));
    if (reference->check_deviation != 0)
        cs_budget_add_limit(&budget, N_("Check unit"), fabs(reference->check_deviation), NAN);
    return budget;
}
