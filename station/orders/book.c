#include "station/orders/book.h"

#include "base/error.h"
#include "station/records/numbers.h"

typedef struct {
    CsDatabase *database;
    CsOrderFunc each;
    gpointer user_data;
} Walk;

static gboolean visit(const char *const *row, gpointer user_data, GError **error)
{
    Walk *walk = user_data;
    g_autoptr(CsOrder) order = cs_shape_from_text(&cs_order_shape, row[0], CS_ORDER_FORMAT,
                                                  cs_database_path(walk->database), error);
    return order && walk->each(order, walk->user_data, error);
}

gboolean cs_orders_each(CsDatabase *database, CsOrderFunc each, gpointer user_data, GError **error)
{
    return cs_database_each(database, "SELECT body FROM orders ORDER BY number, profile",
                            CS_NO_VALUES, visit, &(Walk){database, each, user_data}, error);
}

static gboolean collect(const CsOrder *order, gpointer lines, GError **error)
{
    g_ptr_array_add(lines, cs_shape_copy(&cs_order_shape, order));
    return TRUE;
}

/* The lines of one order, as CsOrder; none if it was not imported. */
static GPtrArray *lines_of(CsDatabase *database, const char *number, GError **error)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func((GDestroyNotify)cs_order_free);
    return cs_database_each(database, "SELECT body FROM orders WHERE number = ? ORDER BY profile",
                            CS_VALUES(number), visit, &(Walk){database, collect, lines}, error)
               ? g_steal_pointer(&lines)
               : NULL;
}

gboolean cs_orders_find(CsDatabase *database, const char *number, const char *profile,
                        CsOrder **order, GError **error)
{
    *order = NULL;
    g_autoptr(GPtrArray) lines = lines_of(database, number, error);
    if (!lines || lines->len == 0)
        return lines != NULL;
    g_autoptr(GString) profiles = g_string_new(NULL);
    for (guint i = 0; i < lines->len; i++) {
        const CsOrder *line = lines->pdata[i];
        if (lines->len == 1 || g_strcmp0(line->profile, profile) == 0) {
            *order = g_ptr_array_steal_index(lines, i);
            return TRUE;
        }
        g_string_append_printf(profiles, "%s%s", i ? ", " : "", line->profile);
    }
    return cs_fail(error, CS_ERROR_INPUT,
                   _("Order %s is for several profiles: %s. Choose one of them as the profile."),
                   number, profiles->str);
}

GPtrArray *cs_orders_done(CsDatabase *database, const char *number, const char *profile,
                          GError **error)
{
    return cs_database_list(database,
                            "SELECT DISTINCT serial FROM records WHERE order_number = ? AND "
                            "profile = ? AND verdict IN ('pass', 'measured') AND serial NOT NULL",
                            CS_VALUES(number, profile), error);
}

GPtrArray *cs_orders_unused_serials(CsDatabase *database, const CsOrder *order, guint most,
                                    GError **error)
{
    g_autoptr(json_object) serials = json_object_new_array();
    for (guint i = 0; i < order->serials->len; i++)
        json_object_array_add(serials, cs_json_text(order->serials->pdata[i]));
    /* One query sets most of the used ones aside; cs_serial_state() has the last word. */
    g_autoptr(GPtrArray) candidates = cs_database_list(
        database,
        "SELECT value FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM serials WHERE serial = "
        "value AND state != 'reserved') AND value NOT IN (SELECT coalesce(body ->> "
        "'$.record.serial', '') FROM journal) ORDER BY key",
        CS_VALUES(cs_json_line(serials)), error);
    g_autoptr(GPtrArray) unused = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; candidates && i < candidates->len && unused->len < most; i++) {
        CsSerialState state = CS_SERIAL_UNKNOWN;
        if (!cs_serial_state(database, candidates->pdata[i], &state, error))
            return NULL;
        if (state <= CS_SERIAL_RESERVED)
            g_ptr_array_add(unused, g_strdup(candidates->pdata[i]));
    }
    return candidates ? g_steal_pointer(&unused) : NULL;
}

char *cs_orders_next_serial(CsDatabase *database, const CsOrder *order, GError **error)
{
    g_autoptr(GPtrArray) unused = cs_orders_unused_serials(database, order, 1, error);
    if (unused && unused->len == 0)
        cs_fail(error, CS_ERROR_INPUT,
                _("Another job has just used the last serial numbers of order %s."), order->number);
    return unused && unused->len > 0 ? g_ptr_array_steal_index(unused, 0) : NULL;
}
