/* Running statistics of repeated readings. Start from {0}. */
#pragma once

#include <stddef.h>

typedef struct {
    unsigned count;
    double mean;
    double squares; /* the sum of squared deviations from the mean */
} CsSample;

void cs_sample_add(CsSample *sample, double value);

CsSample cs_sample_of(const double *values, size_t count);

/* The experimental standard deviation of one reading, and of the mean. 0 below two readings. */
double cs_sample_deviation(const CsSample *sample);
double cs_sample_standard_error(const CsSample *sample);

/* Several samples with one spread, and means of their own. */
typedef struct {
    unsigned degrees;
    double squares;
} CsPool;

void cs_pool_add(CsPool *pool, const CsSample *sample);
double cs_pool_deviation(const CsPool *pool);

typedef struct {
    double slope;
    double offset;
} CsLine;

/* Least squares. Needs two different values of `x`. */
CsLine cs_fit_line(const double *x, const double *y, size_t count);
