#include "station/assurance/control.h"

#include "base/error.h"
#include "base/number.h"
#include "station/records/ledger.h"

#define FORMAT 1
#define NUMBERS_SHOWN 12
#define OF_INPUT " AND body ->> 'input' = ?3"
#define GOOD " AND body ->> 'alarm' IS NULL"
#define LATEST " ORDER BY entry DESC LIMIT 1"

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsCheck, bench), .required = TRUE},
    {CS_FIELD(BOOLEAN, CsCheck, simulated)},
    {CS_FIELD(CHOICE, CsCheck, input), .choices = cs_input_kind_names},
    {CS_FIELD(TEXT, CsCheck, serial), .required = TRUE},
    {CS_FIELD(TEXT, CsCheck, references), .required = TRUE},
    {CS_FIELD(TEXT, CsCheck, at), .required = TRUE},
    {CS_FIELD(TEXT, CsCheck, by)},
    {CS_FIELD(NUMBER, CsCheck, trend), .fallback = NAN},
    {CS_FIELD(TEXT, CsCheck, alarm)},
    {0},
};
static const CsShape shape = {sizeof(CsCheck), fields};
static const CsEntryKind kind = {"check", &shape, FORMAT, (GDestroyNotify)cs_check_free};

void cs_check_free(CsCheck *check)
{
    cs_shape_free(&shape, check);
}

gboolean cs_control_add(CsDatabase *database, const CsBaseline *baseline, const char *by,
                        double trend, const char *alarm, GError **error)
{
    g_autofree char *now = cs_record_now();
    const CsCheck check = {baseline->bench,      baseline->simulated,
                           baseline->input,      baseline->serial,
                           baseline->references, now,
                           (char *)by,           trend,
                           (char *)alarm};
    return cs_ledger_add(database, &kind, &check, error);
}

static gboolean find(CsDatabase *database, const CsBench *bench, const char *clause,
                     const char *value, CsCheck **check, GError **error)
{
    g_autoptr(GPtrArray) found =
        cs_ledger_list(database, &kind, clause,
                       CS_VALUES(bench->name, bench->simulated ? "1" : "0", value), error);
    *check = found && found->len > 0 ? g_ptr_array_steal_index(found, 0) : NULL;
    return found != NULL;
}

gboolean cs_control_last_of_unit(CsDatabase *database, const CsBench *bench, const char *serial,
                                 CsCheck **check, GError **error)
{
    return find(database, bench, CS_LEDGER_OF_BENCH " AND body ->> 'serial' = ?3" LATEST, serial,
                check, error);
}

gboolean cs_control_last_good(CsDatabase *database, const CsBench *bench, CsInputKind input,
                              CsCheck **check, GError **error)
{
    return find(database, bench, CS_LEDGER_OF_BENCH OF_INPUT GOOD LATEST,
                cs_input_kind_names[input], check, error);
}

gboolean cs_control_open_alarm(CsDatabase *database, const CsBench *bench, CsCheck **check,
                               GError **error)
{
    for (const char *const *input = cs_input_kind_names; *input; input++) {
        if (!find(database, bench, CS_LEDGER_OF_BENCH OF_INPUT LATEST, *input, check, error))
            return FALSE;
        if (*check && (*check)->alarm)
            return TRUE;
        g_clear_pointer(check, cs_check_free);
    }
    return TRUE;
}

GPtrArray *cs_control_suspects(CsDatabase *database, const CsBench *bench, CsInputKind input,
                               GError **error)
{
    return cs_database_list(
        database,
        "SELECT number, max(d.entry) FROM records r JOIN ledger USING (entry) JOIN documents d ON "
        "d.record = r.id"
        " WHERE verdict IN ('pass', 'measured') " CS_LEDGER_OF_BENCH
        " AND r.entry > ifnull((SELECT entry FROM ledger WHERE kind = 'check' " CS_LEDGER_OF_BENCH
            OF_INPUT GOOD LATEST "), 0)"
        " GROUP BY r.entry ORDER BY r.entry",
        CS_VALUES(bench->name, bench->simulated ? "1" : "0", cs_input_kind_names[input]), error);
}

char *cs_control_explain(CsDatabase *database, const CsBench *bench, CsInputKind input,
                         const char *alarm)
{
    g_autoptr(GPtrArray) numbers = cs_control_suspects(database, bench, input, NULL);
    g_autoptr(GString) list = g_string_new(NULL);
    for (guint i = 0; numbers && i < MIN(numbers->len, NUMBERS_SHOWN); i++)
        g_string_append_printf(list, "%s%s", i ? ", " : "", (const char *)numbers->pdata[i]);
    GString *text = g_string_new(NULL);
    g_string_printf(
        text,
        _("The bench is out of control. %s Look at the references, their leads and "
          "their figures in the bench file, then run \"calstation check\". If the change is real "
          "and right, take a new baseline and say why (--enrol --reason TEXT)."),
        alarm);
    if (numbers && numbers->len == 0)
        g_string_append(text, _(" No certificate was issued since the last good check."));
    else if (numbers)
        g_string_append_printf(text,
                               numbers->len > NUMBERS_SHOWN
                                   ? _(" Certificates since the last good check: %s and more; "
                                       "\"calstation check --list\" has them all.")
                                   : _(" Certificates since the last good check: %s."),
                               list->str);
    return g_string_free(text, FALSE);
}

gboolean cs_control_check_bench(CsDatabase *database, const CsBench *bench, GError **error)
{
    g_autoptr(CsCheck) check = NULL;
    if (!cs_control_open_alarm(database, bench, &check, error))
        return FALSE;
    g_autofree char *text =
        check ? cs_control_explain(database, bench, check->input, check->alarm) : NULL;
    return !check || cs_fail(error, CS_ERROR_OUT_OF_CONTROL, "%s", text);
}

static gboolean is_within(const CsCheck *check, double hours)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GDateTime) at = g_date_time_new_from_iso8601(check->at, NULL);
    GTimeSpan age = at ? g_date_time_difference(now, at) : G_MAXINT64;
    /* One from the future says that the clock is wrong. */
    return age > -G_TIME_SPAN_MINUTE && (double)age <= hours * G_TIME_SPAN_HOUR;
}

gboolean cs_control_find_proof(CsDatabase *database, const CsPlan *plan, double every_hours,
                               CsCheck **check, GError **error)
{
    g_autofree char *references = cs_baseline_references(plan, FALSE);
    if (!cs_control_last_good(database, plan->chain.bench, cs_input_kind_of(plan->profile), check,
                              error))
        return FALSE;
    if (*check && !g_str_equal((*check)->references, references))
        g_clear_pointer(check, cs_check_free);
    if (isnan(every_hours) || (*check && is_within(*check, every_hours)))
        return TRUE;
    if (!*check)
        return cs_fail(
            error, CS_ERROR_CHECK_UNIT,
            _("The settings ask for a check every %s h, and these references have had none for "
              "this kind of input. Put in a named unit, and run \"calstation check --enrol\"."),
            cs_number(every_hours).text);
    return cs_fail(error, CS_ERROR_CHECK_UNIT,
                   _("The settings ask for a check every %s h, and the last was at %s. Put in "
                     "check unit %s, and run \"calstation check\"."),
                   cs_number(every_hours).text, (*check)->at, (*check)->serial);
}
