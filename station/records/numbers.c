#include "station/records/numbers.h"

#include "base/error.h"
#include "station/records/record.h"

static const char *const state_names[] = {"", "reserved", "unit", "module"};

static gboolean keep_latest_state(const char *const *row, gpointer user_data, GError **error)
{
    CsSerialState *state = user_data;
    for (CsSerialState i = *state; i < G_N_ELEMENTS(state_names); i++) {
        if (g_str_equal(row[0], state_names[i]))
            *state = i;
    }
    return TRUE;
}

char *cs_serial_key(CsDatabase *database, const char *serial, gboolean simulated, gboolean listed)
{
    g_autofree char *key = g_strconcat(CS_SERIAL_SIMULATED, serial, NULL);
    double found = listed;
    if (simulated && !listed)
        cs_database_get_number(
            database,
            "SELECT 1 FROM serials WHERE serial = ?1"
            " UNION ALL SELECT 1 FROM plant_numbers WHERE number = ?1"
            " UNION ALL SELECT 1 FROM orders WHERE instr(body, json_quote(?2)) LIMIT 1",
            CS_VALUES(key, serial), &found, NULL);
    return simulated && found > 0 ? g_steal_pointer(&key) : g_strdup(serial);
}

gboolean cs_serial_find_twin(CsDatabase *database, const char *serial, char **twin, GError **error)
{
    return cs_database_get(
        database,
        "SELECT serial FROM serials WHERE serial = ?1 COLLATE NOCASE AND serial <> ?1"
        " AND NOT EXISTS (SELECT 1 FROM serials WHERE serial = ?1)",
        CS_VALUES(serial), twin, error);
}

gboolean cs_serial_state(CsDatabase *database, const char *serial, CsSerialState *state,
                         GError **error)
{
    const char *real = g_str_has_prefix(serial, CS_SERIAL_SIMULATED)
                           ? serial + strlen(CS_SERIAL_SIMULATED)
                           : serial;
    *state = CS_SERIAL_UNKNOWN;
    return cs_database_each(database,
                            "SELECT state FROM serials WHERE serial IN (?1, ?2) UNION ALL"
                            " SELECT state FROM plant_numbers WHERE number IN (?1, ?2)",
                            CS_VALUES(serial, real), keep_latest_state, state, error);
}

gboolean cs_serial_mark(CsDatabase *database, const char *serial, CsSerialState state,
                        GError **error)
{
    g_autofree char *now = cs_record_now();
    return cs_database_run(database, "INSERT OR IGNORE INTO serials VALUES (?, ?, ?)",
                           CS_VALUES(serial, state_names[state], now), error);
}

gboolean cs_serial_claim(CsDatabase *database, const char *serial, CsSerialState state,
                         const char *record_id, GError **error)
{
    return cs_serial_mark(database, serial, state, error) &&
           cs_database_run(database,
                           "INSERT OR IGNORE INTO claims (serial, state, record) VALUES (?, ?, ?)",
                           CS_VALUES(serial, state_names[state], record_id), error);
}

gboolean cs_counter_get(CsDatabase *database, const CsSeries *series, gint64 *count, GError **error)
{
    double last = 0;
    gboolean ok = cs_database_get_number(database, "SELECT last FROM counters WHERE name = ?",
                                         CS_VALUES(series->name), &last, error);
    *count = (gint64)last;
    return ok;
}

gboolean cs_counter_raise(CsDatabase *database, const CsSeries *series, gint64 count,
                          GError **error)
{
    g_autofree char *last = g_strdup_printf("%" G_GINT64_FORMAT, count);
    return cs_database_run(database,
                           "INSERT INTO counters VALUES (?, ?) ON CONFLICT DO UPDATE SET last = "
                           "max(last, excluded.last)",
                           CS_VALUES(series->name, last), error);
}

/* Moves `count` on to the next that the station may use, or to 0 if there is none. */
static gboolean step(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                     gint64 *count, GError **error)
{
    ++*count;
    if (source == CS_NUMBERS_OWN)
        return TRUE;
    g_autofree char *next = g_strdup_printf("%" G_GINT64_FORMAT, *count);
    double first = 0;
    gboolean ok = cs_database_get_number(
        database, "SELECT min(first) FROM leases WHERE series = ? AND last >= ?",
        CS_VALUES(series->name, next), &first, error);
    *count = first > 0 ? MAX(*count, (gint64)first) : 0;
    return ok;
}

/* As step(), past numbers that were given by hand or that another station has used. */
static gboolean step_to_free(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                             gint64 *count, GError **error)
{
    for (double taken = 1; taken > 0;) {
        if (!step(database, source, series, count, error))
            return FALSE;
        if (*count == 0)
            break;
        g_autofree char *number = cs_series_number(series, *count);
        if (!cs_database_get_number(database,
                                    "SELECT EXISTS (SELECT 1 FROM serials WHERE serial = ?1)"
                                    " OR EXISTS (SELECT 1 FROM documents WHERE number = ?1)"
                                    " OR EXISTS (SELECT 1 FROM plant_numbers WHERE number = ?1)",
                                    CS_VALUES(number), &taken, error))
            return FALSE;
    }
    return TRUE;
}

GPtrArray *cs_numbers_ahead(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                            guint count, GError **error)
{
    g_autoptr(GPtrArray) numbers = g_ptr_array_new_with_free_func(g_free);
    gint64 at = 0;
    if (!cs_counter_get(database, series, &at, error))
        return NULL;
    while (numbers->len < count) {
        if (!step_to_free(database, source, series, &at, error))
            return NULL;
        if (at == 0)
            break;
        g_ptr_array_add(numbers, cs_series_number(series, at));
    }
    return g_steal_pointer(&numbers);
}

static GPtrArray *require_ahead(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                                guint count, GError **error)
{
    g_autoptr(GPtrArray) numbers = cs_numbers_ahead(database, source, series, count, error);
    if (!numbers)
        return NULL;
    if (numbers->len < count)
        cs_fail(error, CS_ERROR_UNFIT,
                _("Too few numbers of the series %s are leased: %u left, %u needed. Connect the "
                  "station to the plant, and run \"calstation sync\"."),
                series->name, numbers->len, count);
    else if (count > 0 && strlen(numbers->pdata[count - 1]) > CS_SERIAL_MAX_LENGTH)
        cs_fail(error, CS_ERROR_UNFIT,
                _("The series %s is used up: %s is longer than the 21 characters that a unit "
                  "holds. Choose another pattern under \"serials\" in the settings."),
                series->name, (const char *)numbers->pdata[count - 1]);
    else
        return g_steal_pointer(&numbers);
    return NULL;
}

gboolean cs_numbers_check(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                          guint count, GError **error)
{
    g_autoptr(GPtrArray) numbers = require_ahead(database, source, series, count, error);
    return numbers != NULL;
}

char *cs_number_allocate(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                         GError **error)
{
    g_autoptr(GPtrArray) next = require_ahead(database, source, series, 1, error);
    if (!next ||
        !cs_counter_raise(database, series, cs_series_count(series, next->pdata[0]), error))
        return NULL;
    return g_strdup(next->pdata[0]);
}
