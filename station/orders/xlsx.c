/* Office Open XML (ECMA-376). A number's format matters only where it changes what the cell says.
 */
#include "station/orders/workbook.h"

#include "base/number.h"

typedef struct {
    CsWorkbook *book;
    GHashTable *targets; /* a relationship's id → its part */
    GHashTable *codes;   /* a number format's id → its code */
    GPtrArray *styles;   /* the code of each cell style */
    GPtrArray *strings;
    GPtrArray *parts; /* of each sheet */
    CsWorksheet *sheet;
    guint64 row;
    guint64 column;
} Reading;

static gboolean on_relationship(xmlTextReader *reader, const char *name, gpointer data,
                                GError **error)
{
    const xmlNode *node = xmlTextReaderCurrentNode(reader);
    const char *target = cs_xml_attribute(node, "Target");
    if (g_str_equal(name, "Relationship"))
        g_hash_table_insert(((Reading *)data)->targets, g_strdup(cs_xml_attribute(node, "Id")),
                            *target == '/' ? g_strdup(target + 1)
                                           : g_strconcat("xl/", target, NULL));
    return TRUE;
}

static gboolean on_sheet(xmlTextReader *reader, const char *name, gpointer data, GError **error)
{
    Reading *reading = data;
    const xmlNode *node = xmlTextReaderCurrentNode(reader);
    g_autofree char *part = NULL;
    const char *id = cs_xml_attribute(node, "id");
    /* Each part is read once, however often it is named. */
    if (!g_str_equal(name, "sheet") ||
        !(part = g_strdup(g_hash_table_lookup(reading->targets, id))) ||
        g_ptr_array_find_with_equal_func(reading->parts, part, g_str_equal, NULL))
        return TRUE;
    cs_workbook_add_sheet(reading->book, cs_xml_attribute(node, "name"),
                          strstr(cs_xml_attribute(node, "state"), "idden") != NULL);
    g_ptr_array_add(reading->parts, g_steal_pointer(&part));
    return TRUE;
}

static const char *built_in_code(guint64 id)
{
    if (id == 9 || id == 10)
        return "0%";
    return (id >= 14 && id <= 22) || (id >= 45 && id <= 47) ? "yyyy" : "";
}

static gboolean on_style(xmlTextReader *reader, const char *name, gpointer data, GError **error)
{
    Reading *reading = data;
    const xmlNode *node = xmlTextReaderCurrentNode(reader);
    const char *id = cs_xml_attribute(node, "numFmtId");
    const char *code = g_hash_table_lookup(reading->codes, id);
    if (g_str_equal(name, "numFmt") && cs_xml_is(node->parent, "numFmts"))
        g_hash_table_insert(reading->codes, g_strdup(id),
                            g_strndup(cs_xml_attribute(node, "formatCode"), 100));
    else if (g_str_equal(name, "xf") && cs_xml_is(node->parent, "cellXfs"))
        g_ptr_array_add(reading->styles,
                        g_strdup(code ? code : built_in_code(g_ascii_strtoull(id, NULL, 10))));
    return TRUE;
}

/* The text of <t> and <v> elements, but not a phonetic guide's. _x000D_ is a carriage return. */
static void append_text(GString *text, const xmlNode *parent)
{
    for (const xmlNode *node = parent ? parent->children : NULL; node; node = node->next) {
        if (node->type != XML_ELEMENT_NODE && node->content &&
            (cs_xml_is(parent, "t") || cs_xml_is(parent, "v")))
            g_string_append(text, (const char *)node->content);
        else if (node->type == XML_ELEMENT_NODE && !cs_xml_is(node, "rPh"))
            append_text(text, node);
    }
}

static char *text_of(const xmlNode *element)
{
    GString *text = g_string_new(NULL);
    append_text(text, element);
    g_string_replace(text, "_x000D_", "\n", 0);
    g_string_replace(text, "_x005F_", "_", 0);
    return g_string_free(text, FALSE);
}

static gboolean on_string(xmlTextReader *reader, const char *name, gpointer data, GError **error)
{
    if (g_str_equal(name, "si") && xmlTextReaderDepth(reader) == 1)
        g_ptr_array_add(((Reading *)data)->strings, text_of(xmlTextReaderExpand(reader)));
    return TRUE;
}

/* A code such as "SN-"00000 makes 123 read SN-00123 to whoever made the list. */
static char *format_number(double value, const char *code)
{
    g_autoptr(GString) shown = g_string_new(NULL);
    g_autoptr(GString) signs = g_string_new(NULL);
    for (const char *at = code; *at && *at != ';'; at++) {
        gsize length = *at == '"' || *at == '[' ? strcspn(at + 1, *at == '"' ? "\"" : "]")
                                                : *at == '\\' && at[1];
        if (*at == '"' || *at == '\\')
            g_string_append_len(shown, at + 1, (gssize)length);
        else if (*at != '[')
            g_string_append_c(strchr("-/ ", *at) ? shown : signs, *at);
        if (*at == '0')
            g_string_append_c(shown, '\1');
        at += length + ((*at == '"' || *at == '[') && at[length + 1]);
    }
    if (g_ascii_strcasecmp(signs->str, "General") != 0 && strpbrk(signs->str, "ymdhYMDH"))
        return g_strdup("#DATE!");
    g_autofree char *digits = cs_workbook_number(value, strchr(signs->str, '%') != NULL);
    gboolean only_zeros = signs->len > 0 && !signs->str[strspn(signs->str, "0")];
    /* Text after a plain number is its unit, as in 0 "pcs". */
    if (!only_zeros || digits[strspn(digits, G_CSET_DIGITS)] ||
        (signs->len == 1 && shown->str[0] == '\1'))
        return g_steal_pointer(&digits);
    gsize left = strlen(digits);
    for (gsize i = shown->len, places = signs->len; i-- > 0;) {
        if (shown->str[i] != '\1' || places == 0)
            continue;
        shown->str[i] = (char)(left ? digits[--left] : '0');
        if (--places == 0)
            g_string_insert_len(shown, (gssize)i, digits, (gssize)left);
    }
    return g_utf8_make_valid(shown->str, -1);
}

static char *read_cell(const Reading *reading, const xmlNode *cell)
{
    const char *type = cs_xml_attribute(cell, "t");
    g_autofree char *text = text_of(cell);
    guint64 index = g_ascii_strtoull(text, NULL, 10);
    guint64 style = g_ascii_strtoull(cs_xml_attribute(cell, "s"), NULL, 10);
    double value = 0;
    if (!*text)
        return g_strdup(cs_xml_is(xmlFirstElementChild((xmlNode *)cell), "f") &&
                                !g_str_equal(type, "str")
                            ? "#FORMULA!"
                            : "");
    if (g_str_equal(type, "s"))
        return g_strdup(index < reading->strings->len ? reading->strings->pdata[index] : "#REF!");
    if (g_str_equal(type, "b") || g_str_equal(type, "d"))
        return g_strdup(*type == 'd' ? "#DATE!" : index ? "true" : "false");
    if ((*type && !g_str_equal(type, "n")) || !cs_number_parse(text, &value, NULL))
        return g_steal_pointer(&text);
    return format_number(value, style < reading->styles->len ? reading->styles->pdata[style] : "");
}

/* Reads the letters of a place such as B7, and moves past them. A is 1. */
static guint64 read_column(const char **place)
{
    guint64 column = 0;
    for (; g_ascii_isupper(**place) && column < G_MAXINT; ++*place)
        column = 26 * column + (**place - 'A' + 1);
    return column;
}

static gboolean read_merge(const Reading *reading, const char *range, GError **error)
{
    guint64 column = read_column(&range);
    const char *end = strchr(range, ':') ? strchr(range, ':') + 1 : "";
    read_column(&end);
    const CsMergedCell cell = {reading->sheet, column - 1, g_ascii_strtoull(range, NULL, 10),
                               g_ascii_strtoull(end, NULL, 10)};
    return cs_workbook_merge(reading->book, &cell, error);
}

static gboolean on_cell(xmlTextReader *reader, const char *name, gpointer data, GError **error)
{
    Reading *reading = data;
    const xmlNode *node = xmlTextReaderCurrentNode(reader);
    const char *place = cs_xml_attribute(node, "r");
    if (g_str_equal(name, "row")) {
        reading->row = *place ? g_ascii_strtoull(place, NULL, 10) : reading->row + 1;
        reading->column = 0;
        reading->book->in_hidden_row = strpbrk(cs_xml_attribute(node, "hidden"), "1t") != NULL;
    }
    if (g_str_equal(name, "mergeCell"))
        return read_merge(reading, cs_xml_attribute(node, "ref"), error);
    if (!g_str_equal(name, "c") || xmlTextReaderDepth(reader) != 3)
        return TRUE;
    reading->column = *place ? read_column(&place) : reading->column + 1;
    g_autofree char *text = read_cell(reading, xmlTextReaderExpand(reader));
    return cs_workbook_put(reading->book, reading->sheet, reading->row, reading->column - 1, text,
                           error);
}

gboolean cs_xlsx_read(CsWorkbook *book, GError **error)
{
    g_autoptr(GHashTable) targets = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GHashTable) codes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GPtrArray) styles = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) strings = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) parts = g_ptr_array_new_with_free_func(g_free);
    Reading reading = {book, targets, codes, styles, strings, parts};
    gboolean ok =
        cs_workbook_walk(book, "xl/_rels/workbook.xml.rels", on_relationship, &reading, error) &&
        cs_workbook_walk(book, "xl/workbook.xml", on_sheet, &reading, error) &&
        cs_workbook_walk(book, "xl/styles.xml", on_style, &reading, error) &&
        cs_workbook_walk(book, "xl/sharedStrings.xml", on_string, &reading, error);
    for (guint i = 0; ok && i < parts->len; i++) {
        reading.sheet = book->sheets->pdata[i];
        reading.row = 0;
        ok = cs_workbook_walk(book, parts->pdata[i], on_cell, &reading, error);
    }
    return ok;
}
