#include "station/records/numbers.h"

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

gboolean cs_serial_state(CsDatabase *database, const char *serial, CsSerialState *state,
                         GError **error)
{
    *state = CS_SERIAL_UNKNOWN;
    return cs_database_each(database, "SELECT state FROM serials WHERE serial = ?",
                            CS_VALUES(serial), keep_latest_state, state, error);
}

gboolean cs_serial_mark(CsDatabase *database, const char *serial, CsSerialState state,
                        GError **error)
{
    g_autofree char *now = cs_record_now();
    return cs_database_run(database, "INSERT OR IGNORE INTO serials VALUES (?, ?, ?)",
                           CS_VALUES(serial, state_names[state], now), error);
}

/* "<prefix>26-000123": each prefix and year counts from 1. */
static char *next_in_series(CsDatabase *database, const char *prefix, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *series = g_strdup_printf("%s%02d-", prefix, g_date_time_get_year(now) % 100);
    double count = 0;
    if (!cs_database_get_number(database,
                                "INSERT INTO counters VALUES (?, 1) ON CONFLICT DO UPDATE SET last "
                                "= last + 1 RETURNING last",
                                CS_VALUES(series), &count, error))
        return NULL;
    return g_strdup_printf("%s%06d", series, (int)count);
}

char *cs_serial_allocate(CsDatabase *database, gboolean module, GError **error)
{
    for (;;) {
        g_autofree char *serial = next_in_series(database, module ? "M" : "", error);
        CsSerialState state = CS_SERIAL_UNKNOWN;
        if (!serial || !cs_serial_state(database, serial, &state, error))
            return NULL;
        if (state != CS_SERIAL_UNKNOWN)
            continue;
        return cs_serial_mark(database, serial, CS_SERIAL_RESERVED, error)
                   ? g_steal_pointer(&serial)
                   : NULL;
    }
}

char *cs_document_number_allocate(CsDatabase *database, const char *prefix, GError **error)
{
    return next_in_series(database, prefix, error);
}
