/* OpenDocument spreadsheets. A cell has both its value and the text that it shows. */
#include "station/orders/workbook.h"

#include "base/number.h"

typedef struct {
    CsWorkbook *book;
    GHashTable *hidden_styles;
    GArray *merged; /* CsMergedCell */
    CsWorksheet *sheet;
    guint64 row; /* the last one that was read */
} Reading;

static guint64 count_of(const xmlNode *node, const char *attribute)
{
    guint64 count = g_ascii_strtoull(cs_xml_attribute(node, attribute), NULL, 10);
    return CLAMP(count, 1, G_MAXINT);
}

static void append_text(GString *text, const xmlNode *parent)
{
    for (const xmlNode *node = parent->children; node; node = node->next) {
        if (node->type == XML_TEXT_NODE)
            g_string_append(text, (const char *)node->content);
        else if (cs_xml_is(node, "s") || cs_xml_is(node, "tab") || cs_xml_is(node, "line-break"))
            g_string_append_c(text, cs_xml_is(node, "line-break") ? '\n' : ' ');
        else if (node->type == XML_ELEMENT_NODE)
            append_text(text, node);
    }
}

static char *read_cell(const xmlNode *cell)
{
    const char *type = cs_xml_attribute(cell, "value-type");
    g_autoptr(GString) shown = g_string_new(NULL);
    double value = 0;
    /* A comment's paragraphs lie deeper. */
    for (const xmlNode *node = cell->children; node; node = node->next) {
        if (cs_xml_is(node, "p"))
            append_text(g_string_append(shown, shown->len ? "\n" : ""), node);
    }
    if (g_str_equal(type, "date") || g_str_equal(type, "time"))
        return g_strdup("#DATE!");
    if (!cs_number_parse(cs_xml_attribute(cell, "value"), &value, NULL) ||
        g_str_equal(type, "string"))
        return g_strdup(!shown->len && !*type && *cs_xml_attribute(cell, "formula") ? "#FORMULA!"
                                                                                    : shown->str);
    g_autofree char *number = cs_workbook_number(value, g_str_equal(type, "percentage"));
    /* A format may add zeros or letters in front, and those are part of a serial number. */
    gboolean decorated = g_str_has_suffix(shown->str, number) &&
                         !number[strspn(number, G_CSET_DIGITS)] && g_str_equal(type, "float");
    return decorated ? g_strdup(shown->str) : g_steal_pointer(&number);
}

static gboolean read_row(Reading *reading, const xmlNode *row, GError **error)
{
    guint64 column = 0;
    for (const xmlNode *cell = row ? row->children : NULL; cell; cell = cell->next) {
        if (cell->type != XML_ELEMENT_NODE)
            continue;
        g_autofree char *text =
            cs_xml_is(cell, "table-cell") ? g_strstrip(read_cell(cell)) : g_strdup("");
        guint64 end = column + count_of(cell, "number-columns-repeated");
        const CsMergedCell merged = {reading->sheet, column, reading->row,
                                     reading->row + count_of(cell, "number-rows-spanned") - 1};
        if (*text && merged.last_row > merged.first_row)
            g_array_append_val(reading->merged, merged);
        for (; *text && column < end; column++) {
            if (!cs_workbook_put(reading->book, reading->sheet, reading->row, column, text, error))
                return FALSE;
        }
        column = end;
    }
    return TRUE;
}

static gboolean on_element(xmlTextReader *reader, const char *name, gpointer data, GError **error)
{
    Reading *reading = data;
    const xmlNode *node = xmlTextReaderCurrentNode(reader);
    if (g_str_equal(name, "table-properties") &&
        g_str_equal(cs_xml_attribute(node, "display"), "false"))
        g_hash_table_add(reading->hidden_styles, g_strdup(cs_xml_attribute(node->parent, "name")));
    if (g_str_equal(name, "table") && cs_xml_is(node->parent, "spreadsheet")) {
        reading->sheet = cs_workbook_add_sheet(
            reading->book, cs_xml_attribute(node, "name"),
            g_hash_table_contains(reading->hidden_styles, cs_xml_attribute(node, "style-name")));
        reading->row = 0;
    }
    if (!g_str_equal(name, "table-row") || !reading->sheet)
        return TRUE;
    const char *visibility = cs_xml_attribute(node, "visibility");
    reading->book->in_hidden_row = *visibility && !g_str_equal(visibility, "visible");
    guint64 last = reading->row + count_of(node, "number-rows-repeated");
    while (reading->row < last) {
        guint before = reading->book->rows;
        reading->row++;
        if (!read_row(reading, xmlTextReaderExpand(reader), error))
            return FALSE;
        /* An empty row is often repeated to the end of the sheet. */
        reading->row = reading->book->rows == before ? last : reading->row;
    }
    return TRUE;
}

gboolean cs_ods_read(CsWorkbook *book, GError **error)
{
    g_autoptr(GHashTable) hidden = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GArray) merged = g_array_new(FALSE, FALSE, sizeof(CsMergedCell));
    gboolean ok =
        cs_workbook_walk(book, "content.xml", on_element, &(Reading){book, hidden, merged}, error);
    for (guint i = 0; ok && i < merged->len; i++)
        ok = cs_workbook_merge(book, &g_array_index(merged, CsMergedCell, i), error);
    return ok;
}
