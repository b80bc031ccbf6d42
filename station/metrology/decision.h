/* Decision rules (ILAC-G8:09/2019 and ANSI Z540.3). */
#pragma once

#include <stdbool.h>

typedef enum {
    CS_RULE_GUARD_BAND,
    CS_RULE_SIMPLE,
    CS_RULE_METHOD_6,
} CsRule;

extern const char *const cs_rule_names[];

/* The largest error that passes. Below zero, nothing does. */
double cs_acceptance_limit(CsRule rule, double tolerance, double uncertainty);

/* An error on the limit passes; NaN never does. */
bool cs_error_is_accepted(double error, double acceptance_limit);
