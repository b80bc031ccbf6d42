/* What a check unit read while the bench was known to be good, and how far it may move from that.
 * docs/assurance.md derives the limits. Values are volts or amperes, or those of the output. */
#pragma once

#include "station/planning/plan.h"
#include "station/records/database.h"

#define CS_BASELINE_READINGS 20
/* Of a deviation over its limit, averaged over checks. */
#define CS_TREND_LIMIT 0.75

/* A check unit proves the bench for inputs of its own kind. */
typedef enum {
    CS_KIND_VOLTAGE,
    CS_KIND_CURRENT,
    CS_KIND_SENSOR,
} CsInputKind;

extern const char *const cs_input_kind_names[];

CsInputKind cs_input_kind_of(const CsProfile *profile);

typedef struct {
    double level;
    double frequency;
    double error;
    double output;       /* that the unit said it gave; NAN if the meter did not read it */
    double output_error; /* the meter's reading less that */
} CsBaselinePoint;

typedef struct {
    char *bench;
    gboolean simulated;
    char *serial;
    CsInputKind input;
    char *references;        /* the assets behind the input's level */
    char *output_references; /* those that read the output, or NULL */
    CsQuantity output_quantity;
    char *constants;
    char *record; /* the id of the enrolment */
    char *reason; /* for a new one, or NULL */
    double nominal;
    double temperature_c; /* NAN if it is not known */
    double spread;        /* of one reading */
    GPtrArray *points;    /* CsBaselinePoint */
} CsBaseline;

extern const CsShape cs_baseline_shape;
extern const CsShape cs_baseline_point_shape;

/* One without points, for the unit that holds `state`, on the plan's bench. */
CsBaseline *cs_baseline_new(const CsPlan *plan, const CsState *state);
void cs_baseline_free(CsBaseline *baseline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsBaseline, cs_baseline_free)

/* The asset numbers that a baseline under `plan` belongs to; NULL if there are none. */
char *cs_baseline_references(const CsPlan *plan, gboolean of_output);

gboolean cs_baseline_add(CsDatabase *database, const CsBaseline *baseline, GError **error);

/* The latest of that unit on that bench, with these `references` if there is one. Sets `baseline`
 * to NULL, without an error, if the unit was never enrolled there. */
gboolean cs_baseline_find(CsDatabase *database, const CsBench *bench, const char *serial,
                          const char *references, CsBaseline **baseline, GError **error);

/* CS_ERROR_CHECK_UNIT if the references or the unit are not those of `present` any more. */
gboolean cs_baseline_check_holds(const CsBaseline *baseline, const CsBaseline *present,
                                 GError **error);

/* CS_ERROR_CHECK_UNIT if the unit's noise would hide a change that matters. */
gboolean cs_baseline_check_quiet(const CsBaseline *baseline, double tolerance, GError **error);

typedef struct {
    double level;
    double frequency; /* 0 for the output */
    double error;
    guint readings;
    double uncertainty; /* of the references, expanded */
    double tolerance;   /* of the items that the bench judges; may be NAN */
    double temperature_c;
} CsCheckReading;

typedef struct {
    double deviation;
    double limit;
} CsDeviation;

CsDeviation cs_baseline_compare(const CsBaseline *baseline, CsCheckReading reading);

/* `nominal` is the output's. */
CsDeviation cs_baseline_compare_output(const CsBaseline *baseline, CsCheckReading reading,
                                       double nominal);

/* The trend after one more check. `before` is NAN for a fresh start. */
double cs_trend_update(double before, CsDeviation deviation);
