#include "station/orders/workbook.h"

#include "base/error.h"
#include "base/number.h"

#include <archive.h>
#include <archive_entry.h>
#include <math.h>

#define MOST_PARTS 2000

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_read_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(xmlTextReader, xmlFreeTextReader)

gboolean cs_workbook_is_one(GBytes *content)
{
    return g_bytes_get_size(content) >= 4 &&
           memcmp(g_bytes_get_data(content, NULL), "PK\3\4", 4) == 0;
}

static gboolean fail_damaged(const CsWorkbook *book, GError **error)
{
    return cs_fail(error, CS_ERROR_INPUT,
                   _("%s is a damaged or encrypted workbook, or no .xlsx or .ods file. Save it "
                     "again, without a password."),
                   book->origin);
}

static gboolean fail_large(const CsWorkbook *book, GError **error)
{
    return cs_fail(
        error, CS_ERROR_INPUT,
        _("%s is too large: a workbook may unpack to 64 MiB, and have 256 columns, 50,000 rows and "
          "16 MiB of text. Copy the list into a new one, or import it in parts."),
        book->origin);
}

/* The size that an archive states is not trusted. */
static GBytes *unpack_part(const CsWorkbook *book, Archive *archive, gsize *room, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    guint8 block[65536];
    la_ssize_t size = 0;
    while ((size = archive_read_data(archive, block, sizeof block)) > 0 && (gsize)size <= *room) {
        g_byte_array_append(bytes, block, size);
        *room -= size;
    }
    if (size != 0) {
        (size < 0 ? fail_damaged : fail_large)(book, error);
        return NULL;
    }
    return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
}

static gboolean unpack(CsWorkbook *book, GBytes *content, GError **error)
{
    g_autoptr(Archive) archive = archive_read_new();
    struct archive_entry *entry = NULL;
    gsize room = CS_WORKBOOK_MAX_UNPACKED;
    archive_read_support_format_zip_seekable(archive);
    int status = archive_read_open_memory(archive, g_bytes_get_data(content, NULL),
                                          g_bytes_get_size(content));
    for (guint count = 0; status >= ARCHIVE_WARN &&
                          (status = archive_read_next_header(archive, &entry)) >= ARCHIVE_WARN &&
                          status != ARCHIVE_EOF;
         count++) {
        const char *name = archive_entry_pathname(entry);
        gboolean wanted =
            name && (g_str_has_suffix(name, ".xml") || g_str_has_suffix(name, ".rels"));
        if (count == MOST_PARTS || (wanted && archive_entry_size(entry) > (la_int64_t)room))
            return fail_large(book, error);
        GBytes *bytes = wanted ? unpack_part(book, archive, &room, error) : NULL;
        if (wanted && !bytes)
            return FALSE;
        if (wanted)
            g_hash_table_insert(book->parts, g_ascii_strdown(name, -1), bytes);
    }
    return status == ARCHIVE_EOF || fail_damaged(book, error);
}

gboolean cs_workbook_walk(const CsWorkbook *book, const char *part, CsElementFunc each,
                          gpointer user_data, GError **error)
{
    g_autofree char *name = g_ascii_strdown(part, -1);
    GBytes *bytes = g_hash_table_lookup(book->parts, name);
    if (!bytes)
        return TRUE;
    g_autoptr(xmlTextReader) reader =
        xmlReaderForMemory(g_bytes_get_data(bytes, NULL), (int)g_bytes_get_size(bytes), NULL, NULL,
                           XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    int status = -1;
    /* Entities need a document type, which no spreadsheet writes. */
    while (reader && (status = xmlTextReaderRead(reader)) == 1 &&
           xmlTextReaderNodeType(reader) != XML_READER_TYPE_DOCUMENT_TYPE) {
        if (xmlTextReaderNodeType(reader) == XML_READER_TYPE_ELEMENT &&
            !each(reader, (const char *)xmlTextReaderConstLocalName(reader), user_data, error))
            return FALSE;
    }
    return status == 0 || fail_damaged(book, error);
}

const char *cs_xml_attribute(const xmlNode *element, const char *name)
{
    for (const xmlAttr *each = element ? element->properties : NULL; each; each = each->next) {
        if (g_str_equal(each->name, name) && each->children && each->children->content)
            return (const char *)each->children->content;
    }
    return "";
}

gboolean cs_xml_is(const xmlNode *node, const char *name)
{
    return node && node->type == XML_ELEMENT_NODE && g_str_equal(node->name, name);
}

static void sheet_free(gpointer data)
{
    CsWorksheet *sheet = data;
    g_free(sheet->name);
    g_ptr_array_unref(sheet->rows);
    g_free(sheet);
}

GPtrArray *cs_workbook_new_sheets(void)
{
    return g_ptr_array_new_with_free_func(sheet_free);
}

CsWorksheet *cs_workbook_add_sheet(CsWorkbook *book, const char *name, gboolean hidden)
{
    const CsWorksheet sheet = {g_strdup(name), hidden, cs_csv_new_rows()};
    g_ptr_array_add(book->sheets, g_memdup2(&sheet, sizeof sheet));
    return book->sheets->pdata[book->sheets->len - 1];
}

gboolean cs_workbook_put(CsWorkbook *book, CsWorksheet *sheet, guint64 row, guint64 column,
                         const char *text, GError **error)
{
    if (!text[strspn(text, " \t\r\n")])
        return TRUE;
    CsCsvRow *last = sheet->rows->len ? sheet->rows->pdata[sheet->rows->len - 1] : NULL;
    if (!last || last->line != row) {
        last = cs_csv_add_row(sheet->rows, (guint)row);
        last->hidden = book->in_hidden_row;
        book->rows++;
    }
    /* A shared string or a repeated cell is small in the file and large here. */
    book->text += strlen(text) + 8 * (column > last->cells->len
                                          ? MIN(column, CS_WORKBOOK_MAX_COLUMNS) - last->cells->len
                                          : 0);
    if (column >= CS_WORKBOOK_MAX_COLUMNS || book->rows > CS_WORKBOOK_MAX_ROWS ||
        book->text > CS_WORKBOOK_MAX_TEXT)
        return fail_large(book, error);
    cs_csv_set_cell(last, (guint)column, text);
    return TRUE;
}

/* The index of the first row at or below that line. */
static guint find_row(const GPtrArray *rows, guint64 line)
{
    guint index = 0;
    for (guint end = rows->len; index < end;) {
        guint middle = (index + end) / 2;
        if (((const CsCsvRow *)rows->pdata[middle])->line < line)
            index = middle + 1;
        else
            end = middle;
    }
    return index;
}

gboolean cs_workbook_merge(CsWorkbook *book, const CsMergedCell *cell, GError **error)
{
    const GPtrArray *rows = cell->sheet->rows;
    guint first = find_row(rows, cell->first_row);
    const CsCsvRow *top = first < rows->len ? rows->pdata[first] : NULL;
    if (!top || top->line != cell->first_row || cell->column >= top->cells->len)
        return TRUE;
    const char *text = cs_csv_cell(top, (guint)cell->column);
    for (guint i = first + 1, end = find_row(rows, cell->last_row + 1); i < end; i++) {
        book->text += strlen(text) + 8 * (cell->column + 1);
        if (book->text > CS_WORKBOOK_MAX_TEXT)
            return fail_large(book, error);
        cs_csv_set_merged(rows->pdata[i], (guint)cell->column, text);
    }
    return TRUE;
}

char *cs_workbook_number(double value, gboolean percent)
{
    /* A spreadsheet keeps 15 digits, and cell.c refuses this form. */
    if (!(fabs(value) < 1e15))
        return g_ascii_strup(cs_number_digits(value, 6).text, -1);
    CsNumberText number = cs_number_digits(percent ? 100 * value : value, 15);
    const char *point = strchr(number.text, '.');
    /* 1.125 could be grouped thousands. */
    return g_strconcat(number.text, point && strlen(point) == 4 ? "0" : "", percent ? "%" : "",
                       NULL);
}

GPtrArray *cs_workbook_read(GBytes *content, const char *origin, GError **error)
{
    g_autoptr(GHashTable) parts =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    g_autoptr(GPtrArray) sheets = cs_workbook_new_sheets();
    CsWorkbook book = {origin, parts, sheets};
    return unpack(&book, content, error) &&
                   (g_hash_table_contains(parts, "content.xml") ? cs_ods_read
                                                                : cs_xlsx_read)(&book, error) &&
                   (sheets->len > 0 || fail_damaged(&book, error))
               ? g_steal_pointer(&sheets)
               : NULL;
}
