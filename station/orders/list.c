#include "station/orders/list.h"

#include "base/error.h"
#include "base/pattern.h"
#include "base/text.h"
#include "certificates/sheet.h"
#include "station/orders/row.h"

typedef struct {
    CsRowReader reader;
    CsOrderList *list;
    GHashTable *by_number; /* → GPtrArray of CsOrderLine */
    GHashTable *folded;    /* each serial number in lower case → as it was written */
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
        char *folded = g_ascii_strdown(serial, -1);
        const char *twin = g_hash_table_lookup(gathering->folded, folded);
        if (twin) {
            cs_row_complain(&gathering->reader, row, "serials",
                            _("the serial numbers %s and %s differ only in case. Give another."),
                            serial, twin);
            g_free(folded);
            return FALSE;
        }
        g_hash_table_insert(gathering->folded, folded, g_strdup(serial));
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

#define SAME_SHOWN 3
#define ALIKE_SHOWN 20

/* Counts `key`, and returns how often it had come before. */
static guint count_up(GHashTable *counts, char *key)
{
    guint before = GPOINTER_TO_UINT(g_hash_table_lookup(counts, key));
    g_hash_table_insert(counts, key, GUINT_TO_POINTER(before + 1));
    return before;
}

gboolean cs_order_list_check(const GString *problems, GError **error)
{
    if (problems->len == 0)
        return TRUE;
    g_auto(GStrv) lines = g_strsplit(problems->str + 1, "\n", -1);
    const char *numbers = "[0-9]+(?=[^\"]*(\"[^\"]*\"[^\"]*)*$)";
    const char *values = "\"[^\"]*\"|\\S*[0-9]\\S*";
    g_autoptr(GHashTable) same = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) alike = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) text = g_string_new(_("Nothing was imported."));
    guint hidden = 0;
    for (guint i = 0; lines[i]; i++) {
        g_autofree char *line =
            g_utf8_substring(lines[i], 0, MIN(g_utf8_strlen(lines[i], -1), 600));
        char *without_numbers = cs_pattern_remove(numbers, 0, line);
        if (count_up(same, without_numbers) < SAME_SHOWN &&
            count_up(alike, cs_pattern_remove(values, 0, line)) < ALIKE_SHOWN)
            g_string_append_printf(text, "\n%s", line);
        else
            hidden++;
    }
    if (hidden > 0)
        g_string_append_printf(g_string_append_c(text, '\n'),
                               _("More of the same kinds, which are not listed: %u."), hidden);
    return cs_fail(error, CS_ERROR_INPUT, "%s", text->str);
}

static void add_notes(CsOrderList *list, const CsRowReader *reader)
{
    const guint most_warnings = 5;
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    if (reader->placeholders > 0)
        g_ptr_array_add(list->notes,
                        g_strdup_printf(_("Rows with a placeholder such as n/a for a serial "
                                          "number: %u. The station numbers their units."),
                                        reader->placeholders));
    if (reader->passed_over > 0)
        g_ptr_array_add(list->notes,
                        g_strdup_printf(_("Rows of articles that are mapped to nothing: %u."),
                                        reader->passed_over));
    guint first = list->notes->len;
    for (guint i = 0; i < 2 * list->lines->len && list->notes->len < first + most_warnings; i++) {
        const CsOrder *order = ((const CsOrderLine *)list->lines->pdata[i / 2])->order;
        char *name = i % 2 ? order->customer_address : order->customer;
        char *warning =
            name && g_hash_table_add(seen, name) ? cs_sheet_warn_of_letters(name) : NULL;
        if (warning)
            g_ptr_array_add(list->notes, warning);
    }
}

static gboolean read_rows(CsOrderList *list, GPtrArray *rows, const CsListOptions *options,
                          GError **error)
{
    g_autoptr(GPtrArray) columns =
        cs_columns_read(rows, options->mapping, list->origin, list->notes, error);
    if (!columns)
        return FALSE;
    g_autoptr(GString) problems = g_string_new(NULL);
    g_autoptr(GHashTable) profiles =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)cs_profile_free);
    g_autoptr(GHashTable) by_number =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    g_autoptr(GHashTable) folded = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    Gathering gathering = {{list->origin, options, rows->pdata[0], columns, profiles, problems},
                           list,
                           by_number,
                           folded};
    cs_order_table_straighten(rows, columns, list->notes);
    for (guint i = 1; i < rows->len; i++) {
        gather(&gathering, rows->pdata[i]);
        if (g_hash_table_size(list->serial_lines) > CS_ORDER_LIST_MAX_SERIALS)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s has more than %d serial numbers. Import it in parts."),
                           list->origin, CS_ORDER_LIST_MAX_SERIALS);
    }
    add_notes(list, &gathering.reader);
    return cs_order_list_check(problems, error);
}

CsOrderList *cs_order_list_parse(GBytes *content, const char *origin, const CsListOptions *options,
                                 GError **error)
{
    g_autoptr(CsOrderList) list = g_new0(CsOrderList, 1);
    list->origin = g_strdup(origin);
    list->lines = g_ptr_array_new_with_free_func(line_free);
    list->serial_lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    list->notes = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) rows = cs_order_table_read(content, origin, options, list->notes, error);
    return rows && read_rows(list, rows, options, error) ? g_steal_pointer(&list) : NULL;
}

CsOrderList *cs_order_list_load(const char *path, const CsListOptions *options, GError **error)
{
    g_autofree char *name = g_filename_display_name(path);
    g_autoptr(GBytes) content = cs_text_read_bytes(path, CS_ORDER_LIST_MAX_BYTES, error);
    return content ? cs_order_list_parse(content, name, options, error) : NULL;
}
