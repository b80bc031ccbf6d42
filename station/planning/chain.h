/* The way from the source's setting to the level at a unit, and what is known of that level. */
#pragma once

#include "fixtures/bench/bench.h"
#include "station/metrology/uncertainty.h"
#include "station/profile/profile.h"
#include "station/records/record.h"

/* What is known of the references beyond the bench file. */
typedef struct {
    double temperature_c;                   /* NAN if it is not known */
    CsRecalibration *latest[CS_ROLE_COUNT]; /* NULL where none is on record */
} CsConditions;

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
    const CsConditions *conditions;
} CsChain;

CsChain cs_chain_choose(const CsBench *bench, const CsProfile *profile,
                        const CsConditions *conditions);

/* The same with the source as the reference. */
CsChain cs_chain_without_meter(const CsChain *chain);

/* The chain for one level: below the meter's specification, the source is the reference. */
CsChain cs_chain_at(const CsChain *chain, double level);

/* The level at the unit, divided by the source's. */
double cs_chain_factor(const CsChain *chain);

/* The reference meter's volts for one ampere at the unit, and its setup for `level`. */
double cs_chain_meter_scale(const CsChain *chain);
CsMeterSetup cs_chain_meter_setup(const CsChain *chain, double level, const CsMeterSpeed *speed);

/* By how much a coil and an amplifier may overshoot `level`. */
double cs_chain_overshoot(const CsChain *chain, double level);

/* Why the chain cannot make or measure `level`, not yet translated; NULL if it can. */
const char *cs_chain_obstacle(const CsChain *chain, double level, double frequency);

gboolean cs_chain_source_drives_coil(const CsChain *chain);

/* Adds the chain's terms at `level`, in volts or amperes at the unit. */
void cs_chain_add_terms(const CsChain *chain, double level, const CsMeterSpeed *speed,
                        CsBudget *budget);

/* By how much the source and the reference meter may differ at `level`. */
double cs_chain_agreement_limit(const CsChain *chain, double level, const CsMeterSpeed *speed);

/* How the output meter measures an output. */
typedef struct {
    const CsBenchInstrument *meter;
    const CsShunt *shunt;
    CsQuantity quantity; /* that the meter measures */
    double scale;        /* the meter's reading for 1 mA or 1 V */
    const CsConditions *conditions;
    const CsMeterSpeed *speed;
} CsOutputChain;

/* `meter` is NULL if the bench has no output meter or the profile no output. */
CsOutputChain cs_output_chain_choose(const CsBench *bench, const CsProfile *profile,
                                     const CsConditions *conditions);
CsMeterSetup cs_output_chain_setup(const CsOutputChain *chain, double level);
void cs_output_chain_add_terms(const CsOutputChain *chain, double level, CsBudget *budget);

/* corrections.c: what a reference's own calibration says of a level. */

/* Whether the level is known through the reference in that role. */
gboolean cs_chain_rests_on(const CsChain *chain, CsRole role);

/* The true level over the assumed one, if the reference in `role` is as `recalibration` has it. */
double cs_chain_effect(const CsChain *chain, CsRole role, const CsRecalibration *recalibration,
                       CsCondition condition, double level);
double cs_output_chain_effect(const CsOutputChain *chain, CsRole role,
                              const CsRecalibration *recalibration, CsCondition condition,
                              double level);

/* The same for all the references as they were left: those whose corrections are `applied`, or
 * else the others. */
double cs_chain_correction(const CsChain *chain, double level, gboolean applied);
double cs_output_chain_correction(const CsOutputChain *chain, double level, gboolean applied);
