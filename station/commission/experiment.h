/* What the files of commissioning share. */
#pragma once

#include "station/commission/commission.h"
#include "station/device/unlisted.h"
#include "station/engine/batch.h"

typedef struct {
    CsSlot *slot;
    const CsBench *bench;         /* as the file has it */
    const CsRegisterMap *old_map; /* in force until now */
    CsRegisterMap
        working; /* the unit is spoken to by this: no constants, and the codes as they are found */
    CsRegisterMap found; /* of which only the constants count */
    guint last;
    CsQuantity output;
    GArray *unlisted;  /* CsUnlisted, as the unit came; without those that move by themselves */
    double stage_gain; /* what the output does for a step of 1 mA or 1 V, with A at unity */
    GPtrArray *findings;
    GString *trace;
} CsExperiment;

static inline CsExperiment *cs_experiment_of(const CsJob *job)
{
    return job->procedure->data;
}

void cs_experiment_trace(CsExperiment *experiment, const char *format, ...) G_GNUC_PRINTF(2, 3);
void cs_experiment_report(CsExperiment *experiment, const char *name, CsEvidence evidence,
                          const char *format, ...) G_GNUC_PRINTF(4, 5);

/* A way to read one or two registers as a number. */
typedef struct {
    guint address;
    CsEncoding encoding;
    double slope; /* once it is seen to act: what a step of 1 does to the observed value */
} CsCandidate;

/* Something that a constant may act on. `observe` also leaves the error bits in the unit's `ram`.
 */
typedef struct {
    CsExperiment *experiment;
    gboolean (*observe)(CsExperiment *experiment, double *value, GError **error);
    double at_rest;
} CsProbe;

/* The number that the candidate held when the unit came. */
double cs_candidate_number(const CsExperiment *experiment, CsCandidate candidate);

/* Gives the candidate `*number`, rounded to what it can hold, observes, and puts it back. `*value`
 * is NAN if the unit does not take it. */
gboolean cs_probe_nudge(const CsProbe *probe, CsCandidate candidate, double *number, double *value,
                        GError **error);

/* Sets the candidate's slope, or leaves it 0 if it does not act as the constant would. */
typedef gboolean (*CsTrial)(const CsProbe *probe, CsCandidate *candidate, GError **error);

/* search.c: tries every candidate, and appends those that act. */
gboolean cs_probe_search(const CsProbe *probe, CsTrial trial, gboolean is_signed, GArray *acting,
                         GError **error);

/* The steps, in codes.c and constants.c. */
gboolean cs_step_find_codes(CsJob *job, GError **error);
gboolean cs_step_find_multiplier(CsJob *job, GError **error);
gboolean cs_step_find_output_constants(CsJob *job, GError **error);

/* map.c: also reports what was not shown. Returns the file's path. */
char *cs_experiment_write_map(CsExperiment *experiment, const CsJobRequest *request,
                              const CsRecord *record, GError **error);

/* Applies the level at which everything is tried. */
gboolean cs_experiment_energise(CsExperiment *experiment, GError **error);

/* The roundest number within the fraction `latitude` of `number`. */
double cs_roundest_near(double number, double latitude);
