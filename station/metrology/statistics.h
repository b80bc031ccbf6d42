/* Statistics of a production process. Where the data allow no figure, the result is NAN. */
#pragma once

#include "station/metrology/sample.h"

typedef struct {
    double low;
    double high;
} CsInterval;

/* Values in the order in which they arose. Start from {0}. */
typedef struct {
    CsSample sample;
    double last;
    double moving_ranges; /* their sum */
} CsIndividuals;

void cs_individuals_add(CsIndividuals *individuals, double value);

/* The short-term standard deviation: the mean moving range over d2. */
double cs_individuals_sigma(const CsIndividuals *individuals);

/* Three sigma each side of the mean. */
CsInterval cs_individuals_limits(const CsIndividuals *individuals);

double cs_cpk(double mean, double sigma, CsInterval limits);

/* Wilson's 95 % interval of a share. */
CsInterval cs_share_interval(unsigned successes, unsigned trials);

/* Fisher's exact test, one-sided: the chance that `size` of all `trials` get `own` or more of the
 * `events` between them. */
double cs_chance_of_so_many(unsigned own, unsigned size, unsigned events, unsigned trials);

/* A difference counts from this many standard errors. It is more than the usual three because a
 * report makes dozens of such comparisons. */
#define CS_SIGNIFICANT 4.0

typedef struct {
    double difference;
    double standard_error;
} CsContrast;

/* The mean of the `count` values in `newest`, which end `all`, less that of the earlier ones. Each
 * counts for three sigma at most, so that one wild value is no shift. */
CsContrast cs_recent_shift(const CsIndividuals *all, const double *newest, unsigned count);

/* The mean of group `own`, less that of the other groups together. */
CsContrast cs_group_contrast(const CsSample *groups, size_t count, size_t own);
