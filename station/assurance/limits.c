/* How far a check unit is from its baseline, and how far it may be. */
#include "station/assurance/baseline.h"

#include "base/error.h"
#include "base/number.h"

/* What a good check unit may drift by itself: of the level, of its nominal, and of the level for
 * each degree. The manual gives no figures, so these are allowances. */
#define OWN_GAIN 100e-6
#define OWN_OFFSET 50e-6
#define OWN_PER_DEGREE 20e-6
#define OWN_OUTPUT 500e-6
/* Of the tolerance: no allowance may hide more than this. */
#define MOST_HIDDEN 0.4
#define MOST_NOISE 0.3
/* So many comparisons are made that three sigma would stop the line every day. */
#define SIGMAS 5
#define FEWEST_READINGS 5
#define TREND_WEIGHT 0.2
#define NODES 3

static double mains_distance(const CsBaselinePoint *point, double level, const GPtrArray *taken)
{
    for (guint i = 0; i < taken->len; i++) {
        if (fabs(((const CsBaselinePoint *)taken->pdata[i])->level / point->level - 1) < 0.1)
            return INFINITY;
    }
    return point->frequency == 50 ? fabs(point->level - level) : INFINITY;
}

/* The parabola through the three nearest points at 50 Hz. */
static double error_at_mains(const CsBaseline *baseline, double level)
{
    g_autoptr(GPtrArray) nodes = g_ptr_array_new();
    while (nodes->len < NODES) {
        CsBaselinePoint *nearest = NULL;
        for (guint i = 0; i < baseline->points->len; i++) {
            if (mains_distance(baseline->points->pdata[i], level, nodes) <
                (nearest ? mains_distance(nearest, level, nodes) : INFINITY))
                nearest = baseline->points->pdata[i];
        }
        if (!nearest)
            break;
        g_ptr_array_add(nodes, nearest);
    }
    double sum = 0;
    for (guint i = 0; i < nodes->len; i++) {
        const CsBaselinePoint *node = nodes->pdata[i];
        /* With too few points, zero is one more. */
        double weight = nodes->len < NODES ? level / node->level : 1;
        for (guint j = 0; j < nodes->len; j++) {
            double other = ((const CsBaselinePoint *)nodes->pdata[j])->level;
            weight *= i == j ? 1 : (level - other) / (node->level - other);
        }
        sum += weight * node->error;
    }
    return sum;
}

static double expected_error(const CsBaseline *baseline, double level, double frequency)
{
    double error = error_at_mains(baseline, level);
    for (guint i = 0; i < baseline->points->len; i++) {
        const CsBaselinePoint *point = baseline->points->pdata[i];
        if (point->frequency == frequency && frequency != 50)
            return error +
                   (point->error - error_at_mains(baseline, point->level)) * level / point->level;
    }
    return error;
}

static double noise_limit(const CsBaseline *baseline, guint readings)
{
    return SIGMAS * baseline->spread * sqrt(1.0 / readings + 1.0 / CS_BASELINE_READINGS);
}

static double allowance(const CsBaseline *baseline, CsCheckReading reading, double own)
{
    double degrees = fmax(fabs(reading.temperature_c - baseline->temperature_c), 0);
    return fmin(hypot(hypot(reading.uncertainty, own), OWN_PER_DEGREE * degrees * reading.level),
                MOST_HIDDEN * reading.tolerance);
}

CsDeviation cs_baseline_compare(const CsBaseline *baseline, CsCheckReading reading)
{
    double own = hypot(OWN_GAIN * reading.level, OWN_OFFSET * baseline->nominal);
    return (CsDeviation){
        reading.error - expected_error(baseline, reading.level, reading.frequency),
        hypot(allowance(baseline, reading, own), noise_limit(baseline, reading.readings))};
}

CsDeviation cs_baseline_compare_output(const CsBaseline *baseline, CsCheckReading reading,
                                       double nominal)
{
    g_autofree double *levels = g_new(double, baseline->points->len);
    g_autofree double *errors = g_new(double, baseline->points->len);
    CsSample level = {0};
    CsSample error = {0};
    for (guint i = 0; i < baseline->points->len; i++) {
        const CsBaselinePoint *point = baseline->points->pdata[i];
        cs_sample_add(&level, levels[i] = point->output);
        cs_sample_add(&error, errors[i] = point->output_error);
    }
    /* An output that its owner sets by Modbus is the same at every level. */
    CsLine line = cs_sample_deviation(&level) > 0.01 * nominal
                      ? cs_fit_line(levels, errors, level.count)
                      : (CsLine){0, error.mean};
    return (CsDeviation){reading.error - line.offset - line.slope * reading.level,
                         allowance(baseline, reading, OWN_OUTPUT * nominal)};
}

gboolean cs_baseline_check_quiet(const CsBaseline *baseline, double tolerance, GError **error)
{
    return !(noise_limit(baseline, FEWEST_READINGS) > MOST_NOISE * tolerance) ||
           cs_fail(error, CS_ERROR_CHECK_UNIT,
                   _("The unit's readings spread by %s %% of nominal, which would hide a change of "
                     "the bench. Check its leads, or enrol a quieter unit."),
                   cs_number_digits(100 * baseline->spread / baseline->nominal, 2).text);
}

double cs_trend_update(double before, CsDeviation deviation)
{
    double share = deviation.deviation / deviation.limit;
    return isnan(before) ? share : before + TREND_WEIGHT * (share - before);
}
