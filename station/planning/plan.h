/* A profile on a bench: which levels are made, in what order, and how well they are known. Making
 * a plan touches no hardware. */
#pragma once

#include "fixtures/instruments/source.h"
#include "station/planning/chain.h"
#include "station/records/record.h"

#define CS_OPENING_PERCENT 10.0
#define CS_OPENING_READINGS 2
#define CS_MOST_METER_READINGS 2
/* For an output level that is recorded. Their spread is pooled over the levels. */
#define CS_OUTPUT_READINGS 2

typedef struct {
    double level_percent;
    double level; /* at the unit */
    CsSetting setting;
    const char *obstacle; /* why the bench cannot reach it, or NULL */
} CsPlanPoint;

typedef struct {
    guint index; /* the value of the range register */
    double nominal;
    CsRegister constant; /* what is adjusted */
    CsPlanPoint opening;
    /* CsPlanPoint. The first is where the unit is adjusted, the rest follow with few changes of
     * range; those beyond reach come last. */
    GArray *points;
    guint reachable;
} CsPlanRange;

/* What a module's host adds to the budget, from the host's own calibration. */
typedef struct {
    double standard_percent;
    double error_percent;
} CsHostQuality;

typedef struct {
    const CsProfile *profile; /* borrowed, like the bench in the chains */
    CsChain chain;
    CsOutputChain output;
    CsPlanRange ranges[2];
    guint range_count;
    CsConditions conditions;  /* owned */
    CsHostQuality worst_host; /* of a module job; 0 otherwise */
} CsPlan;

/* CS_ERROR_UNFIT if the bench cannot reach what the job needs. */
CsPlan *cs_plan_new(const CsProfile *profile, const CsBench *bench, GError **error);
void cs_plan_free(CsPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsPlan, cs_plan_free)

/* A point at `percent` of `nominal`, kept within the highest level. */
CsPlanPoint cs_plan_make_point(const CsChain *chain, double nominal, double percent,
                               double frequency);

static inline const CsPlanPoint *cs_plan_point(const CsPlanRange *range, guint index)
{
    return &g_array_index(range->points, CsPlanPoint, index);
}

/* Leaves the range with that index as the only one. */
void cs_plan_keep_range(CsPlan *plan, guint index);

/* How often the reference meter is read at the point. */
guint cs_plan_meter_readings(const CsPlan *plan, const CsPlanRange *range,
                             const CsPlanPoint *point);

/* The output meter's fastest speed that is good enough at every level. */
const CsMeterSpeed *cs_plan_output_speed(const CsPlan *plan);

/* Takes the room's temperature into account, which may be NAN. */
void cs_plan_set_temperature(CsPlan *plan, double temperature_c);

/* The reference meter's fastest speed that is good enough for the point; NULL if it has none. */
const CsMeterSpeed *cs_plan_meter_speed(const CsPlan *plan, const CsPlanRange *range,
                                        const CsPlanPoint *point);

/* The terms that are known before measuring, in volts or amperes. `host` may be NULL. */
CsBudget cs_plan_budget(const CsPlan *plan, const CsPlanRange *range, const CsPlanPoint *point,
                        const CsHostQuality *host);

/* CS_ERROR_UNFIT if a reference is overdue, or too coarse at any point. */
gboolean cs_plan_check_fit(const CsPlan *plan, const CsHostQuality *host, GError **error);

/* CS_ERROR_UNFIT if so many units are more than the source can drive. */
gboolean cs_plan_check_burden(const CsPlan *plan, guint units, GError **error);

/* The bench's instrument in that role; NULL if it is no instrument's, or the plan has no use for
 * it. */
const CsBenchInstrument *cs_plan_instrument(const CsPlan *plan, CsRole role);

/* A CsReference for everything that the results depend on. */
GPtrArray *cs_plan_list_references(const CsPlan *plan);

/* How many points a verdict needs. */
int cs_plan_required_points(const CsPlan *plan);

/* Leads have to be moved or confirmed during the job. */
gboolean cs_plan_needs_prompts(const CsPlan *plan);

/* The highest ratio of reading to level at which a unit is shown not to be a smaller model. */
double cs_plan_opening_limit(const CsPlan *plan, const CsPlanRange *range);

/* Whether the output meter would notice an output of the other kind. */
gboolean cs_plan_shows_output_kind(const CsPlan *plan);
