#include "station/planning/chain.h"

gboolean cs_chain_rests_on(const CsChain *chain, CsRole role)
{
    const gboolean rests[CS_ROLE_COUNT] = {
        [CS_ROLE_SOURCE] = !chain->meter,
        [CS_ROLE_AMPLIFIER] = chain->amplifier && !chain->meter,
        [CS_ROLE_COIL] = chain->coil && !chain->transformer,
        [CS_ROLE_REFERENCE_METER] = chain->meter != NULL,
        [CS_ROLE_SHUNT] = chain->shunt != NULL,
        [CS_ROLE_TRANSFORMER] = chain->transformer != NULL,
    };
    return rests[role];
}

double cs_chain_effect(const CsChain *chain, CsRole role, const CsRecalibration *recalibration,
                       CsCondition condition, double level)
{
    if (role == CS_ROLE_SOURCE && !chain->meter)
        return cs_recalibration_ratio(recalibration, condition, chain->quantity,
                                      level / cs_chain_factor(chain));
    if (role == CS_ROLE_AMPLIFIER && chain->amplifier && !chain->meter)
        return cs_recalibration_part_ratio(recalibration, condition, chain->amplifier->factor);
    if (role == CS_ROLE_COIL && chain->coil && !chain->transformer)
        return cs_recalibration_part_ratio(recalibration, condition, chain->coil->factor);
    if (role == CS_ROLE_REFERENCE_METER && chain->meter)
        return cs_recalibration_ratio(recalibration, condition, CS_QUANTITY_VOLTAGE,
                                      level * cs_chain_meter_scale(chain));
    if (role == CS_ROLE_SHUNT && chain->shunt)
        return 1 / cs_recalibration_part_ratio(recalibration, condition, chain->shunt->ohms);
    if (role == CS_ROLE_TRANSFORMER && chain->transformer)
        return cs_recalibration_part_ratio(recalibration, condition, chain->transformer->ratio);
    return 1;
}

double cs_output_chain_effect(const CsOutputChain *chain, CsRole role,
                              const CsRecalibration *recalibration, CsCondition condition,
                              double level)
{
    if (role == CS_ROLE_OUTPUT_METER)
        return cs_recalibration_ratio(recalibration, condition, chain->quantity,
                                      level * chain->scale);
    if (role == CS_ROLE_OUTPUT_SHUNT && chain->shunt)
        return 1 / cs_recalibration_part_ratio(recalibration, condition, chain->shunt->ohms);
    return 1;
}

double cs_chain_correction(const CsChain *chain, double level, gboolean applied)
{
    double product = 1;
    for (CsRole role = 0; role < CS_ROLE_COUNT; role++) {
        const CsRecalibration *latest = chain->conditions->latest[role];
        if (latest && latest->apply_corrections == applied)
            product *= cs_chain_effect(chain, role, latest, CS_AS_LEFT, level);
    }
    return product;
}

double cs_output_chain_correction(const CsOutputChain *chain, double level, gboolean applied)
{
    double product = 1;
    for (CsRole role = 0; role < CS_ROLE_COUNT; role++) {
        const CsRecalibration *latest = chain->conditions->latest[role];
        if (latest && latest->apply_corrections == applied)
            product *= cs_output_chain_effect(chain, role, latest, CS_AS_LEFT, level);
    }
    return product;
}
