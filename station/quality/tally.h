/* What is kept while the records go by. It grows with the number of benches, profiles and points,
 * and never with that of the records. */
#pragma once

#include "station/metrology/statistics.h"
#include "station/quality/report.h"

typedef struct {
    CsReport *report;
    /* The keys of `points` and `charts` sort as the report shows them. */
    GTree *yields;   /* CsYield, the report's */
    GTree *failures; /* CsFailure, the report's */
    GTree *cycles;   /* CsCycleTime, the report's */
    GTree *points;   /* CsPointTally */
    GTree *charts;   /* CsChartTally */
    GTree *benches;  /* CsBenchTally */
    struct {
        const CsCycleTime *cycle;
        double seconds;
        int slot;
    } batch; /* of the last record */
} CsTally;

typedef struct {
    CsCapability *figures;
    CsIndividuals errors;
} CsPointTally;

typedef struct {
    CsControlChart *chart;
    CsIndividuals values;
    CsSample by_slot[CS_BENCH_MAX_SLOTS];
} CsChartTally;

typedef struct {
    CsSlotFigures *slots[CS_BENCH_MAX_SLOTS]; /* NULL for one that had no new unit */
    CsSample tolerance_used[CS_BENCH_MAX_SLOTS];
} CsBenchTally;

void cs_tally_init(CsTally *tally, CsReport *report);
void cs_tally_clear(CsTally *tally);

/* `is_new`: the record is of a calibration, and no earlier run of its item came to a verdict. */
void cs_tally_add(CsTally *tally, const CsRecord *record, gboolean is_new);

/* warnings.c: call it once the charts are concluded. */
void cs_tally_warn(const CsTally *tally);

/* The title of a constant that is charted; NULL for any other. */
const char *cs_charted_constant_title(const char *name);
