/* What the quality engineer asks of the records. docs/quality.md describes each figure. A figure
 * for which there are too few units is NAN. */
#pragma once

#include "station/records/search.h"
#include "station/records/study.h"

#include <gio/gio.h>

#define CS_REPORT_FORMAT 1

#define CS_FEWEST_FOR_YIELD 10
#define CS_FEWEST_FOR_CPK 30
#define CS_FEWEST_FOR_LIMITS 20
#define CS_FEWEST_FOR_SLOT 10
#define CS_CHART_POINTS 200
#define CS_CAPABLE_CPK 1.33

typedef struct {
    char *profile; /* NULL for all together */
    int units;
    int good;
    int measured; /* those of the good ones that had no limit to pass */
    double percent;
    double low_percent;
    double high_percent;
} CsYield;

typedef struct {
    char *cause;
    CsVerdict verdict;
    int count;
    double percent;
} CsFailure;

typedef struct {
    char *profile;
    char *point;
    CsPointQuantity quantity;
    double nominal;
    double level_percent;
    double frequency;
    double tolerance_percent;
    int units;
    double mean_percent;
    double sigma_percent;
    double cpk;
    double ppk;
} CsCapability;

typedef struct {
    char *serial;
    char *finished;
    double value;
    gboolean beyond_limits;
} CsChartPoint;

typedef struct {
    char *bench;
    char *profile;
    char *constant;
    int units;
    double mean;
    double lower_limit;
    double upper_limit;
    double detectable_percent;
    double shift_percent; /* NAN unless it is significant */
    int shifted_units;
    GPtrArray *points; /* CsChartPoint: the newest, oldest first */
} CsControlChart;

typedef struct {
    char *bench;
    int slot;
    int runs;
    int failed;
    int aborted;
    double tolerance_used_percent;
    gboolean differs;
} CsSlotFigures;

typedef struct {
    char *bench;
    char *profile;
    CsJobKind job;
    int batches;
    int units;
    double mean_s;
    double shortest_s;
    double longest_s;
    double per_unit_s;
} CsCycleTime;

/* One of the profiles' own steps, or with `measurement` one of its values. */
typedef struct {
    char *step;
    char *measurement;
    int runs;
    int failed;
    int aborted;
    double lowest;
    double mean;
    double highest;
} CsStepFigures;

typedef enum {
    CS_WARNING_DRIFT,
    CS_WARNING_SLOT,
} CsWarningKind;

typedef struct {
    CsWarningKind kind;
    char *bench;
    int slot; /* 0 for a drift */
    char *text;
} CsReportWarning;

typedef struct {
    gboolean simulated;
    char *filter; /* in words; NULL if there is none */
    int records;
    int other_records; /* that pass the filter, but are of the other kind */
    char *first;
    char *last;
    GPtrArray *notes;    /* char * */
    GPtrArray *warnings; /* CsReportWarning */
    CsYield *first_pass_yield;
    GPtrArray *yield_by_profile; /* CsYield */
    GPtrArray *failures;         /* CsFailure, commonest first */
    GPtrArray *capability;       /* CsCapability */
    GPtrArray *charts;           /* CsControlChart */
    GPtrArray *slots;            /* CsSlotFigures */
    GPtrArray *cycle_times;      /* CsCycleTime */
    GPtrArray *gauge_studies;    /* CsStudy, without their readings */
    GPtrArray *steps;            /* CsStepFigures */
} CsReport;

extern const CsShape cs_yield_shape;
extern const CsShape cs_failure_shape;
extern const CsShape cs_capability_shape;
extern const CsShape cs_chart_point_shape;
extern const CsShape cs_control_chart_shape;
extern const CsShape cs_slot_figures_shape;
extern const CsShape cs_cycle_time_shape;
extern const CsShape cs_report_warning_shape;
extern const CsShape cs_step_figures_shape;
extern const CsShape cs_report_shape;

/* Reads the real runs, or else the simulated ones, one at a time. `stop` may be NULL. */
CsReport *cs_report_make(CsDatabase *database, const CsFilter *filter, gboolean simulated,
                         GCancellable *stop, GError **error);
void cs_report_free(CsReport *report);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsReport, cs_report_free)
