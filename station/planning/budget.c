/* What is known of a point before it is measured, and how fast the meters may be for it. */
#include "station/planning/plan.h"

#include "base/error.h"

/* Of the lowest TUR that is allowed: what a point should have, and what leaves room for noise. */
#define GOOD_TUR 2.0
#define SAFE_TUR 1.1
/* A slower speed has to gain more than this to be worth its time. */
#define WORTHWHILE 1.2

static CsBudget budget_at(const CsPlan *plan, const CsPlanRange *range, const CsPlanPoint *point,
                          const CsHostQuality *host, const CsMeterSpeed *speed)
{
    CsBudget budget = {0};
    CsChain chain = cs_chain_at(&plan->chain, point->level);
    cs_chain_add_terms(&chain, point->level, speed, &budget);
    if (host) {
        cs_budget_add(&budget, N_("Host calibration"),
                      range->nominal * host->standard_percent / 100, INFINITY);
        cs_budget_add_limit(&budget, N_("Host's remaining error"),
                            range->nominal * host->error_percent / 100, NAN);
    }
    float reading = (float)point->level;
    cs_budget_add_resolution(&budget, N_("Resolution"), nextafterf(reading, INFINITY) - reading);
    return budget;
}

static double uncertainty_at(const CsPlan *plan, const CsPlanRange *range, const CsPlanPoint *point,
                             const CsMeterSpeed *speed)
{
    CsBudget budget = budget_at(plan, range, point, &plan->worst_host, speed);
    return cs_budget_combine(&budget).expanded;
}

/* The uncertainty to aim for, given the largest that is `allowed` and the `best` that can be had.
 */
static double good_enough(double allowed, double best)
{
    return isnan(allowed) ? INFINITY
                          : fmax(allowed / GOOD_TUR, fmin(best * WORTHWHILE, allowed / SAFE_TUR));
}

const CsMeterSpeed *cs_plan_meter_speed(const CsPlan *plan, const CsPlanRange *range,
                                        const CsPlanPoint *point)
{
    const CsBenchInstrument *meter = cs_chain_at(&plan->chain, point->level).meter;
    const GPtrArray *speeds = meter ? meter->definition->meter->ac_voltage->speeds : NULL;
    if (!speeds || speeds->len == 0)
        return NULL;
    const CsMeterSpeed *slowest = speeds->pdata[speeds->len - 1];
    double allowed =
        range->nominal * plan->profile->tolerance_percent / 100 / plan->profile->minimum_tur;
    double best = uncertainty_at(plan, range, point, slowest);
    double enough = good_enough(allowed, best);
    for (guint i = 0; i < speeds->len; i++) {
        if (uncertainty_at(plan, range, point, speeds->pdata[i]) <= enough)
            return speeds->pdata[i];
    }
    return slowest;
}

CsBudget cs_plan_budget(const CsPlan *plan, const CsPlanRange *range, const CsPlanPoint *point,
                        const CsHostQuality *host)
{
    return budget_at(plan, range, point, host, cs_plan_meter_speed(plan, range, point));
}

guint cs_plan_meter_readings(const CsPlan *plan, const CsPlanRange *range, const CsPlanPoint *point)
{
    if (!cs_chain_at(&plan->chain, point->level).meter)
        return 0;
    double allowed =
        range->nominal * plan->profile->tolerance_percent / 100 / plan->profile->minimum_tur;
    /* A second reading shows a drift, which matters where there is little room or no calibrator. */
    gboolean tight = uncertainty_at(plan, range, point, cs_plan_meter_speed(plan, range, point)) >
                     allowed / GOOD_TUR;
    return tight || plan->chain.bench->source->definition->manual ? CS_MOST_METER_READINGS : 1;
}

static double worst_output_uncertainty(CsOutputChain chain, const CsProfileOutput *output,
                                       const CsMeterSpeed *speed)
{
    double worst = 0;
    chain.speed = speed;
    for (guint i = 0; i < output->points->len; i++) {
        CsBudget budget = {0};
        cs_output_chain_add_terms(&chain, cs_profile_output_level(output, i), &budget);
        worst = fmax(worst, cs_budget_combine(&budget).expanded);
    }
    return worst;
}

const CsMeterSpeed *cs_plan_output_speed(const CsPlan *plan)
{
    const CsProfileOutput *output = plan->profile->output;
    const GPtrArray *speeds = cs_output_chain_setup(&plan->output, 0).function->speeds;
    if (speeds->len == 0)
        return NULL;
    double best = worst_output_uncertainty(plan->output, output, speeds->pdata[speeds->len - 1]);
    double enough = good_enough(cs_profile_output_scale(output) / plan->profile->minimum_tur, best);
    guint i = 0;
    while (i + 1 < speeds->len &&
           worst_output_uncertainty(plan->output, output, speeds->pdata[i]) > enough)
        i++;
    return speeds->pdata[i];
}
