#include "station/records/series.h"

#include "base/error.h"

#define DEFAULT_UNIT "{yy}-{counter:6}"
#define DEFAULT_MODULE "M{yy}-{counter:6}"
#define HIGHEST_COUNT G_GINT64_CONSTANT(999999999999999)

static const CsField pattern_fields[] = {
    {CS_FIELD(TEXT, CsSerialPatterns, unit), .max = 100},
    {CS_FIELD(TEXT, CsSerialPatterns, module), .max = 100},
    {0},
};
const CsShape cs_serial_patterns_shape = {sizeof(CsSerialPatterns), pattern_fields};

static char *fill_in_year(const char *pattern, int year)
{
    g_autofree char *full = g_strdup_printf("%04d", year);
    GString *text = g_string_new(pattern);
    g_string_replace(text, "{yyyy}", full, 0);
    g_string_replace(text, "{yy}", full + 2, 0);
    return g_string_free(text, FALSE);
}

/* Returns what is wrong with the pattern, or NULL. */
static const char *parse(const char *pattern, int year, CsSeries *series)
{
    g_autofree char *text = fill_in_year(pattern, year);
    g_autoptr(GRegex) regex =
        g_regex_new("^([^{}]*)\\{counter(?::([1-9][0-9]?))?\\}([^{}]*)$", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_str_is_ascii(text))
        return _("it has a character that a unit cannot hold. Use unaccented letters, digits and "
                 "punctuation");
    if (!g_regex_match(regex, text, 0, &match))
        return _("it must have one {counter} or {counter:DIGITS}, and no other braces than {yy} "
                 "and {yyyy}. An example is {yy}-{counter:6}");
    g_autofree char *prefix = g_match_info_fetch(match, 1);
    g_autofree char *digits = g_match_info_fetch(match, 2);
    g_autofree char *suffix = g_match_info_fetch(match, 3);
    series->width = MAX((int)g_ascii_strtoll(digits, NULL, 10), 1);
    if (strlen(prefix) + series->width + strlen(suffix) > CS_SERIAL_MAX_LENGTH)
        return _("its numbers are longer than the 21 characters that a unit holds. Shorten it");
    g_strlcpy(series->prefix, prefix, sizeof series->prefix);
    g_strlcpy(series->suffix, suffix, sizeof series->suffix);
    g_snprintf(series->name, sizeof series->name, "%s{counter}%s", prefix, suffix);
    return NULL;
}

static gboolean check_pattern(const char *pattern, const char *key, const char *path,
                              GError **error)
{
    const char *fault = pattern ? parse(pattern, cs_series_this_year(), &(CsSeries){0}) : NULL;
    return !fault || cs_fail(error, CS_ERROR_INPUT, _("%s: \"serials.%s\" is \"%s\", but %s."),
                             path, key, pattern, fault);
}

gboolean cs_serial_patterns_check(const CsSerialPatterns *patterns, const char *path,
                                  GError **error)
{
    return !patterns || (check_pattern(patterns->unit, "unit", path, error) &&
                         check_pattern(patterns->module, "module", path, error));
}

int cs_series_this_year(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    return g_date_time_get_year(now);
}

static CsSeries series_of(const char *pattern, int year)
{
    CsSeries series = {0};
    const char *fault = parse(pattern, year, &series);
    g_assert_null(fault);
    return series;
}

CsSeries cs_series_of_serials(const CsSerialPatterns *patterns, gboolean module, int year)
{
    if (module)
        return series_of(patterns && patterns->module ? patterns->module : DEFAULT_MODULE, year);
    return series_of(patterns && patterns->unit ? patterns->unit : DEFAULT_UNIT, year);
}

CsSeries cs_series_of_documents(gboolean simulated, gboolean certificate, int year)
{
    g_autofree char *pattern =
        g_strconcat(simulated ? "SIM-" : "", certificate ? "C" : "R", "{yy}-{counter:6}", NULL);
    return series_of(pattern, year);
}

static void add_once(GArray *all, CsSeries series)
{
    for (guint i = 0; i < all->len; i++) {
        if (g_str_equal(g_array_index(all, CsSeries, i).name, series.name))
            return;
    }
    g_array_append_val(all, series);
}

GArray *cs_series_in_use(const CsSerialPatterns *patterns, GDateTime *day)
{
    GArray *all = g_array_new(FALSE, FALSE, sizeof(CsSeries));
    int last_year = g_date_time_get_year(day) + (g_date_time_get_month(day) == G_DATE_DECEMBER);
    for (int year = g_date_time_get_year(day); year <= last_year; year++) {
        add_once(all, cs_series_of_serials(patterns, FALSE, year));
        add_once(all, cs_series_of_serials(patterns, TRUE, year));
        for (gboolean simulated = FALSE; simulated <= TRUE; simulated++) {
            add_once(all, cs_series_of_documents(simulated, TRUE, year));
            add_once(all, cs_series_of_documents(simulated, FALSE, year));
        }
    }
    return all;
}

char *cs_series_number(const CsSeries *series, gint64 count)
{
    return g_strdup_printf("%s%0*" G_GINT64_FORMAT "%s", series->prefix, series->width, count,
                           series->suffix);
}

gint64 cs_series_count(const CsSeries *series, const char *number)
{
    gsize fixed = strlen(series->prefix) + strlen(series->suffix);
    if (strlen(number) <= fixed)
        return 0;
    g_autofree char *digits = g_strndup(number + strlen(series->prefix), strlen(number) - fixed);
    gint64 count = 0;
    if (!g_ascii_string_to_signed(digits, 10, 1, HIGHEST_COUNT, &count, NULL))
        return 0;
    g_autofree char *again = cs_series_number(series, count);
    return g_str_equal(again, number) ? count : 0;
}
