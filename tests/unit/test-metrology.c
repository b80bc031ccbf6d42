/* Against published values: EA-4/02 (table E.1, examples S9 and S12) and the GUM (example H.1). */
#include "station/metrology/decision.h"
#include "station/metrology/uncertainty.h"

#include <glib.h>
#include <math.h>

static void test_coverage_factors(void)
{
    const double table[][2] = {{1, 13.97}, {2, 4.53},  {3, 3.31},  {4, 2.87},       {5, 2.65},
                               {10, 2.28}, {20, 2.13}, {50, 2.05}, {INFINITY, 2.00}};
    for (gsize i = 0; i < G_N_ELEMENTS(table); i++)
        g_assert_cmpfloat_with_epsilon(cs_coverage_factor(table[i][0]), table[i][1], 0.005);
    g_assert_cmpfloat(cs_coverage_factor(4.99), ==, cs_coverage_factor(4));
    g_assert_cmpfloat_with_epsilon(cs_coverage_factor(200), cs_coverage_factor(201), 1e-4);
}

static void test_water_meter(void)
{
    CsSample sample = {0};
    cs_sample_add(&sample, 0.0007);
    cs_sample_add(&sample, 0.0005);
    cs_sample_add(&sample, -0.0012);
    CsBudget budget = {0};
    cs_budget_add_spread(&budget, "readings", &sample, 1);
    cs_budget_add(&budget, "other", 0.00068, INFINITY);
    CsUncertainty result = cs_budget_combine(&budget);
    g_assert_cmpfloat_with_epsilon(budget.terms[0].standard, 0.00060, 0.000005);
    g_assert_cmpfloat_with_epsilon(result.combined, 0.00091, 0.000005);
    g_assert_cmpfloat(floor(result.degrees), ==, 10);
    g_assert_cmpfloat_with_epsilon(result.coverage_factor, 2.28, 0.005);
}

static void test_multimeter(void)
{
    CsBudget budget = {0};
    cs_budget_add_limit(&budget, "calibrator", 0.002, 2);
    cs_budget_add_resolution(&budget, "display", 0.1);
    cs_budget_add_limit(&budget, "drift", 0.011, NAN);
    g_assert_cmpfloat_with_epsilon(cs_budget_combine(&budget).combined, 0.030, 0.0005);
    g_assert_cmpstr(cs_budget_largest(&budget)->name, ==, "display");
}

static void test_end_gauge(void)
{
    const double terms[][2] = {{25, 18}, {5.8, 24}, {3.9, 5}, {6.7, 8}, {2.887, 50}, {16.6, 2}};
    CsBudget budget = {0};
    for (gsize i = 0; i < G_N_ELEMENTS(terms); i++)
        cs_budget_add(&budget, "term", terms[i][0], terms[i][1]);
    g_assert_cmpfloat_with_epsilon(cs_budget_combine(&budget).combined, 32, 0.5);
    g_assert_cmpfloat_with_epsilon(cs_budget_combine(&budget).degrees, 16.7, 0.06);
}

static void test_rules(void)
{
    const double method_6[][2] = {{2, 0.85918}, {3, 0.94823}, {4, 0.98672}, {5, 1}};
    for (gsize i = 0; i < G_N_ELEMENTS(method_6); i++)
        g_assert_cmpfloat_with_epsilon(cs_acceptance_limit(CS_RULE_METHOD_6, 1, 1 / method_6[i][0]),
                                       method_6[i][1], 0.000005);
    g_assert_cmpfloat(cs_acceptance_limit(CS_RULE_SIMPLE, 0.1, 0.03), ==, 0.1);
    double limit = cs_acceptance_limit(CS_RULE_GUARD_BAND, 0.1, 0.03);
    g_assert_true(cs_error_is_accepted(0.07, limit));
    g_assert_true(cs_error_is_accepted(-0.07, limit));
    g_assert_false(cs_error_is_accepted(0.070001, limit));
    g_assert_false(cs_error_is_accepted(NAN, limit));
    g_assert_false(cs_error_is_accepted(0, cs_acceptance_limit(CS_RULE_GUARD_BAND, 0.1, 0.2)));
    g_assert_false(cs_error_is_accepted(0, cs_acceptance_limit(CS_RULE_GUARD_BAND, 0.1, NAN)));
}

static void test_rounding(void)
{
    g_assert_cmpint(cs_uncertainty_decimals(0.0999), ==, 2);
    g_assert_cmpint(cs_uncertainty_decimals(0.0994), ==, 3);
    g_assert_cmpint(cs_uncertainty_decimals(0.01449), ==, 3);
    g_assert_cmpint(cs_uncertainty_decimals(1.3), ==, 1);
}

static void test_line(void)
{
    /* The first series of Anscombe's quartet. */
    const double x[] = {10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5};
    const double y[] = {8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68};
    CsLine line = cs_fit_line(x, y, G_N_ELEMENTS(x));
    g_assert_cmpfloat_with_epsilon(line.slope, 0.500, 0.0005);
    g_assert_cmpfloat_with_epsilon(line.offset, 3.00, 0.005);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/metrology/coverage-factors", test_coverage_factors);
    g_test_add_func("/metrology/ea-4-02-s12", test_water_meter);
    g_test_add_func("/metrology/ea-4-02-s9", test_multimeter);
    g_test_add_func("/metrology/gum-h1", test_end_gauge);
    g_test_add_func("/metrology/rules", test_rules);
    g_test_add_func("/metrology/rounding", test_rounding);
    g_test_add_func("/metrology/line", test_line);
    return g_test_run();
}
