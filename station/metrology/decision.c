#include "station/metrology/decision.h"

#include <math.h>
#include <stddef.h>

const char *const cs_rule_names[] = {"guard-band", "simple", "z540.3-method-6", NULL};

double cs_acceptance_limit(CsRule rule, double tolerance, double uncertainty)
{
    switch (rule) {
    case CS_RULE_SIMPLE:
        return tolerance;
    case CS_RULE_METHOD_6:
        return tolerance -
               uncertainty * fmax(0, 1.04 - exp(0.38 * log(tolerance / uncertainty) - 0.54));
    default:
        return tolerance - uncertainty;
    }
}

bool cs_error_is_accepted(double error, double acceptance_limit)
{
    /* 0.1 - 0.03 is not 0.07 in binary; the margin is far below any measurement. */
    return fabs(error) <= acceptance_limit * (1 + 1e-12);
}
