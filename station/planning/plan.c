#include "station/planning/plan.h"

#include "base/error.h"
#include "base/number.h"

/* Below this a gain cannot be set well enough for the whole range. */
#define LOWEST_ADJUSTMENT_PERCENT 50
/* For the noise of a reading and the error of the source, at the opening level. */
#define OPENING_MARGIN 0.01
#define MAX_OUTPUT_LOAD_OHMS 500

CsPlanPoint cs_plan_make_point(const CsChain *chain, double nominal, double percent,
                               double frequency)
{
    /* A coil or an amplifier may overshoot, and nothing may go above the highest level. */
    double highest = nominal * CS_MAX_LEVEL_PERCENT / 100;
    double level = fmin(nominal * percent / 100, highest - cs_chain_overshoot(chain, highest));
    /* The reference is what the source is told, which has six digits. */
    double setting = g_ascii_strtod(cs_number(level / cs_chain_factor(chain)).text, NULL);
    level = setting * cs_chain_factor(chain);
    return (CsPlanPoint){percent,
                         level,
                         {chain->quantity, setting, frequency, cs_chain_source_drives_coil(chain)},
                         cs_chain_obstacle(chain, level, frequency)};
}

/* Nominal first, then downwards from the top. The opening level comes last, so that the same list
 * run backwards follows the wiring check without a change of the source. */
static double rank(const CsPlanPoint *point)
{
    double off_mains = fabs(point->setting.frequency - 50) / 1000 + point->setting.frequency / 1e6;
    if (point->obstacle)
        return 1000 + point->level_percent + off_mains;
    if (point->level_percent == 100)
        return off_mains;
    if (point->level_percent == CS_OPENING_PERCENT && point->setting.frequency == 50)
        return 500;
    return 200 - point->level_percent + off_mains;
}

static int compare_points(gconstpointer a, gconstpointer b)
{
    return (rank(a) > rank(b)) - (rank(a) < rank(b));
}

static gboolean fail_beyond_reach(const CsPlan *plan, const CsPlanPoint *point, GError **error)
{
    return cs_fail(
        error, CS_ERROR_UNFIT,
        _("Profile %s needs %s %s at %s Hz, and the bench cannot reach it: %s. Use a stronger "
          "source, or add an amplifier or a coil to the bench file."),
        plan->profile->name, cs_number(point->level).text, cs_quantity_unit(plan->chain.quantity),
        cs_number(point->setting.frequency).text, _(point->obstacle));
}

static gboolean plan_range(CsPlan *plan, double nominal, GError **error)
{
    const CsProfile *profile = plan->profile;
    CsPlanRange *range = &plan->ranges[plan->range_count];
    range->index = plan->range_count++;
    range->nominal = nominal;
    range->constant = range->index == 1 ? CS_REG_MULTIPLIER_5A : CS_REG_MULTIPLIER;
    if (cs_profile_module_type(profile))
        range->constant = CS_REG_MODULE_VALUE;
    range->opening = cs_plan_make_point(&plan->chain, nominal, CS_OPENING_PERCENT, 50);
    range->points = g_array_new(FALSE, FALSE, sizeof(CsPlanPoint));
    for (guint i = 0; i < profile->points->len; i++) {
        const CsProfilePoint *wanted = profile->points->pdata[i];
        CsPlanPoint point =
            cs_plan_make_point(&plan->chain, nominal, wanted->level_percent, wanted->frequency);
        range->reachable += !point.obstacle;
        g_array_append_val(range->points, point);
    }
    g_array_sort(range->points, compare_points);
    if (range->opening.obstacle)
        return fail_beyond_reach(plan, &range->opening, error);
    /* Only sensors may be out of reach in part: calibrators cover the other inputs whole. */
    if (range->reachable < range->points->len &&
        (!cs_profile_has_sensor(profile) || range->reachable == 0 ||
         cs_plan_point(range, 0)->level_percent < LOWEST_ADJUSTMENT_PERCENT))
        return fail_beyond_reach(plan, cs_plan_point(range, range->reachable), error);
    return TRUE;
}

static gboolean check_output_reach(const CsPlan *plan, GError **error)
{
    const CsOutputChain *chain = &plan->output;
    const CsProfileOutput *output = plan->profile->output;
    if (chain->shunt && chain->shunt->ohms > MAX_OUTPUT_LOAD_OHMS)
        return cs_fail(error, CS_ERROR_UNFIT,
                       _("The output shunt has %s Ω, but the output drives at most 500 Ω. Use a "
                         "smaller one."),
                       cs_number(chain->shunt->ohms).text);
    const CsOutputLevel *top = output->points->pdata[output->points->len - 1];
    return cs_output_chain_setup(chain, fmax(top->level, output->nominal)).range ||
           cs_fail(error, CS_ERROR_UNFIT,
                   !chain->shunt && !cs_output_chain_setup(chain, 0).function &&
                           output->quantity == CS_QUANTITY_CURRENT
                       ? _("%s cannot read an output of %s %s without a shunt. Fit one in each "
                           "slot, and add \"output_meter.shunt\" to the bench file.")
                       : _("%s has no range for an output of %s %s. Use another meter or shunt."),
                   chain->meter->definition->name, cs_number(top->level).text,
                   cs_profile_output_unit(output));
}

CsPlan *cs_plan_new(const CsProfile *profile, const CsBench *bench, GError **error)
{
    g_autoptr(CsPlan) plan = g_new0(CsPlan, 1);
    plan->profile = profile;
    plan->chain = cs_chain_choose(bench, profile, &plan->conditions);
    plan->output = cs_output_chain_choose(bench, profile, &plan->conditions);
    const GPtrArray *ranges = profile->input->ranges;
    if (ranges->len == 0 && !plan->chain.module) {
        cs_fail(error, CS_ERROR_UNFIT,
                _("A host is measured with a reference module plugged in. Add \"reference_module\" "
                  "to the bench file."));
        return NULL;
    }
    if (ranges->len == 0 && !plan_range(plan, plan->chain.module->amperes, error))
        return NULL;
    for (guint i = 0; i < ranges->len; i++) {
        if (!plan_range(plan, ((const CsProfileRange *)ranges->pdata[i])->nominal, error))
            return NULL;
    }
    if (plan->output.meter && !check_output_reach(plan, error))
        return NULL;
    cs_plan_set_temperature(plan, NAN);
    return g_steal_pointer(&plan);
}

void cs_plan_free(CsPlan *plan)
{
    for (guint i = 0; plan && i < plan->range_count; i++)
        g_array_unref(plan->ranges[i].points);
    for (CsRole role = 0; plan && role < CS_ROLE_COUNT; role++)
        cs_recalibration_free(plan->conditions.latest[role]);
    g_free(plan);
}

void cs_plan_keep_range(CsPlan *plan, guint index)
{
    if (plan->range_count == 1)
        return;
    g_array_unref(plan->ranges[1 - index].points);
    plan->ranges[0] = plan->ranges[index];
    plan->range_count = 1;
}

void cs_plan_set_temperature(CsPlan *plan, double temperature_c)
{
    plan->conditions.temperature_c = temperature_c;
    if (plan->output.meter)
        plan->output.speed = cs_plan_output_speed(plan);
}

int cs_plan_required_points(const CsPlan *plan)
{
    guint count = plan->range_count * plan->profile->points->len;
    /* The output's levels, and the whole path from the input. */
    if (plan->output.meter)
        count += plan->profile->output->points->len + 1;
    return (int)count;
}

gboolean cs_plan_needs_prompts(const CsPlan *plan)
{
    const CsBench *bench = plan->chain.bench;
    const CsSourceFunction *function =
        cs_definition_function(bench->source->definition, plan->chain.quantity);
    return plan->chain.quantity == CS_QUANTITY_CURRENT ||
           (function && function->terminals->len > 0) ||
           (plan->output.meter && cs_bench_routing(bench) == CS_ROUTING_BY_HAND);
}

double cs_plan_opening_limit(const CsPlan *plan, const CsPlanRange *range)
{
    double smaller = cs_model_next_smaller(plan->profile->input->code, range->nominal);
    double gain = plan->profile->adjustment_range_percent / 100;
    if (smaller == 0)
        return INFINITY;
    /* Halfway from the highest good board of this model to the lowest of the next smaller one. If
     * the two overlap, the smaller one decides. */
    double lowest_smaller = range->nominal / smaller * (1 - gain);
    return fmin(sqrt((1 + gain) * lowest_smaller), lowest_smaller * (1 - OPENING_MARGIN));
}

gboolean cs_plan_shows_output_kind(const CsPlan *plan)
{
    const CsShunt *shunt = plan->output.meter ? plan->output.meter->shunt : NULL;
    /* Across 500 Ω, 24 mA look just like 12 V. */
    return plan->output.meter &&
           (!shunt || shunt->ohms < MAX_OUTPUT_LOAD_OHMS *
                                        (1 - 2 * plan->profile->adjustment_range_percent / 100));
}
