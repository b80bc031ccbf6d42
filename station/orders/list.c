#include "station/orders/list.h"

#include "base/error.h"
#include "base/text.h"
#include "station/orders/encoding.h"
#include "station/orders/row.h"

typedef struct {
    CsRowReader reader;
    CsOrderList *list;
    GHashTable *by_number; /* → GPtrArray of CsOrderLine */
} Gathering;

static void line_free(gpointer data)
{
    cs_order_free(((CsOrderLine *)data)->order);
    g_free(data);
}

void cs_order_list_free(CsOrderList *list)
{
    if (!list)
        return;
    g_free(list->origin);
    g_ptr_array_unref(list->lines);
    g_hash_table_unref(list->serial_lines);
    g_ptr_array_unref(list->notes);
    g_free(list);
}

static gboolean claim_serials(Gathering *gathering, const CsCsvRow *row, const CsOrder *order)
{
    GHashTable *lines = gathering->list->serial_lines;
    for (guint i = 0; i < order->serials->len; i++) {
        const char *serial = order->serials->pdata[i];
        guint earlier = GPOINTER_TO_UINT(g_hash_table_lookup(lines, serial));
        if (earlier) {
            cs_row_complain(&gathering->reader, row, "serials",
                            _("the serial number %s is given on line %u already. Each unit needs "
                              "its own."),
                            serial, earlier);
            return FALSE;
        }
        g_hash_table_insert(lines, g_strdup(serial), GUINT_TO_POINTER(row->line));
    }
    return TRUE;
}

/* A text of the whole order need be on one of its rows only. */
static void share_text(Gathering *gathering, const CsCsvRow *row, const char *column,
                       char **earlier, char **own)
{
    if (*earlier && *own && !g_str_equal(*earlier, *own))
        cs_row_complain(&gathering->reader, row, column,
                        _("an earlier row of this order has \"%s\". Make them the same."),
                        *earlier);
    else if (!*earlier)
        *earlier = g_strdup(*own);
    else if (!*own)
        *own = g_strdup(*earlier);
}

static gboolean have_same_settings(const CsOrder *one, const CsOrder *other)
{
    if (!one->settings || !other->settings)
        return one->settings == other->settings;
    g_autoptr(json_object) first = cs_shape_write(&cs_order_settings_shape, one->settings);
    g_autoptr(json_object) second = cs_shape_write(&cs_order_settings_shape, other->settings);
    return json_object_equal(first, second);
}

static void join(Gathering *gathering, const CsCsvRow *row, CsOrderLine *line, const CsOrder *more)
{
    CsOrder *order = line->order;
    int most = order->serials->len ? CS_ORDER_MAX_SERIALS : CS_ORDER_MAX_QUANTITY;
    if (!have_same_settings(order, more)) {
        cs_row_complain(&gathering->reader, row, "order",
                        _("line %u has the same order and profile with other settings. Make them "
                          "the same, or give this row a number of its own, such as %s/2."),
                        line->line, order->number);
    } else if (!order->serials->len != !more->serials->len) {
        cs_row_complain(&gathering->reader, row, "serials",
                        _("line %u has the same order and profile. Give serial numbers on both "
                          "rows, or on neither."),
                        line->line);
    } else if (order->quantity + more->quantity > most) {
        cs_row_complain(&gathering->reader, row, "order",
                        _("the order has more than %d units of this profile. Split it."), most);
    } else {
        order->quantity += more->quantity;
        for (guint i = 0; i < more->serials->len; i++)
            g_ptr_array_add(order->serials, g_strdup(more->serials->pdata[i]));
    }
}

static void gather(Gathering *gathering, const CsCsvRow *row)
{
    g_autoptr(CsOrder) order = cs_row_read(&gathering->reader, row);
    if (!order || !claim_serials(gathering, row, order))
        return;
    GPtrArray *lines = g_hash_table_lookup(gathering->by_number, order->number);
    if (!lines)
        g_hash_table_insert(gathering->by_number, g_strdup(order->number),
                            lines = g_ptr_array_new());
    CsOrderLine *same = NULL;
    gsize problems = gathering->reader.problems->len;
    for (guint i = 0; i < lines->len && gathering->reader.problems->len == problems; i++) {
        CsOrderLine *line = lines->pdata[i];
        share_text(gathering, row, "customer", &line->order->customer, &order->customer);
        share_text(gathering, row, "customer_address", &line->order->customer_address,
                   &order->customer_address);
        if (g_str_equal(line->order->profile, order->profile))
            same = line;
    }
    if (gathering->reader.problems->len > problems)
        return;
    if (same) {
        join(gathering, row, same, order);
        return;
    }
    CsOrderLine *line = g_memdup2(&(CsOrderLine){g_steal_pointer(&order), row->line}, sizeof *line);
    g_ptr_array_add(lines, line);
    g_ptr_array_add(gathering->list->lines, line);
}

/* A comment, or the header again where two lists were joined. */
static gboolean is_no_order(const CsCsvRow *row, const CsCsvRow *header)
{
    gboolean repeats = row->cells->len == header->cells->len;
    for (guint i = 0; repeats && i < row->cells->len; i++)
        repeats = g_str_equal(cs_csv_cell(row, i), cs_csv_cell(header, i));
    return repeats || (row->cells->len == 1 && cs_csv_cell(row, 0)[0] == '#');
}

static gboolean is_total(const CsCsvRow *row, const GPtrArray *columns)
{
    return !*cs_csv_cell(row, cs_columns_find(columns, "profile")->index) &&
           g_regex_match_simple("^((grand )?total[es]?|sum(m[ae])?|gesamt|összesen):?$",
                                cs_csv_cell(row, 0), G_REGEX_CASELESS, 0);
}

gboolean cs_order_list_check(const GString *problems, GError **error)
{
    return problems->len == 0 ||
           cs_fail(error, CS_ERROR_INPUT, "%s%s", _("Nothing was imported."), problems->str);
}

static gboolean read_rows(CsOrderList *list, const GPtrArray *rows, const char *data_dir,
                          GError **error)
{
    const CsCsvRow *header = rows->pdata[0];
    g_autoptr(GPtrArray) columns = cs_columns_read(rows, list->origin, list->notes, error);
    g_autoptr(GString) problems = g_string_new(NULL);
    g_autoptr(GHashTable) profiles =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)cs_profile_free);
    g_autoptr(GHashTable) by_number =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    Gathering gathering = {
        {list->origin, data_dir, header, columns, profiles, problems}, list, by_number};
    for (guint i = 1; columns && i < rows->len; i++) {
        if (!is_no_order(rows->pdata[i], header) && !is_total(rows->pdata[i], columns))
            gather(&gathering, rows->pdata[i]);
        if (g_hash_table_size(list->serial_lines) > CS_ORDER_LIST_MAX_SERIALS)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s has more than %d serial numbers. Import it in parts."),
                           list->origin, CS_ORDER_LIST_MAX_SERIALS);
    }
    return columns && cs_order_list_check(problems, error);
}

static gboolean check_size(const GPtrArray *rows, const char *origin, GError **error)
{
    if (rows->len == 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s has no header. Begin the list with a row that names its columns, such "
                         "as: order, customer, profile, quantity."),
                       origin);
    if (rows->len == 1)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s has no orders below its header. Check that it is the right sheet."),
                       origin);
    return rows->len - 1 <= CS_ORDER_LIST_MAX_ROWS ||
           cs_fail(error, CS_ERROR_INPUT, _("%s has more than %d rows. Import it in parts."),
                   origin, CS_ORDER_LIST_MAX_ROWS);
}

CsOrderList *cs_order_list_parse(GBytes *content, const char *origin, const char *encoding,
                                 const char *data_dir, GError **error)
{
    g_autoptr(CsOrderList) list = g_new0(CsOrderList, 1);
    list->origin = g_strdup(origin);
    list->lines = g_ptr_array_new_with_free_func(line_free);
    list->serial_lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    list->notes = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *text = cs_encoding_decode(content, encoding, origin, list->notes, error);
    g_autoptr(GPtrArray) rows =
        text ? cs_csv_read(text, cs_columns_is_header, origin, error) : NULL;
    return rows && check_size(rows, origin, error) && read_rows(list, rows, data_dir, error)
               ? g_steal_pointer(&list)
               : NULL;
}

CsOrderList *cs_order_list_load(const char *path, const char *encoding, const char *data_dir,
                                GError **error)
{
    g_autofree char *name = g_filename_display_name(path);
    g_autoptr(GBytes) content = cs_text_read_bytes(path, CS_ORDER_LIST_MAX_BYTES, error);
    return content ? cs_order_list_parse(content, name, encoding, data_dir, error) : NULL;
}
