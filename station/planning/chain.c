#include "station/planning/chain.h"

#include "base/error.h"
#include "base/number.h"
#include "fixtures/instruments/meter.h"

/* Of the uncertainties in a bench file. */
#define BENCH_COVERAGE 2

CsChain cs_chain_choose(const CsBench *bench, const CsProfile *profile,
                        const CsConditions *conditions)
{
    CsChain chain = {bench, cs_profile_quantity(profile), .conditions = conditions};
    gboolean sensor = cs_profile_has_sensor(profile);
    if (bench->amplifier && bench->amplifier->quantity == chain.quantity)
        chain.amplifier = bench->amplifier;
    if (sensor)
        chain.coil = bench->coil;
    if (bench->reference_meter && chain.quantity == CS_QUANTITY_CURRENT) {
        chain.meter = bench->reference_meter;
        if (chain.meter->transformer && (sensor || !chain.meter->shunt))
            chain.transformer = chain.meter->transformer;
        else
            chain.shunt = chain.meter->shunt;
    }
    if (profile->input->code == CS_INPUT_HOST && !profile->module)
        chain.module = bench->reference_module;
    return chain;
}

static double turns(const CsChain *chain)
{
    return chain->coil ? chain->coil->factor : 1;
}

double cs_chain_factor(const CsChain *chain)
{
    return (chain->amplifier ? chain->amplifier->factor : 1) * turns(chain);
}

double cs_chain_meter_scale(const CsChain *chain)
{
    /* A transformer sits on the coil like a sensor; a shunt carries the current of one turn. */
    if (chain->transformer)
        return chain->transformer->burden_ohms / chain->transformer->ratio;
    g_assert(chain->shunt); /* a bench file whose meter has neither is refused */
    return chain->shunt->ohms / turns(chain);
}

CsMeterSetup cs_chain_meter_setup(const CsChain *chain, double level, const CsMeterSpeed *speed)
{
    const CsMeterFunction *function = chain->meter->definition->meter->ac_voltage;
    return (CsMeterSetup){
        function, cs_meter_function_range(function, level * cs_chain_meter_scale(chain)), speed};
}

CsChain cs_chain_without_meter(const CsChain *chain)
{
    CsChain bare = *chain;
    bare.meter = NULL;
    bare.shunt = NULL;
    bare.transformer = NULL;
    return bare;
}

static gboolean is_below_meter(const CsChain *chain, double level)
{
    const CsMeterRange *range =
        chain->meter ? cs_chain_meter_setup(chain, level, NULL).range : NULL;
    return range && level * cs_chain_meter_scale(chain) < range->from * (1 - 1e-9);
}

CsChain cs_chain_at(const CsChain *chain, double level)
{
    return is_below_meter(chain, level) ? cs_chain_without_meter(chain) : *chain;
}

static double booster_limit(const CsBooster *booster, double output)
{
    return booster ? output * booster->uncertainty_percent / 100 + booster->uncertainty_floor : 0;
}

static double amplifier_limit(const CsChain *chain, double level)
{
    return booster_limit(chain->amplifier, level / turns(chain)) * turns(chain);
}

double cs_chain_overshoot(const CsChain *chain, double level)
{
    return booster_limit(chain->coil, level) + amplifier_limit(chain, level);
}

gboolean cs_chain_source_drives_coil(const CsChain *chain)
{
    return chain->coil && !chain->amplifier;
}

static gboolean covers_frequency(const CsBench *bench, double frequency)
{
    const CsAccuracy *of_model = bench->source->definition->accuracy;
    const CsFrequencies *band = cs_bench_source_accuracy(bench)->frequency;
    if (!band && of_model)
        band = of_model->frequency;
    return !band || (frequency >= band->min && frequency <= band->max);
}

const char *cs_chain_obstacle(const CsChain *chain, double level, double frequency)
{
    const CsBench *bench = chain->bench;
    const CsDefinition *source = bench->source->definition;
    double setting = level / cs_chain_factor(chain);
    double in_conductor = level / turns(chain);
    if (isnan(cs_accuracy_limit(cs_bench_source_accuracy(bench), chain->quantity, setting)) ||
        (!source->manual && !cs_definition_function(source, chain->quantity)))
        return N_("the source cannot make that level");
    if (!covers_frequency(bench, frequency))
        return N_("it is outside the source's frequency limits");
    if (chain->quantity == CS_QUANTITY_CURRENT &&
        cs_definition_duty_seconds(source, setting, bench->max_ambient_c) <= 0)
        return N_("the source's duty limit allows no time at this current");
    if (chain->amplifier && in_conductor > chain->amplifier->maximum)
        return N_("it is above the amplifier's maximum");
    if (chain->coil && level > chain->coil->maximum)
        return N_("it is above the coil's maximum");
    if (chain->shunt && in_conductor > chain->shunt->maximum)
        return N_("it is above the shunt's maximum");
    if (chain->transformer && level > chain->transformer->maximum)
        return N_("it is above the current transformer's maximum");
    /* Behind a coil, the source is too coarse to stand in for the meter. */
    if (chain->coil && chain->transformer && is_below_meter(chain, level))
        return N_("it is below the reference meter's lowest range");
    if (chain->meter && !cs_chain_meter_setup(chain, level, NULL).range)
        return N_("it is above the reference meter's highest range");
    return NULL;
}

static void add_relative(CsBudget *budget, const char *name, double level, double percent)
{
    cs_budget_add_limit(budget, name, level * percent / 100, BENCH_COVERAGE);
}

static double source_limit(const CsChain *chain, double level)
{
    const CsBenchInstrument *source = chain->bench->source;
    double factor = cs_chain_factor(chain);
    const CsSourceFunction *function = cs_definition_function(source->definition, chain->quantity);
    double compensation =
        function && cs_chain_source_drives_coil(chain) ? fmax(function->coil_widening, 1) : 1;
    return cs_accuracy_limit(cs_bench_source_accuracy(chain->bench), chain->quantity,
                             level / factor) *
           factor * compensation *
           cs_definition_widening(
               source->definition,
               cs_bench_degrees_beyond(source, chain->conditions->temperature_c));
}

static void add_source_terms(const CsChain *chain, double level, CsBudget *budget)
{
    cs_budget_add_limit(budget, N_("Source"), source_limit(chain, level),
                        cs_bench_source_accuracy(chain->bench)->coverage_factor);
    if (chain->amplifier)
        cs_budget_add_limit(budget, N_("Amplifier"), amplifier_limit(chain, level), BENCH_COVERAGE);
}

/* `scale` is the meter's reading for a level of 1. */
static void add_meter(CsBudget *budget, const char *name, const CsBenchInstrument *meter,
                      CsMeterSetup setup, double level, double scale,
                      const CsConditions *conditions)
{
    double degrees = cs_bench_degrees_beyond(meter, conditions->temperature_c);
    cs_budget_add_limit(budget, name,
                        cs_meter_limit(meter->definition, setup, level * scale, degrees) / scale,
                        meter->definition->meter->coverage_factor);
}

static void add_meter_terms(const CsChain *chain, double level, const CsMeterSpeed *speed,
                            CsBudget *budget)
{
    add_meter(budget, N_("Reference meter"), chain->meter,
              cs_chain_meter_setup(chain, level, speed), level, cs_chain_meter_scale(chain),
              chain->conditions);
    if (chain->transformer)
        add_relative(budget, N_("Current transformer"), level,
                     chain->transformer->uncertainty_percent);
    else
        add_relative(budget, N_("Shunt"), level, chain->shunt->uncertainty_percent);
}

static void add_correction_term(CsBudget *budget, const CsConditions *conditions, CsRole role,
                                double level)
{
    const CsRecalibration *latest = conditions->latest[role];
    if (latest && latest->apply_corrections)
        add_relative(budget, N_("Correction"), level, latest->uncertainty_percent);
}

void cs_chain_add_terms(const CsChain *chain, double level, const CsMeterSpeed *speed,
                        CsBudget *budget)
{
    if (chain->meter)
        add_meter_terms(chain, level, speed, budget);
    else
        add_source_terms(chain, level, budget);
    if (chain->coil && !chain->transformer)
        cs_budget_add_limit(budget, N_("Coil"), booster_limit(chain->coil, level), BENCH_COVERAGE);
    if (chain->module)
        add_relative(budget, N_("Reference module"), level, chain->module->uncertainty_percent);
    for (guint i = 0; i < chain->bench->extra_uncertainties->len; i++) {
        const CsExtraTerm *term = chain->bench->extra_uncertainties->pdata[i];
        add_relative(budget, term->name, level, term->uncertainty_percent);
    }
    for (CsRole role = 0; role < CS_ROLE_COUNT; role++) {
        if (cs_chain_rests_on(chain, role))
            add_correction_term(budget, chain->conditions, role, level);
    }
}

double cs_chain_agreement_limit(const CsChain *chain, double level, const CsMeterSpeed *speed)
{
    CsBudget budget = {0};
    /* The source's whole limit, so that one within its specification never stops the line. */
    double coverage = cs_bench_source_accuracy(chain->bench)->coverage_factor;
    cs_budget_add_limit(&budget, NULL, source_limit(chain, level),
                        coverage > BENCH_COVERAGE ? BENCH_COVERAGE : coverage);
    cs_budget_add_limit(&budget, NULL, amplifier_limit(chain, level), BENCH_COVERAGE);
    if (chain->transformer)
        cs_budget_add_limit(&budget, NULL, booster_limit(chain->coil, level), BENCH_COVERAGE);
    add_meter_terms(chain, level, speed, &budget);
    return cs_budget_combine(&budget).expanded;
}

CsOutputChain cs_output_chain_choose(const CsBench *bench, const CsProfile *profile,
                                     const CsConditions *conditions)
{
    const CsBenchInstrument *meter = bench->output_meter;
    if (!meter || !profile->output)
        return (CsOutputChain){.conditions = conditions};
    if (profile->output->quantity == CS_QUANTITY_VOLTAGE)
        return (CsOutputChain){meter, NULL, CS_QUANTITY_VOLTAGE, 1, conditions};
    if (meter->shunt)
        return (CsOutputChain){meter, meter->shunt, CS_QUANTITY_VOLTAGE, meter->shunt->ohms / 1000,
                               conditions};
    return (CsOutputChain){meter, NULL, CS_QUANTITY_CURRENT, 1e-3, conditions};
}

CsMeterSetup cs_output_chain_setup(const CsOutputChain *chain, double level)
{
    const CsMeterDefinition *meter = chain->meter->definition->meter;
    const CsMeterFunction *function =
        chain->quantity == CS_QUANTITY_VOLTAGE ? meter->dc_voltage : meter->dc_current;
    return (CsMeterSetup){function, cs_meter_function_range(function, level * chain->scale),
                          chain->speed};
}

void cs_output_chain_add_terms(const CsOutputChain *chain, double level, CsBudget *budget)
{
    add_meter(budget, N_("Output meter"), chain->meter, cs_output_chain_setup(chain, level), level,
              chain->scale, chain->conditions);
    add_correction_term(budget, chain->conditions, CS_ROLE_OUTPUT_METER, level);
    if (!chain->shunt)
        return;
    add_relative(budget, N_("Output shunt"), level, chain->shunt->uncertainty_percent);
    add_correction_term(budget, chain->conditions, CS_ROLE_OUTPUT_SHUNT, level);
}
