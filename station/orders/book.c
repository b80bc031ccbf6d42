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
                          gboolean simulated, GError **error)
{
    return cs_database_list(
        database,
        "SELECT serial FROM records WHERE order_number = ?1 AND profile = ?2"
        " AND simulated = ?3 AND verdict IN ('pass', 'measured') AND serial NOT NULL"
        " UNION SELECT serial FROM plant_done"
        " WHERE number = ?1 AND profile = ?2 AND simulated = ?3",
        CS_VALUES(number, profile, simulated ? "1" : "0"), error);
}

GPtrArray *cs_orders_unused_serials(CsDatabase *database, const CsOrder *order, CsOrderUse use,
                                    guint most, GError **error)
{
    g_autofree char *serials = cs_json_array_of(order->serials);
    g_autofree char *limit = g_strdup_printf("%u", most);
    return cs_database_list(
        database,
        "SELECT value FROM json_each(?1)"
        " WHERE NOT EXISTS (SELECT 1 FROM serials WHERE serial IN (value, ?2 || value) AND state "
        "!= 'reserved')"
        " AND NOT EXISTS (SELECT 1 FROM plant_numbers WHERE number IN (value, ?2 || value)"
        "   AND state IN ('unit', 'module'))"
        " AND value NOT IN (SELECT coalesce(body ->> '$.record.serial', '') FROM journal)"
        " AND (?3 IS NULL OR ?2 || value IN (SELECT serial FROM holds)) LIMIT ?4",
        CS_VALUES(serials, use.simulated ? CS_SERIAL_SIMULATED : "", use.held_only ? "held" : NULL,
                  limit),
        error);
}

char *cs_orders_next_serial(CsDatabase *database, const CsOrder *order, CsOrderUse use,
                            GError **error)
{
    g_autoptr(GPtrArray) unused = cs_orders_unused_serials(database, order, use, 1, error);
    if (unused && unused->len == 0)
        cs_fail(error, CS_ERROR_INPUT,
                _("Another job has just used the last serial numbers of order %s."), order->number);
    return unused && unused->len > 0 ? g_ptr_array_steal_index(unused, 0) : NULL;
}

json_object *cs_orders_progress(CsDatabase *database, const CsOrder *order, GError **error)
{
    g_autoptr(GPtrArray) done =
        cs_orders_done(database, order->number, order->profile, FALSE, error);
    g_autoptr(GPtrArray) simulated =
        done ? cs_orders_done(database, order->number, order->profile, TRUE, error) : NULL;
    g_autoptr(GPtrArray) unused =
        simulated ? cs_orders_unused_serials(database, order, (CsOrderUse){0}, G_MAXUINT, error)
                  : NULL;
    if (!unused)
        return NULL;
    json_object *json = cs_shape_write(&cs_order_shape, order);
    json_object_object_add(json, "done", json_object_new_int((int)done->len));
    json_object_object_add(json, "done_simulated", json_object_new_int((int)simulated->len));
    json_object_object_add(json, "serials_left",
                           order->serials->len ? json_object_new_int((int)unused->len) : NULL);
    return json;
}

char *cs_orders_describe_progress(json_object *progress)
{
    json_object *left = json_object_object_get(progress, "serials_left");
    int simulated = json_object_get_int(json_object_object_get(progress, "done_simulated"));
    GString *text = g_string_new(NULL);
    g_string_printf(text, _("%u of %d done"),
                    (guint)json_object_get_int(json_object_object_get(progress, "done")),
                    json_object_get_int(json_object_object_get(progress, "quantity")));
    if (left)
        g_string_append_printf(text, _(", serial numbers left: %d"), json_object_get_int(left));
    if (simulated)
        g_string_append_printf(text, _(" (simulated: %d)"), simulated);
    return g_string_free(text, FALSE);
}
