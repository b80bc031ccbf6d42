/* Whether a bench may state conformity for a plan, and which references it rests on. */
#include "station/planning/plan.h"

#include "base/error.h"
#include "base/number.h"

static void add_reference(GPtrArray *references, CsRole role, const CsTraceability *trace,
                          char *model)
{
    CsReference *reference = cs_shape_append(&cs_reference_shape, references);
    reference->role = role;
    reference->model = model;
    reference->trace = (CsTraceability){g_strdup(trace->asset), g_strdup(trace->certificate),
                                        g_strdup(trace->due)};
}

static void add_instrument(GPtrArray *references, CsRole role, const CsBenchInstrument *entry)
{
    if (entry)
        add_reference(references, role, &entry->trace, g_strdup(entry->definition->name));
}

static void add_part(GPtrArray *references, CsRole role, const CsTraceability *trace, double value,
                     const char *unit)
{
    add_reference(references, role, trace, g_strconcat(cs_number(value).text, unit, NULL));
}

const CsBenchInstrument *cs_plan_instrument(const CsPlan *plan, CsRole role)
{
    const CsBenchInstrument *instruments[CS_ROLE_COUNT] = {
        [CS_ROLE_SOURCE] = plan->chain.bench->source,
        [CS_ROLE_REFERENCE_METER] = plan->chain.meter,
        [CS_ROLE_OUTPUT_METER] = plan->output.meter,
    };
    return instruments[role];
}

static void free_reference(gpointer reference)
{
    cs_shape_free(&cs_reference_shape, reference);
}

GPtrArray *cs_plan_list_references(const CsPlan *plan)
{
    GPtrArray *references = g_ptr_array_new_with_free_func(free_reference);
    const CsChain *chain = &plan->chain;
    add_instrument(references, CS_ROLE_SOURCE, chain->bench->source);
    if (chain->amplifier)
        add_part(references, CS_ROLE_AMPLIFIER, &chain->amplifier->trace, chain->amplifier->factor,
                 "×");
    if (chain->coil)
        add_part(references, CS_ROLE_COIL, &chain->coil->trace, chain->coil->factor, "×");
    add_instrument(references, CS_ROLE_REFERENCE_METER, chain->meter);
    if (chain->shunt)
        add_part(references, CS_ROLE_SHUNT, &chain->shunt->trace, chain->shunt->ohms, " Ω");
    if (chain->transformer)
        add_part(references, CS_ROLE_TRANSFORMER, &chain->transformer->trace,
                 chain->transformer->ratio, ":1");
    if (chain->module)
        add_part(references, CS_ROLE_REFERENCE_MODULE, &chain->module->trace,
                 chain->module->amperes, " A");
    add_instrument(references, CS_ROLE_OUTPUT_METER, plan->output.meter);
    if (plan->output.shunt)
        add_part(references, CS_ROLE_OUTPUT_SHUNT, &plan->output.shunt->trace,
                 plan->output.shunt->ohms, " Ω");
    return references;
}

static gboolean check_due_dates(const CsPlan *plan, GError **error)
{
    g_autoptr(GPtrArray) references = cs_plan_list_references(plan);
    for (guint i = 0; i < references->len; i++) {
        const CsReference *reference = references->pdata[i];
        if (cs_traceability_days_left(&reference->trace) < 0)
            return cs_fail(error, CS_ERROR_UNFIT,
                           _("Reference %s (%s) is overdue: its calibration was due on %s. Have it "
                             "calibrated, and enter the new certificate in the bench file."),
                           reference->trace.asset, reference->model, reference->trace.due);
    }
    return TRUE;
}

typedef struct {
    double tur;
    double level;
    double frequency;
    const char *unit;
    const char *largest_term;
    const char *cure;
} Weakest;

static void weigh(Weakest *weakest, const CsBudget *budget, double tolerance, Weakest point)
{
    point.tur = tolerance / cs_budget_combine(budget).expanded;
    point.largest_term = cs_budget_largest(budget)->name;
    if (point.tur < weakest->tur)
        *weakest = point;
}

static const char *input_cure(const CsChain *chain)
{
    if (chain->quantity == CS_QUANTITY_VOLTAGE)
        return _("Use a more accurate source.");
    if (!chain->meter)
        return _("Add a reference meter on a shunt or a current transformer, or use a more "
                 "accurate source.");
    return _("Improve that part of the bench; with a coil, measure through a current transformer.");
}

/* `ratio` is what the references were left with, and nothing corrects. */
static gboolean check_left_error(double ratio, double level, const char *unit,
                                 const CsBudget *budget, GError **error)
{
    return fabs(ratio - 1) * level <= cs_budget_combine(budget).expanded ||
           cs_fail(error, CS_ERROR_UNFIT,
                   _("By their last calibration, the references are %s %% off at %s %s, which is "
                     "beyond their uncertainty. Have them adjusted, or enter that calibration "
                     "again with \"apply_corrections\"."),
                   cs_number_signed(100 * (ratio - 1), 3).text, cs_number(level).text, unit);
}

gboolean cs_plan_check_fit(const CsPlan *plan, const CsHostQuality *host, GError **error)
{
    const CsProfile *profile = plan->profile;
    Weakest weakest = {.tur = INFINITY};
    for (const CsPlanRange *range = plan->ranges; range < plan->ranges + plan->range_count;
         range++) {
        for (guint i = 0; i < range->reachable; i++) {
            const CsPlanPoint *point = cs_plan_point(range, i);
            CsBudget budget = cs_plan_budget(plan, range, point, host);
            CsChain chain = cs_chain_at(&plan->chain, point->level);
            if (!check_left_error(cs_chain_correction(&chain, point->level, FALSE), point->level,
                                  cs_quantity_unit(chain.quantity), &budget, error))
                return FALSE;
            weigh(&weakest, &budget, range->nominal * profile->tolerance_percent / 100,
                  (Weakest){0, point->level, point->setting.frequency,
                            cs_quantity_unit(plan->chain.quantity), NULL,
                            input_cure(&plan->chain)});
        }
    }
    for (guint i = 0; plan->output.meter && i < profile->output->points->len; i++) {
        double level = cs_profile_output_level(profile->output, i);
        CsBudget budget = {0};
        cs_output_chain_add_terms(&plan->output, level, &budget);
        if (!check_left_error(cs_output_chain_correction(&plan->output, level, FALSE), level,
                              cs_profile_output_unit(profile->output), &budget, error))
            return FALSE;
        weigh(&weakest, &budget, profile->output->tolerance,
              (Weakest){0, level, 0, cs_profile_output_unit(profile->output), NULL,
                        _("Use a more accurate output meter or shunt.")});
    }
    if (!check_due_dates(plan, error))
        return FALSE;
    return weakest.tur >= profile->minimum_tur ||
           cs_fail(
               error, CS_ERROR_UNFIT,
               _("The bench is too coarse for profile %s: at %s %s, %s Hz the TUR is %s, and at "
                 "least %s is needed. The largest term is \"%s\". %s"),
               profile->name, cs_number(weakest.level).text, weakest.unit,
               cs_number(weakest.frequency).text,
               cs_number_fixed(floor(weakest.tur * 100) / 100, 2).text,
               cs_number(profile->minimum_tur).text, _(weakest.largest_term), weakest.cure);
}

gboolean cs_plan_check_burden(const CsPlan *plan, guint units, GError **error)
{
    const CsBenchInstrument *source = plan->chain.bench->source;
    gboolean voltage = plan->chain.quantity == CS_QUANTITY_VOLTAGE;
    const GPtrArray *ranges = plan->profile->input->ranges;
    for (guint r = 0; r < MIN(ranges->len, plan->range_count); r++) {
        const CsPlanRange *range = &plan->ranges[r];
        for (guint i = 0; i < range->reachable; i++) {
            double level = cs_plan_point(range, i)->level;
            double limit = voltage ? source->max_load_ma : source->max_compliance_v;
            /* Behind an amplifier, the model's own figure says nothing. */
            if (isnan(limit) && !plan->chain.amplifier)
                limit = cs_definition_load_limit(source->definition, plan->chain.quantity, level);
            double each = ((const CsProfileRange *)ranges->pdata[range->index])->burden * level /
                          range->nominal;
            double fixed = plan->chain.shunt ? plan->chain.shunt->ohms * level : 0;
            /* With a reference meter the source only has to be steady, not within its table. */
            if (plan->chain.meter && isnan(source->max_compliance_v))
                continue;
            if (each * units + fixed > limit * (1 + 1e-9))
                return cs_fail(error, CS_ERROR_UNFIT,
                               _("At %s %s, %u units are a burden of %s %s, and the source's limit "
                                 "is %s. Load at most %d, "
                                 "or give the source's own \"%s\" in the bench file."),
                               cs_number(level).text, cs_quantity_unit(plan->chain.quantity), units,
                               cs_number_digits(each * units + fixed, 3).text, voltage ? "mA" : "V",
                               cs_number(limit).text,
                               (int)fmax((limit * (1 + 1e-9) - fixed) / fmax(each, 1e-9), 0),
                               voltage ? "max_load_ma" : "max_compliance_v");
        }
    }
    return TRUE;
}
