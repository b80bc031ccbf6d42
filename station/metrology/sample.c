#include "station/metrology/sample.h"

#include <math.h>

/* Welford's update: a plain sum of squares would lose a spread of 1e-6 of the mean. */
void cs_sample_add(CsSample *sample, double value)
{
    double step = value - sample->mean;
    sample->count++;
    sample->mean += step / sample->count;
    sample->squares += step * (value - sample->mean);
}

double cs_sample_deviation(const CsSample *sample)
{
    return sample->count < 2 ? 0 : sqrt(sample->squares / (sample->count - 1));
}

double cs_sample_standard_error(const CsSample *sample)
{
    return sample->count < 2 ? 0 : cs_sample_deviation(sample) / sqrt(sample->count);
}

CsSample cs_sample_of(const double *values, size_t count)
{
    CsSample sample = {0};
    for (size_t i = 0; i < count; i++)
        cs_sample_add(&sample, values[i]);
    return sample;
}

void cs_pool_add(CsPool *pool, const CsSample *sample)
{
    pool->degrees += sample->count > 0 ? sample->count - 1 : 0;
    pool->squares += sample->squares;
}

double cs_pool_deviation(const CsPool *pool)
{
    return pool->degrees > 0 ? sqrt(pool->squares / pool->degrees) : 0;
}

CsLine cs_fit_line(const double *x, const double *y, size_t count)
{
    CsSample xs = cs_sample_of(x, count);
    CsSample ys = cs_sample_of(y, count);
    double products = 0;
    for (size_t i = 0; i < count; i++)
        products += (x[i] - xs.mean) * (y[i] - ys.mean);
    double slope = products / xs.squares;
    return (CsLine){slope, ys.mean - slope * xs.mean};
}
