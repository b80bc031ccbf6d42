#include "station/metrology/uncertainty.h"

#include <glib.h>
#include <math.h>

void cs_budget_add(CsBudget *budget, const char *name, double standard, double degrees)
{
    g_assert(budget->count < CS_BUDGET_MAX_TERMS);
    budget->terms[budget->count++] = (CsTerm){name, standard, degrees};
}

void cs_budget_add_limit(CsBudget *budget, const char *name, double limit, double coverage_factor)
{
    cs_budget_add(budget, name, limit / (isnan(coverage_factor) ? sqrt(3) : coverage_factor),
                  INFINITY);
}

void cs_budget_add_spread(CsBudget *budget, const char *name, const CsSample *sample, double scale)
{
    if (sample->count >= 2)
        cs_budget_add(budget, name, cs_sample_standard_error(sample) * scale, sample->count - 1);
}

CsTerm cs_pooled_spread(const char *name, const CsPool *pool, const CsSample *sample)
{
    double own = cs_sample_deviation(sample);
    double pooled = cs_pool_deviation(pool);
    return (CsTerm){name, fmax(own, pooled) / sqrt(sample->count),
                    own > 2 * pooled ? sample->count - 1 : pool->degrees};
}

void cs_budget_add_resolution(CsBudget *budget, const char *name, double step)
{
    cs_budget_add_limit(budget, name, step / 2, NAN);
}

CsUncertainty cs_budget_combine(const CsBudget *budget)
{
    double variance = 0;
    double weights = 0;
    for (unsigned i = 0; i < budget->count; i++) {
        double square = budget->terms[i].standard * budget->terms[i].standard;
        variance += square;
        weights += square * square / budget->terms[i].degrees;
    }
    CsUncertainty result = {sqrt(variance), weights > 0 ? variance * variance / weights : INFINITY};
    result.coverage_factor = cs_coverage_factor(result.degrees);
    result.expanded = result.combined * result.coverage_factor;
    return result;
}

const CsTerm *cs_budget_largest(const CsBudget *budget)
{
    const CsTerm *largest = &budget->terms[0];
    for (unsigned i = 1; i < budget->count; i++) {
        if (budget->terms[i].standard > largest->standard)
            largest = &budget->terms[i];
    }
    return largest;
}

/* P(|T| <= t): for whole degrees of freedom it is a finite series in the angle atan(t / sqrt n). */
static double student_coverage(double t, int degrees)
{
    double angle = atan(t / sqrt(degrees));
    double cosine = cos(angle);
    int odd = degrees % 2;
    double term = odd ? cosine : 1;
    double sum = 0;
    for (int power = odd; power <= degrees - 2; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return odd ? (angle + sin(angle) * sum) * 2 / G_PI : sin(angle) * sum;
}

double cs_coverage_factor(double degrees)
{
    /* The margin keeps 3.9999999 from a single term with 4 degrees from being truncated to 3. */
    double whole = fmax(floor(degrees + 1e-9), 1);
    if (whole > 200)
        return 2 + 2.5 / whole + 3.0625 / (whole * whole);
    double low = 2;
    double high = 14;
    while (high - low > 1e-9) {
        double middle = (low + high) / 2;
        if (student_coverage(middle, (int)whole) < erf(G_SQRT2))
            low = middle;
        else
            high = middle;
    }
    return high;
}

int cs_uncertainty_decimals(double uncertainty)
{
    if (!(uncertainty > 0) || !isfinite(uncertainty))
        return 0;
    int decimals = 1 - (int)floor(log10(uncertainty));
    if (round(uncertainty * pow(10, decimals)) >= 100)
        decimals--;
    return CLAMP(decimals, 0, 12);
}
