/* How long a calibration of new units should take, worked out from the procedure alone.
 * docs/speed.md derives the same sums. Times are seconds. */
#pragma once

#include "station/planning/plan.h"

typedef struct {
    double settle_s;  /* of the source, for each change */
    double restart_s; /* of a unit */
} CsBenchTiming;

typedef struct {
    int source_changes;
    int prompts;      /* the operator's time at them is not counted */
    int transactions; /* for each unit */
    double source_s;
    double line_s;
    double restart_s;
    double meter_s;
    double wait_s; /* for the units to follow a change, and to warm up */
    double cycle_s;
    double units_per_hour;
} CsEstimate;

extern const CsShape cs_estimate_shape;

/* What the estimate takes a bench to be, so that other benches can be tried. */
typedef struct {
    CsBenchTiming timing;
    CsRouting routing;
    double channel_s;
    double slowest_reference_s;
    double warm_up_s;
    gboolean own_lines;
} CsBenchModel;

/* The plan's own bench. */
CsBenchModel cs_bench_model(const CsPlan *plan, CsBenchTiming timing);

CsEstimate cs_estimate_cycle(const CsPlan *plan, const CsBenchModel *model);

typedef struct {
    const char *change; /* a stable name */
    const char *text;
    double cycle_s;
} CsAdvice;

extern const CsShape cs_advice_shape;

/* The one change that would shorten the cycle most. */
CsAdvice cs_estimate_advise(const CsPlan *plan, const CsBenchModel *model);
