/* Uncertainty budgets after the GUM, for uncorrelated terms in one unit. Start from {0}. */
#pragma once

#include "station/metrology/sample.h"

#define CS_BUDGET_MAX_TERMS 32

typedef struct {
    const char *name; /* borrowed */
    double standard;
    double degrees; /* of freedom; INFINITY for a type B term */
} CsTerm;

typedef struct {
    CsTerm terms[CS_BUDGET_MAX_TERMS];
    unsigned count;
} CsBudget;

typedef struct {
    double combined;
    double degrees; /* Welch-Satterthwaite, not yet truncated */
    double coverage_factor;
    double expanded;
} CsUncertainty;

void cs_budget_add(CsBudget *budget, const char *name, double standard, double degrees);

/* A limit stated with `coverage_factor`, or with none (NAN), which makes it rectangular. */
void cs_budget_add_limit(CsBudget *budget, const char *name, double limit, double coverage_factor);

/* The spread of the mean, times `scale`. */
void cs_budget_add_spread(CsBudget *budget, const char *name, const CsSample *sample, double scale);

/* The spread of the mean of `sample`, which is part of `pool`: by the larger of the two spreads. A
 * sample that is clearly noisier than the pool has only its own degrees of freedom. */
CsTerm cs_pooled_spread(const char *name, const CsPool *pool, const CsSample *sample);

void cs_budget_add_resolution(CsBudget *budget, const char *name, double step);

CsUncertainty cs_budget_combine(const CsBudget *budget);

/* The budget must not be empty. */
const CsTerm *cs_budget_largest(const CsBudget *budget);

/* Student's t for 95.45 %, with `degrees` truncated. */
double cs_coverage_factor(double degrees);

/* The decimals that show `uncertainty` to two significant digits: 2 for 0.0999, which is 0.10. */
int cs_uncertainty_decimals(double uncertainty);
