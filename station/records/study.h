/* A gauge study: its readings, and what they show. docs/assurance.md describes each figure. */
#pragma once

#include "station/records/database.h"

#include "base/shape.h"

typedef struct {
    char *appraiser;
    char *part;
    double value;
    char *record; /* its id, or NULL */
} CsStudyReading;

typedef enum {
    CS_STUDY_NO_TOLERANCE,
    CS_STUDY_ACCEPTABLE,
    CS_STUDY_MARGINAL,
    CS_STUDY_UNACCEPTABLE,
} CsStudyVerdict;

typedef struct {
    char *bench;
    gboolean simulated;
    char *profile;
    char *at;
    char *by;
    double tolerance;    /* to each side, in the unit of the values; may be NAN */
    GPtrArray *readings; /* CsStudyReading */
    /* Filled in by cs_study_analyse(). */
    int appraisers;
    int parts;
    int trials;
    double repeatability_variance;
    double reproducibility_variance;
    double part_variance;
    double percent_of_variation;
    double percent_of_tolerance;
    int distinct_categories;
    CsStudyVerdict verdict;
} CsStudy;

extern const CsShape cs_study_shape;

void cs_study_free(CsStudy *study);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsStudy, cs_study_free)

CsStudyReading *cs_study_add_reading(CsStudy *study, const char *appraiser, const char *part,
                                     double value);
void cs_study_drop_readings(CsStudy *study);

/* CS_ERROR_INPUT unless each appraiser has read each part equally often, and at least twice. */
gboolean cs_study_analyse(CsStudy *study, GError **error);

gboolean cs_study_store(CsDatabase *database, const CsStudy *study, GError **error);

/* The latest CsStudy of each bench and profile. */
GPtrArray *cs_study_list_latest(CsDatabase *database, gboolean simulated, GError **error);

const char *cs_study_verdict_word(CsStudyVerdict verdict);
