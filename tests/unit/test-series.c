#include "base/error.h"
#include "station/records/series.h"

static void test_bad_patterns_are_refused(void)
{
    static const char *const patterns[] = {
        "26-000001",   "{counter}{counter}", "{counter:0}",
        "{counter:x}", "{month}{counter}",   "{counter:6",
        "Ő{counter}",  "{counter:22}",       "ABCDEFGHIJKL{yyyy}{counter:6}",
    };
    for (gsize i = 0; i < G_N_ELEMENTS(patterns); i++) {
        g_autofree char *pattern = g_strdup(patterns[i]);
        g_autoptr(GError) error = NULL;
        g_assert_false(cs_serial_patterns_check(&(CsSerialPatterns){pattern}, "here", &error));
        g_assert_error(error, CS_ERROR, CS_ERROR_INPUT);
    }
}

static void test_a_number_gives_its_count_back(void)
{
    char pattern[] = "BCDEFGH{yyyy}/{counter:6}-{yy}";
    const CsSerialPatterns patterns = {pattern};
    g_assert_true(cs_serial_patterns_check(&patterns, "here", NULL));
    CsSeries series = cs_series_of_serials(&patterns, FALSE, 2107);
    g_autofree char *number = cs_series_number(&series, 42);
    g_assert_cmpstr(number, ==, "BCDEFGH2107/000042-07");
    g_assert_cmpint(cs_series_count(&series, number), ==, 42);
    g_assert_cmpint(cs_series_count(&series, "BCDEFGH2107/42-07"), ==, 0);
    g_assert_cmpint(cs_series_count(&series, "BCDEFGH2106/000042-06"), ==, 0);
    g_assert_cmpint(cs_series_count(&series, "B"), ==, 0);
}

static char *names_in(int month, const CsSerialPatterns *patterns)
{
    g_autoptr(GDateTime) day = g_date_time_new_utc(2026, month, 1, 0, 0, 0);
    g_autoptr(GArray) all = cs_series_in_use(patterns, day);
    GString *names = g_string_new(NULL);
    for (guint i = 0; i < all->len; i++)
        g_string_append_printf(names, "%s ", g_array_index(all, CsSeries, i).prefix);
    return g_string_free(names, FALSE);
}

static void test_december_brings_next_years_series(void)
{
    char yearless[] = "U{counter}";
    g_autofree char *november = names_in(11, NULL);
    g_autofree char *december = names_in(12, &(CsSerialPatterns){yearless});
    g_assert_cmpstr(november, ==, "26- M26- C26- R26- SIM-C26- SIM-R26- ");
    g_assert_cmpstr(december, ==,
                    "U M26- C26- R26- SIM-C26- SIM-R26- M27- C27- R27- SIM-C27- SIM-R27- ");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/series/bad-patterns", test_bad_patterns_are_refused);
    g_test_add_func("/series/count", test_a_number_gives_its_count_back);
    g_test_add_func("/series/december", test_december_brings_next_years_series);
    return g_test_run();
}
