/* Against published values: the NIST/SEMATECH e-Handbook (6.3.2.2) and the tests of Sandia's
 * Suncal. The rest is worked by hand. */
#include "station/metrology/statistics.h"

#include <glib.h>
#include <math.h>

static CsIndividuals individuals_of(const double *values, gsize count)
{
    CsIndividuals individuals = {0};
    for (gsize i = 0; i < count; i++)
        cs_individuals_add(&individuals, values[i]);
    return individuals;
}

static void test_individuals(void)
{
    const double flow[] = {49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1};
    CsIndividuals chart = individuals_of(flow, G_N_ELEMENTS(flow));
    g_assert_cmpfloat_with_epsilon(chart.sample.mean, 50.81, 1e-9);
    g_assert_cmpfloat_with_epsilon(cs_individuals_limits(&chart).low, 45.8159, 0.00005);
    g_assert_cmpfloat_with_epsilon(cs_individuals_limits(&chart).high, 55.8041, 0.00005);
}

static void test_cpk(void)
{
    const CsInterval limits = {9, 11};
    g_assert_cmpfloat_with_epsilon(cs_cpk(10, 0.4, limits), 0.8333, 0.00005);
    g_assert_cmpfloat_with_epsilon(cs_cpk(10.5, 0.4, limits), 0.4167, 0.00005);
    g_assert_cmpfloat_with_epsilon(cs_cpk(9.5, 0.4, limits), 0.4167, 0.00005);
    g_assert_cmpfloat(cs_cpk(12, 0.4, limits), <, 0);
}

static void test_no_figure_without_data(void)
{
    CsIndividuals same = individuals_of((const double[]){1, 1, 1}, 3);
    g_assert_true(isnan(cs_individuals_sigma(&(CsIndividuals){0})));
    g_assert_true(isnan(cs_individuals_limits(&same).high));
    g_assert_true(isnan(cs_cpk(10, 0, (CsInterval){9, 11})));
    g_assert_true(isnan(cs_cpk(10, 1, (CsInterval){NAN, NAN})));
    g_assert_true(isnan(cs_share_interval(0, 0).low));
    g_assert_true(isnan(cs_group_contrast(&same.sample, 1, 0).difference));
}

static void test_shares(void)
{
    /* With no failure, the interval begins at n / (n + z²). */
    g_assert_cmpfloat_with_epsilon(cs_share_interval(10, 10).low, 10 / 13.8415, 1e-5);
    g_assert_cmpfloat_with_epsilon(cs_share_interval(10, 10).high, 1, 1e-12);
    /* Three or four of four cups, out of eight: 16 ways and 1 of the 70. */
    g_assert_cmpfloat_with_epsilon(cs_chance_of_so_many(3, 4, 4, 8), 17.0 / 70, 1e-12);
    g_assert_cmpfloat_with_epsilon(cs_chance_of_so_many(5, 5, 5, 5), 1, 1e-12);
}

static void test_group_contrast(void)
{
    const CsSample groups[] = {{3, 5, 2}, {0}, {3, 1, 2}, {3, 3, 2}};
    CsContrast contrast = cs_group_contrast(groups, G_N_ELEMENTS(groups), 0);
    g_assert_cmpfloat_with_epsilon(contrast.difference, 3, 1e-12);
    g_assert_cmpfloat_with_epsilon(contrast.standard_error, sqrt(0.5), 1e-12);
}

/* How often, of 2000 times, the last 50 of 250 normal values are found to have shifted. */
static int count_alarms(double shift)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    int alarms = 0;
    for (int trial = 0; trial < 2000; trial++) {
        double values[250];
        for (int i = 0; i < 250; i++) {
            double radius = sqrt(-2 * log(1 - g_rand_double(random)));
            values[i] = radius * cos(2 * G_PI * g_rand_double(random)) + (i < 200 ? 0 : shift);
        }
        CsIndividuals all = individuals_of(values, 250);
        CsContrast found = cs_recent_shift(&all, values + 200, 50);
        alarms += fabs(found.difference) > CS_SIGNIFICANT * found.standard_error;
    }
    return alarms;
}

static void test_shift(void)
{
    double visible = CS_SIGNIFICANT * sqrt(1.0 / 50 + 1.0 / 200);
    g_assert_cmpint(count_alarms(0), <=, 2);
    g_assert_cmpfloat_with_epsilon(count_alarms(visible), 1000, 150);
    g_assert_cmpint(count_alarms(-1.5 * visible), >, 1900);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/statistics/individuals", test_individuals);
    g_test_add_func("/statistics/cpk", test_cpk);
    g_test_add_func("/statistics/no-figure-without-data", test_no_figure_without_data);
    g_test_add_func("/statistics/shares", test_shares);
    g_test_add_func("/statistics/group-contrast", test_group_contrast);
    g_test_add_func("/statistics/shift", test_shift);
    return g_test_run();
}
