#include "station/orders/table.h"

#include "base/error.h"
#include "base/pattern.h"
#include "base/text.h"
#include "station/orders/encoding.h"
#include "station/orders/list.h"
#include "station/orders/workbook.h"

static gboolean has_several_cells(const CsCsvRow *row, gconstpointer unused)
{
    guint filled = 0;
    for (guint i = 0; i < row->cells->len; i++)
        filled += *cs_csv_cell(row, i) != '\0';
    return filled >= 3;
}

/* The index of the header, or the number of rows. */
static guint find_header(const GPtrArray *rows, CsIsHeaderFunc is_header, const CsMapping *mapping)
{
    for (guint i = 0; i < MIN(rows->len, CS_MOST_ROWS_ABOVE_HEADER + 1); i++) {
        if (is_header(rows->pdata[i], mapping))
            return i;
    }
    return rows->len;
}

static CsWorksheet *choose_sheet(const GPtrArray *sheets, const char *origin,
                                 const CsListOptions *options, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    CsWorksheet *chosen = NULL;
    CsWorksheet *first = NULL;
    guint count = 0;
    for (guint i = 0; i < sheets->len; i++) {
        CsWorksheet *sheet = sheets->pdata[i];
        g_autofree char *name = cs_text_printable(sheet->name);
        gboolean fits = options->sheet
                            ? g_ascii_strcasecmp(options->sheet, sheet->name) == 0
                            : !sheet->hidden && find_header(sheet->rows, cs_columns_is_header,
                                                            options->mapping) < sheet->rows->len;
        if (options->sheets)
            g_ptr_array_add(options->sheets, g_strdup(sheet->name));
        g_string_append_printf(names, "%s\"%s\"", i ? ", " : "", name);
        first = first || sheet->hidden || sheet->rows->len == 0 ? first : sheet;
        chosen = fits ? sheet : chosen;
        count += fits;
    }
    if (count == 1 || (count == 0 && !options->sheet))
        return chosen ? chosen : first ? first : sheets->pdata[0];
    cs_fail(error, CS_ERROR_INPUT,
            count ? _("%s has orders on several sheets. Choose one (--sheet): %s.")
                  : _("%s has no such sheet. Choose one (--sheet): %s."),
            origin, names->str);
    return NULL;
}

/* Without a header that is known, the rows begin with the one that looks most like it. */
static GPtrArray *read_rows(GBytes *content, const char *origin, const CsListOptions *options,
                            GPtrArray *notes, GError **error)
{
    if (!cs_workbook_is_one(content)) {
        g_autofree char *text = cs_encoding_decode(content, options->encoding, origin, notes,
                                                   options->encodings, error);
        g_autoptr(GPtrArray) rows =
            text ? cs_csv_read(text, cs_columns_is_header, options->mapping, origin, error) : NULL;
        return !rows || rows->len > 0 ? g_steal_pointer(&rows)
                                      : cs_csv_read(text, has_several_cells, NULL, origin, error);
    }
    g_autoptr(GPtrArray) sheets = cs_workbook_read(content, origin, error);
    CsWorksheet *sheet = sheets ? choose_sheet(sheets, origin, options, error) : NULL;
    if (!sheet)
        return NULL;
    g_autofree char *name = cs_text_printable(sheet->name);
    guint header = find_header(sheet->rows, cs_columns_is_header, options->mapping);
    if (sheets->len > 1)
        g_ptr_array_add(notes, g_strdup_printf(_("Sheet \"%s\" was read."), name));
    g_ptr_array_remove_range(
        sheet->rows, 0,
        header < sheet->rows->len ? header : find_header(sheet->rows, has_several_cells, NULL));
    return g_ptr_array_ref(sheet->rows);
}

/* A heading that spans columns has their own headings in the row below, which has nothing under the
 * order's. */
static void merge_subheadings(GPtrArray *rows, const CsMapping *mapping)
{
    g_autoptr(GPtrArray) columns = cs_columns_known();
    g_autoptr(GPtrArray) merged = g_ptr_array_new_with_free_func(g_free);
    CsCsvRow *upper = rows->pdata[0];
    const CsCsvRow *lower = rows->len > 1 ? rows->pdata[1] : NULL;
    const char *group = "";
    gboolean any_known = FALSE;
    for (guint i = 0;
         lower && i < MIN(MAX(upper->cells->len, lower->cells->len), CS_WORKBOOK_MAX_COLUMNS);
         i++) {
        const CsColumn *above = cs_columns_headed(columns, mapping, cs_csv_cell(upper, i));
        const char *below = cs_csv_cell(lower, i);
        if (*below && above == cs_columns_find(columns, "order"))
            return;
        group = *cs_csv_cell(upper, i) ? cs_csv_cell(upper, i) : group;
        g_ptr_array_add(merged, *below ? g_strjoin("/", group, below, NULL)
                                       : g_strdup(cs_csv_cell(upper, i)));
        any_known |= *below && cs_columns_headed(columns, mapping, merged->pdata[i]);
    }
    for (guint i = 0; any_known && i < merged->len; i++)
        cs_csv_set_cell(upper, i, merged->pdata[i]);
    if (any_known)
        g_ptr_array_remove_index(rows, 1);
}

GPtrArray *cs_order_table_read(GBytes *content, const char *origin, const CsListOptions *options,
                               GPtrArray *notes, GError **error)
{
    g_autoptr(GPtrArray) rows = read_rows(content, origin, options, notes, error);
    if (!rows)
        return NULL;
    gboolean known = rows->len > 0 && cs_columns_is_header(rows->pdata[0], options->mapping);
    if (known)
        merge_subheadings(rows, options->mapping);
    const CsCsvRow *header = rows->len ? rows->pdata[0] : NULL;
    for (guint i = 0;
         header && options->headings && i < MIN(header->cells->len, CS_WORKBOOK_MAX_COLUMNS); i++)
        g_ptr_array_add(options->headings, g_strdup(cs_csv_cell(header, i)));
    if (!known || !header)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s has no header that is known. Begin the list with a row such as: order, "
                  "customer, profile, quantity. Or say once what its own headings mean (--column "
                  "\"Job no.=order\")."),
                origin);
    else if (header->cells->len > CS_WORKBOOK_MAX_COLUMNS)
        cs_fail(error, CS_ERROR_INPUT, _("%s has more than %d columns. Export fewer."), origin,
                CS_WORKBOOK_MAX_COLUMNS);
    else if (rows->len == 1)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s has no orders below its header. Check that it is the right sheet."), origin);
    else if (rows->len - 1 > CS_ORDER_LIST_MAX_ROWS)
        cs_fail(error, CS_ERROR_INPUT, _("%s has more than %d rows. Import it in parts."), origin,
                CS_ORDER_LIST_MAX_ROWS);
    else
        return g_steal_pointer(&rows);
    return NULL;
}

static gboolean is_rule(const CsCsvRow *row)
{
    gsize dashes = 0;
    for (guint i = 0; i < row->cells->len; i++) {
        if (cs_csv_cell(row, i)[strspn(cs_csv_cell(row, i), "-=_+|: ")])
            return FALSE;
        dashes += strlen(cs_csv_cell(row, i));
    }
    return dashes >= 3 || row->cells->len == 0;
}

/* A comment, the header again, or a page's title outside the frame of a ruled list. */
static gboolean is_no_order(const CsCsvRow *row, const CsCsvRow *header)
{
    gboolean repeats = row->cells->len == header->cells->len;
    for (guint i = 0; repeats && i < row->cells->len; i++)
        repeats = g_str_equal(cs_csv_cell(row, i), cs_csv_cell(header, i));
    return repeats || is_rule(row) ||
           (row->cells->len == 1 && (cs_csv_cell(row, 0)[0] == '#' || !*cs_csv_cell(header, 0)));
}

static const char *cell_of(const CsCsvRow *row, const GPtrArray *columns, const char *name)
{
    return cs_csv_cell(row, cs_columns_find(columns, name)->index);
}

static gboolean is_total(const CsCsvRow *row, const GPtrArray *columns)
{
    return !*cell_of(row, columns, "profile") &&
           cs_pattern_matches("^((grand )?total[es]?|sum(m[ae])?|gesamt|összesen|\\*+( .*)?):?$",
                              G_REGEX_CASELESS, cs_csv_cell(row, !*cs_csv_cell(row, 0)));
}

static gboolean has_only(const CsCsvRow *row, int column)
{
    for (guint i = 0; i < row->cells->len; i++) {
        if ((*cs_csv_cell(row, i) != '\0') != ((int)i == column))
            return FALSE;
    }
    return TRUE;
}

static void append_serials(CsCsvRow *row, int column, GString *more)
{
    if (more->len > 0)
        cs_csv_set_cell(row, column, g_string_prepend(more, cs_csv_cell(row, column))->str);
    g_string_truncate(more, 0);
}

/* A merged cell holds for each of its rows. A quantity or a serial number would then count twice.
 */
static void fill_merged(CsCsvRow *row, const GPtrArray *columns)
{
    for (guint i = 0; row->merged && i < row->merged->cells->len; i++) {
        if (*cs_csv_cell(row->merged, i) && (int)i != cs_columns_find(columns, "quantity")->index &&
            (int)i != cs_columns_find(columns, "serials")->index)
            cs_csv_set_cell(row, i, cs_csv_cell(row->merged, i));
    }
}

void cs_order_table_straighten(GPtrArray *rows, const GPtrArray *columns, GPtrArray *notes)
{
    int order = cs_columns_find(columns, "order")->index;
    int serials = cs_columns_find(columns, "serials")->index;
    g_autoptr(GString) more = g_string_new(NULL);
    guint kept = 1;
    guint continued = 0;
    guint hidden = 0;
    for (guint i = 1; i < rows->len; i++) {
        CsCsvRow *row = rows->pdata[i];
        CsCsvRow *above = kept > 1 ? rows->pdata[kept - 1] : NULL;
        if (is_no_order(row, rows->pdata[0]) || is_total(row, columns))
            continue;
        hidden += row->hidden;
        if (above && has_only(row, serials)) {
            g_string_append_printf(more, "\n%s", cs_csv_cell(row, serials));
            continue;
        }
        if (above)
            append_serials(above, serials, more);
        fill_merged(row, columns);
        /* A row with a customer of its own is an order that lacks its number. */
        if (above && !*cs_csv_cell(row, order) && !*cell_of(row, columns, "customer") &&
            *cell_of(row, columns, "profile")) {
            cs_csv_set_cell(row, order, cs_csv_cell(above, order));
            continued++;
        }
        rows->pdata[i] = rows->pdata[kept];
        rows->pdata[kept++] = row;
    }
    append_serials(rows->pdata[kept - 1], serials, more);
    g_ptr_array_set_size(rows, (int)kept);
    if (hidden > 0)
        g_ptr_array_add(notes,
                        g_strdup_printf(_("Rows that the sheet hides or filters out, and that were "
                                          "read too: %u. If they are not meant, delete them."),
                                        hidden));
    if (continued > 0)
        g_ptr_array_add(
            notes,
            g_strdup_printf(_("Rows without an order, taken to continue the order above: %u."),
                            continued));
}
