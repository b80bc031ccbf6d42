#include "station/orders/import.h"

#include "base/error.h"
#include "station/orders/book.h"
#include "station/records/numbers.h"

typedef struct {
    CsDatabase *database;
    const CsOrderList *list;
    gboolean replace;
    GHashTable *first_lines; /* order number → its first line in the file */
    GHashTable *listed;      /* the key_of() each of the list's lines */
    GHashTable *held;        /* the serial numbers that the list's orders had before */
    GPtrArray *changes;
    GString *problems;
} Import;

static char *key_of(const CsOrder *order)
{
    return g_strconcat(order->number, "\n", order->profile, NULL);
}

static void change_free(gpointer data)
{
    cs_order_free(((CsOrderChange *)data)->order);
    g_free(data);
}

G_GNUC_PRINTF(3, 4) static void complain(Import *import, guint line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *place = g_strdup_printf(_("%s, line %u"), import->list->origin, line);
    g_string_append_printf(import->problems, "\n%s: %s", place, text);
}

static guint line_of_serial(const Import *import, const char *serial)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(import->list->serial_lines, serial));
}

static gboolean add_change(Import *import, CsOrderFate fate, const CsOrder *order, guint line,
                           GError **error)
{
    double runs = 0;
    if ((fate == CS_ORDER_CHANGED || fate == CS_ORDER_REMOVED) &&
        !cs_database_get_number(
            import->database,
            "SELECT EXISTS (SELECT 1 FROM records WHERE order_number = ?1 AND profile = ?2) OR "
            "EXISTS (SELECT 1 FROM plant_done WHERE number = ?1 AND profile = ?2) OR "
            "EXISTS (SELECT 1 FROM journal WHERE body ->> '$.record.order' = ?1 AND body ->> "
            "'$.record.profile' = ?2)",
            CS_VALUES(order->number, order->profile), &runs, error))
        return FALSE;
    if (runs > 0 && !import->replace)
        complain(
            import, line,
            fate == CS_ORDER_CHANGED
                ? _("order %s, profile %s, has been started, and the list changes it. Undo the "
                    "change, or also change started orders (--replace), for the units still to "
                    "come.")
                : _("order %s has been started with profile %s, which the list leaves out. Add "
                    "its row, or also change started orders (--replace), which removes it."),
            order->number, order->profile);
    const CsOrderChange change = {fate, cs_shape_copy(&cs_order_shape, order), runs > 0};
    g_ptr_array_add(import->changes, g_memdup2(&change, sizeof change));
    return TRUE;
}

static gboolean compare_stored(const CsOrder *stored, gpointer user_data, GError **error)
{
    Import *import = user_data;
    guint first_line = GPOINTER_TO_UINT(g_hash_table_lookup(import->first_lines, stored->number));
    guint named = 0;
    for (guint i = 0; i < stored->serials->len; i++) {
        const char *serial = stored->serials->pdata[i];
        guint line = line_of_serial(import, serial);
        if (line && !first_line && line != named)
            complain(import, named = line,
                     _("the serial number %s belongs to order %s. Give another."), serial,
                     stored->number);
        if (line)
            g_hash_table_insert(import->held, g_strdup(serial), g_strdup(stored->number));
    }
    g_autofree char *key = key_of(stored);
    return !first_line || g_hash_table_contains(import->listed, key) ||
           add_change(import, CS_ORDER_REMOVED, stored, first_line, error);
}

static gboolean reserve_serials(Import *import, const CsOrder *order, GError **error)
{
    guint named = 0;
    for (guint i = 0; i < order->serials->len; i++) {
        const char *serial = order->serials->pdata[i];
        CsSerialState state = CS_SERIAL_UNKNOWN;
        if (g_strcmp0(g_hash_table_lookup(import->held, serial), order->number) == 0)
            continue;
        g_autofree char *twin = NULL;
        if (!cs_serial_find_twin(import->database, serial, &twin, error) ||
            !cs_serial_state(import->database, serial, &state, error) ||
            !cs_serial_mark(import->database, serial, CS_SERIAL_RESERVED, error))
            return FALSE;
        if (twin && line_of_serial(import, serial) != named)
            complain(import, named = line_of_serial(import, serial),
                     _("the serial numbers %s and %s differ only in case. Give another."), serial,
                     twin);
        if (state > CS_SERIAL_RESERVED && line_of_serial(import, serial) != named)
            complain(import, named = line_of_serial(import, serial),
                     _("the serial number %s has been used already, and names that item for ever. "
                       "Give another."),
                     serial);
    }
    return TRUE;
}

static gboolean store_line(Import *import, const CsOrderLine *line, GError **error)
{
    const CsOrder *order = line->order;
    g_autofree char *body = cs_shape_to_text(&cs_order_shape, order, CS_ORDER_FORMAT);
    g_autofree char *stored = NULL;
    if (!cs_database_get(import->database,
                         "SELECT body FROM orders WHERE number = ? AND profile = ?",
                         CS_VALUES(order->number, order->profile), &stored, error))
        return FALSE;
    /* Written anew, because an earlier release may have stored fewer keys. */
    g_autoptr(CsOrder) before =
        stored ? cs_shape_from_text(&cs_order_shape, stored, CS_ORDER_FORMAT, order->number, NULL)
               : NULL;
    g_autofree char *old =
        before ? cs_shape_to_text(&cs_order_shape, before, CS_ORDER_FORMAT) : NULL;
    if (g_strcmp0(old, body) == 0)
        return add_change(import, CS_ORDER_UNCHANGED, order, line->line, error);
    return add_change(import, stored ? CS_ORDER_CHANGED : CS_ORDER_ADDED, order, line->line,
                      error) &&
           reserve_serials(import, order, error) &&
           cs_database_run(import->database, "INSERT OR REPLACE INTO orders VALUES (?, ?, ?)",
                           CS_VALUES(order->number, order->profile, body), error);
}

static gboolean store_list(Import *import, GError **error)
{
    if (!cs_orders_each(import->database, compare_stored, import, error))
        return FALSE;
    for (guint i = 0; i < import->changes->len; i++) {
        const CsOrder *removed = ((const CsOrderChange *)import->changes->pdata[i])->order;
        if (!cs_database_run(import->database,
                             "DELETE FROM orders WHERE number = ? AND profile = ?",
                             CS_VALUES(removed->number, removed->profile), error))
            return FALSE;
    }
    for (guint i = 0; i < import->list->lines->len; i++) {
        if (!store_line(import, import->list->lines->pdata[i], error))
            return FALSE;
    }
    return cs_order_list_check(import->problems, error);
}

GPtrArray *cs_orders_import(CsDatabase *database, const CsOrderList *list, gboolean replace,
                            GError **error)
{
    g_autoptr(GHashTable) first_lines = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) listed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) held = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GPtrArray) changes = g_ptr_array_new_with_free_func(change_free);
    g_autoptr(GString) problems = g_string_new(NULL);
    for (guint i = list->lines->len; i-- > 0;) {
        const CsOrderLine *line = list->lines->pdata[i];
        g_hash_table_insert(first_lines, line->order->number, GUINT_TO_POINTER(line->line));
        g_hash_table_add(listed, key_of(line->order));
    }
    Import import = {database, list, replace, first_lines, listed, held, changes, problems};
    return cs_database_begin(database, error) &&
                   cs_database_end(database, store_list(&import, error), error)
               ? g_steal_pointer(&changes)
               : NULL;
}
