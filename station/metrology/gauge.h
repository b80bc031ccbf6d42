/* A crossed gauge study by analysis of variance, after the AIAG MSA manual. */
#pragma once

#include <stddef.h>

typedef struct {
    size_t appraisers;
    size_t parts;
    size_t trials;        /* at least 2, like the others */
    const double *values; /* by appraiser, then part, then trial */
} CsGaugeData;

/* Variances. */
typedef struct {
    double repeatability;
    double reproducibility; /* with the interaction, where that is significant */
    double parts;
} CsGaugeVariances;

CsGaugeVariances cs_gauge_analyse(const CsGaugeData *data);

/* The chance of an F ratio of at least `f`. */
double cs_f_tail(double f, double numerator_degrees, double denominator_degrees);
