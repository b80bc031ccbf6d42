#include "station/planning/chain.h"

#include "base/error.h"
#include "base/number.h"
#include "fixtures/instruments/meter.h"

/* Of the uncertainties in a bench file. */
#define BENCH_COVERAGE 2

CsChain cs_chain_choose(const CsBench *bench, const CsProfile *profile)
{
    CsChain chain = {bench, cs_profile_quantity(profile)};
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

const CsMeterRange *cs_chain_meter_range(const CsChain *chain, double level)
{
    return cs_meter_function_range(chain->meter->definition->meter->ac_voltage,
                                   level * cs_chain_meter_scale(chain));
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

const char *cs_chain_obstacle(const CsChain *chain, double level)
{
    const CsBench *bench = chain->bench;
    const CsDefinition *source = bench->source->definition;
    double setting = level / cs_chain_factor(chain);
    double in_conductor = level / turns(chain);
    if (isnan(cs_accuracy_limit(cs_bench_source_accuracy(bench), chain->quantity, setting)) ||
        (!source->manual && !cs_definition_function(source, chain->quantity)))
        return N_("the source cannot make that level");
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
    if (chain->meter && !cs_chain_meter_range(chain, level))
        return N_("it is above the reference meter's highest range");
    return NULL;
}

static void add_relative(CsBudget *budget, const char *name, double level, double percent)
{
    cs_budget_add_limit(budget, name, level * percent / 100, BENCH_COVERAGE);
}

static void add_source_terms(const CsChain *chain, double level, CsBudget *budget)
{
    const CsAccuracy *accuracy = cs_bench_source_accuracy(chain->bench);
    double factor = cs_chain_factor(chain);
    cs_budget_add_limit(budget, N_("Source"),
                        cs_accuracy_limit(accuracy, chain->quantity, level / factor) * factor,
                        accuracy->coverage_factor);
    if (chain->amplifier)
        cs_budget_add_limit(budget, N_("Amplifier"), amplifier_limit(chain, level), BENCH_COVERAGE);
}

static void add_meter_terms(const CsChain *chain, double level, CsBudget *budget)
{
    double scale = cs_chain_meter_scale(chain);
    cs_budget_add_limit(budget, N_("Reference meter"),
                        cs_meter_limit(cs_chain_meter_range(chain, level), level * scale) / scale,
                        chain->meter->definition->meter->coverage_factor);
    if (chain->transformer)
        add_relative(budget, N_("Current transformer"), level,
                     chain->transformer->uncertainty_percent);
    else
        add_relative(budget, N_("Shunt"), level, chain->shunt->uncertainty_percent);
}

void cs_chain_add_terms(const CsChain *chain, double level, CsBudget *budget)
{
    if (chain->meter)
        add_meter_terms(chain, level, budget);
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
}

CsOutputChain cs_output_chain_choose(const CsBench *bench, const CsProfile *profile)
{
    const CsBenchInstrument *meter = bench->output_meter;
    if (!meter || !profile->output)
        return (CsOutputChain){0};
    const CsMeterDefinition *functions = meter->definition->meter;
    if (profile->output->quantity == CS_QUANTITY_VOLTAGE)
        return (CsOutputChain){meter, NULL, functions->dc_voltage, 1};
    if (meter->shunt)
        return (CsOutputChain){meter, meter->shunt, functions->dc_voltage,
                               meter->shunt->ohms / 1000};
    return (CsOutputChain){meter, NULL, functions->dc_current, 1e-3};
}

const CsMeterRange *cs_output_chain_range(const CsOutputChain *chain, double level)
{
    return cs_meter_function_range(chain->function, level * chain->scale);
}

void cs_output_chain_add_terms(const CsOutputChain *chain, double level, CsBudget *budget)
{
    double limit = cs_meter_limit(cs_output_chain_range(chain, level), level * chain->scale);
    cs_budget_add_limit(budget, N_("Output meter"), limit / chain->scale,
                        chain->meter->definition->meter->coverage_factor);
    if (chain->shunt)
        add_relative(budget, N_("Output shunt"), level, chain->shunt->uncertainty_percent);
}
