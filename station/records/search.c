#include "station/records/search.h"

#include "base/error.h"

static gboolean is_given(const char *text)
{
    return text && *text;
}

static gboolean check_day(const char *day, GError **error)
{
    if (!is_given(day))
        return TRUE;
    g_autofree char *midnight = g_strconcat(day, "T00:00:00Z", NULL);
    g_autoptr(GDateTime) parsed = g_date_time_new_from_iso8601(midnight, NULL);
    return (parsed && g_regex_match_simple("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", day, 0, 0)) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("\"%s\" is not a date. Write it as year-month-day, such as 2027-06-30."), day);
}

gboolean cs_filter_check(const CsFilter *filter, GError **error)
{
    if (is_given(filter->verdict) && !g_strv_contains(cs_verdict_names, filter->verdict))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" is not a verdict. Give pass, fail, measured or aborted."),
                       filter->verdict);
    return check_day(filter->from, error) && check_day(filter->to, error);
}

char *cs_filter_where(const CsFilter *filter, GPtrArray *values)
{
    const struct {
        const char *value;
        const char *condition;
    } terms[] = {
        /* A range, unlike LIKE, uses the index and gives no character a meaning. */
        {filter->serial, "serial >= ?"},
        {filter->serial, "serial < ? || char(1114111)"},
        {filter->from, "finished >= ?"},
        {filter->to, "finished < ? || 'U'"}, /* the time follows a "T" */
        {filter->profile, "profile = ?"},
        {filter->operator_name, "instr(lower(operator), lower(?))"},
        {filter->verdict, "verdict = ?"},
    };
    GString *where = g_string_new(NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(terms); i++) {
        if (!is_given(terms[i].value))
            continue;
        g_string_append_printf(where, "%s%s", where->len ? " AND " : "", terms[i].condition);
        g_ptr_array_add(values, (gpointer)terms[i].value);
    }
    if (where->len == 0)
        g_string_append(where, "1");
    return g_string_free(where, FALSE);
}

static int index_of(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++) {
        if (g_str_equal(names[i], name))
            return i;
    }
    return 0;
}

static gboolean collect_row(const char *const *columns, gpointer rows, GError **error)
{
    CsRecordRow *row = g_new0(CsRecordRow, 1);
    row->entry = g_ascii_strtoll(columns[0], NULL, 10);
    row->id = g_strdup(columns[1]);
    row->serial = g_strdup(columns[2]);
    row->job = index_of(cs_job_names, columns[3]);
    row->profile = g_strdup(columns[4]);
    row->operator_name = g_strdup(columns[5]);
    row->verdict = index_of(cs_verdict_names, columns[6]);
    row->simulated = !g_str_equal(columns[7], "0");
    row->finished = g_strdup(columns[8]);
    g_ptr_array_add(rows, row);
    return TRUE;
}

static void row_free(gpointer data)
{
    CsRecordRow *row = data;
    g_free(row->id);
    g_free(row->serial);
    g_free(row->profile);
    g_free(row->operator_name);
    g_free(row->finished);
    g_free(row);
}

GPtrArray *cs_search_records(CsDatabase *database, const CsFilter *filter, gint64 before,
                             guint limit, GError **error)
{
    if (!cs_filter_check(filter, error))
        return NULL;
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    g_autofree char *where = cs_filter_where(filter, values);
    /* The inner query sorts only entry numbers, which the index by serial holds too. */
    g_autofree char *sql = g_strdup_printf(
        "SELECT entry, id, serial, job, profile, operator, verdict, simulated, finished FROM "
        "records WHERE entry IN (SELECT entry FROM records WHERE entry < %" G_GINT64_FORMAT
        " AND %s ORDER BY entry DESC LIMIT %u) ORDER BY entry DESC",
        before, where, limit);
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func(row_free);
    if (!cs_database_each(database, sql,
                          (CsValues){(const char *const *)values->pdata, values->len}, collect_row,
                          rows, error))
        return NULL;
    return g_steal_pointer(&rows);
}
