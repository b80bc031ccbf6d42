#include "station/metrology/gauge.h"

#include "station/metrology/sample.h"

#include <math.h>

/* An interaction that is likelier than this by chance is pooled with the error. */
#define POOLING_CHANCE 0.25

/* With x = sin² t, the beta density is a smooth one for all degrees of freedom from 1. */
static double beta_integral(double a, double b, double from, double to)
{
    const int steps = 2000;
    double scale = lgamma(a + b) - lgamma(a) - lgamma(b);
    double width = (to - from) / steps;
    double sum = 0;
    for (int i = 0; i < steps; i++) {
        double t = from + (i + 0.5) * width;
        sum += 2 * exp(scale + (2 * a - 1) * log(sin(t)) + (2 * b - 1) * log(cos(t)));
    }
    return sum * width;
}

double cs_f_tail(double f, double numerator_degrees, double denominator_degrees)
{
    if (!(f > 0) || isinf(f))
        return isinf(f) ? 0 : 1;
    return beta_integral(denominator_degrees / 2, numerator_degrees / 2, 0,
                         atan(sqrt(denominator_degrees / (numerator_degrees * f))));
}

CsGaugeVariances cs_gauge_analyse(const CsGaugeData *data)
{
    CsSample cells = {0};
    CsSample appraisers = {0};
    CsSample parts = {0};
    CsPool error = {0};
    for (size_t a = 0; a < data->appraisers; a++)
        cs_sample_add(&appraisers, cs_sample_of(data->values + a * data->parts * data->trials,
                                                data->parts * data->trials)
                                       .mean);
    for (size_t p = 0; p < data->parts; p++) {
        CsSample part = {0};
        for (size_t a = 0; a < data->appraisers; a++) {
            CsSample cell =
                cs_sample_of(data->values + (a * data->parts + p) * data->trials, data->trials);
            cs_pool_add(&error, &cell);
            cs_sample_add(&cells, cell.mean);
            cs_sample_add(&part, cell.mean);
        }
        cs_sample_add(&parts, part.mean);
    }
    double trials = (double)data->trials;
    double of_appraiser = parts.count * trials;
    double of_part = appraisers.count * trials;
    double crossed_squares = fmax(
        trials * cells.squares - of_appraiser * appraisers.squares - of_part * parts.squares, 0);
    double crossed_degrees = (appraisers.count - 1.0) * (parts.count - 1.0);
    double crossed = crossed_squares / crossed_degrees;
    double repeatability = error.squares / error.degrees;
    if (cs_f_tail(crossed / repeatability, crossed_degrees, error.degrees) > POOLING_CHANCE)
        crossed = repeatability =
            (crossed_squares + error.squares) / (crossed_degrees + error.degrees);
    return (CsGaugeVariances){
        repeatability,
        fmax(appraisers.squares / (appraisers.count - 1) - crossed / of_appraiser, 0) +
            fmax((crossed - repeatability) / trials, 0),
        fmax(parts.squares / (parts.count - 1) - crossed / of_part, 0),
    };
}
