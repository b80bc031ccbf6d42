#include "station/metrology/statistics.h"

#include <math.h>

#define D2 1.128
#define Z_95 1.959964

void cs_individuals_add(CsIndividuals *individuals, double value)
{
    if (individuals->sample.count > 0)
        individuals->moving_ranges += fabs(value - individuals->last);
    individuals->last = value;
    cs_sample_add(&individuals->sample, value);
}

double cs_individuals_sigma(const CsIndividuals *individuals)
{
    unsigned count = individuals->sample.count;
    return individuals->moving_ranges > 0 ? individuals->moving_ranges / (count - 1) / D2 : NAN;
}

CsInterval cs_individuals_limits(const CsIndividuals *individuals)
{
    double reach = 3 * cs_individuals_sigma(individuals);
    return (CsInterval){individuals->sample.mean - reach, individuals->sample.mean + reach};
}

double cs_cpk(double mean, double sigma, CsInterval limits)
{
    return sigma > 0 ? fmin(limits.high - mean, mean - limits.low) / (3 * sigma) : NAN;
}

CsInterval cs_share_interval(unsigned successes, unsigned trials)
{
    if (trials == 0)
        return (CsInterval){NAN, NAN};
    double square = Z_95 * Z_95;
    double centre = successes + square / 2;
    double reach = Z_95 * sqrt((double)successes * (trials - successes) / trials + square / 4);
    return (CsInterval){fmax(0, (centre - reach) / (trials + square)),
                        fmin(1, (centre + reach) / (trials + square))};
}

static double log_factorial(double n)
{
    int sign = 0;
    return lgamma_r(n + 1, &sign);
}

static double log_choose(double n, double k)
{
    return log_factorial(n) - log_factorial(k) - log_factorial(n - k);
}

double cs_chance_of_so_many(unsigned own, unsigned size, unsigned events, unsigned trials)
{
    double chance = 0;
    for (unsigned k = own; k <= size && k <= events; k++)
        chance += exp(log_choose(events, k) + log_choose(trials - events, size - k) -
                      log_choose(trials, size));
    return chance;
}

CsContrast cs_recent_shift(const CsIndividuals *all, const double *newest, unsigned count)
{
    if (count == 0 || count >= all->sample.count)
        return (CsContrast){NAN, NAN};
    double sigma = cs_individuals_sigma(all);
    double earlier = all->sample.count - count;
    double sum = 0;
    for (unsigned i = 0; i < count; i++)
        sum += newest[i] - all->sample.mean;
    double baseline = all->sample.mean - sum / earlier;
    double shift = 0;
    for (unsigned i = 0; i < count; i++)
        shift += fmax(-3 * sigma, fmin(3 * sigma, newest[i] - baseline)) / count;
    return (CsContrast){shift, sigma * sqrt(1.0 / count + 1 / earlier)};
}

CsContrast cs_group_contrast(const CsSample *groups, size_t count, size_t own)
{
    double others = 0;
    double sum = 0;
    double squares = 0;
    double degrees = 0;
    for (size_t i = 0; i < count; i++) {
        squares += groups[i].squares;
        degrees += groups[i].count > 0 ? groups[i].count - 1 : 0;
        others += i == own ? 0 : groups[i].count;
        sum += i == own ? 0 : groups[i].count * groups[i].mean;
    }
    if (others == 0 || groups[own].count == 0 || squares <= 0)
        return (CsContrast){NAN, NAN};
    return (CsContrast){groups[own].mean - sum / others,
                        sqrt(squares / degrees * (1.0 / groups[own].count + 1 / others))};
}
