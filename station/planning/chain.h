/* The way from the source's setting to the level at a unit, and what is known of that level. */
#pragma once

#include "fixtures/bench/bench.h"
#include "station/metrology/uncertainty.h"
#include "station/profile/profile.h"

/* Members that the job does not use are NULL. All are borrowed from the bench. */
typedef struct {
    const CsBench *bench;
    CsQuantity quantity;
    const CsBooster *amplifier;
    const CsBooster *coil;
    const CsBenchInstrument *meter; /* with one of the next two */
    const CsShunt *shunt;
    const CsTransformer *transformer;
    const CsReferenceModule *module;
} CsChain;

CsChain cs_chain_choose(const CsBench *bench, const CsProfile *profile);

/* The level at the unit, divided by the source's. */
double cs_chain_factor(const CsChain *chain);

/* The reference meter's volts for one ampere at the unit, and its range for `level`. */
double cs_chain_meter_scale(const CsChain *chain);
const CsMeterRange *cs_chain_meter_range(const CsChain *chain, double level);

/* By how much a coil and an amplifier may overshoot `level`. */
double cs_chain_overshoot(const CsChain *chain, double level);

/* Why the chain cannot make or measure `level`, not yet translated; NULL if it can. */
const char *cs_chain_obstacle(const CsChain *chain, double level);

/* Adds the chain's terms at `level`, in volts or amperes at the unit. */
void cs_chain_add_terms(const CsChain *chain, double level, CsBudget *budget);

/* How the output meter measures an output. */
typedef struct {
    const CsBenchInstrument *meter;
    const CsShunt *shunt;
    const CsMeterFunction *function;
    double scale; /* the meter's reading for 1 mA or 1 V */
} CsOutputChain;

/* `meter` is NULL if the bench has no output meter or the profile no output. */
CsOutputChain cs_output_chain_choose(const CsBench *bench, const CsProfile *profile);
const CsMeterRange *cs_output_chain_range(const CsOutputChain *chain, double level);
void cs_output_chain_add_terms(const CsOutputChain *chain, double level, CsBudget *budget);
