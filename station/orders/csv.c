#include "station/orders/csv.h"

#include "base/error.h"

#include <csv.h>

typedef struct {
    CsIsHeaderFunc is_header;
    gconstpointer user_data;
    GPtrArray *rows;
    GPtrArray *cells;
    guint line;
    guint row_line; /* 0 between rows */
    guint skipped;
    guint broken_line; /* of the first row that runs over several lines, or never ends */
} Parse;

static void row_free(gpointer data)
{
    CsCsvRow *row = data;
    if (row->merged)
        g_ptr_array_unref(row->merged->cells);
    g_free(row->merged);
    g_ptr_array_unref(row->cells);
    g_free(row);
}

/* What comes along unseen when text is pasted or files are joined. The two joiners are spelling. */
static gboolean is_litter(gunichar character)
{
    return character == 0x1A || (g_unichar_type(character) == G_UNICODE_FORMAT &&
                                 character != 0x200C && character != 0x200D);
}

static char *tidy(const char *bytes, gsize size)
{
    g_autofree char *composed = g_utf8_normalize(size ? bytes : "", (gssize)size, G_NORMALIZE_NFC);
    GString *cell = g_string_new(NULL);
    char gap = '\0';
    for (const char *at = composed; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (g_unichar_isspace(character)) {
            gap = gap == '\n' || *at == '\n' || *at == '\r' ? '\n' : ' ';
        } else if (!is_litter(character)) {
            if (gap && cell->len > 0)
                g_string_append_c(cell, gap);
            g_string_append_unichar(cell, character);
            gap = '\0';
        }
    }
    /* ="007" is how other programs make Excel keep leading zeros. */
    if (cell->len >= 3 && g_str_has_prefix(cell->str, "=\"") && g_str_has_suffix(cell->str, "\""))
        g_string_erase(g_string_truncate(cell, cell->len - 1), 0, 2);
    return g_string_free(cell, FALSE);
}

static void on_cell(void *bytes, size_t size, void *data)
{
    g_ptr_array_add(((Parse *)data)->cells, tidy(bytes, size));
}

static void on_row(int terminator, void *data)
{
    Parse *parse = data;
    CsCsvRow *row = g_memdup2(&(CsCsvRow){parse->row_line, parse->cells}, sizeof *row);
    while (row->cells->len > 0 && !*cs_csv_cell(row, row->cells->len - 1))
        g_ptr_array_remove_index(row->cells, row->cells->len - 1);
    if (parse->row_line != parse->line && !parse->broken_line)
        parse->broken_line = parse->row_line;
    parse->cells = g_ptr_array_new_with_free_func(g_free);
    parse->row_line = 0;
    if (row->cells->len > 0 && (parse->rows->len > 0 || parse->is_header(row, parse->user_data))) {
        g_ptr_array_add(parse->rows, row);
    } else {
        parse->skipped += parse->rows->len == 0 && row->cells->len > 0;
        row_free(row);
    }
}

/* Line by line, so that each row knows where it began. FALSE if the quotes are wrong. */
static gboolean feed(Parse *parse, struct csv_parser *parser, const char *text)
{
    for (; *text && parse->skipped <= CS_MOST_ROWS_ABOVE_HEADER; parse->line++) {
        gsize length = strcspn(text, "\r\n");
        if (!parse->row_line)
            parse->row_line = parse->line;
        if (csv_parse(parser, text, length, on_cell, on_row, parse) != length ||
            csv_parse(parser, "\n", 1, on_cell, on_row, parse) != 1)
            return FALSE;
        text += length + (g_str_has_prefix(text + length, "\r\n") ? 2 : text[length] != '\0');
    }
    return parse->row_line == 0;
}

static gboolean split(Parse *parse, const char *text, char separator, guint8 options)
{
    struct csv_parser parser;
    csv_init(&parser, options | CSV_REPALL_NL);
    csv_set_delim(&parser, separator);
    g_ptr_array_set_size(parse->rows, 0);
    *parse = (Parse){parse->is_header, parse->user_data, parse->rows,
                     g_ptr_array_new_with_free_func(g_free), 1};
    gboolean whole = feed(parse, &parser, text);
    if (!whole)
        parse->broken_line = parse->row_line;
    g_ptr_array_unref(parse->cells);
    csv_free(&parser);
    return whole;
}

/* A stray quote, as in 19" rack, is harmless only while no cell runs on into the next line. */
static gboolean split_with(Parse *parse, const char *text, char separator)
{
    return split(parse, text, separator, CSV_STRICT) ||
           (split(parse, text, separator, 0) && !parse->broken_line);
}

GPtrArray *cs_csv_read(const char *text, CsIsHeaderFunc is_header, gconstpointer user_data,
                       const char *origin, GError **error)
{
    g_autoptr(GPtrArray) rows = cs_csv_new_rows();
    Parse parse = {is_header, user_data, rows};
    const char *first = text + (*text == '"');
    gboolean declared = g_ascii_strncasecmp(first, "sep=", 4) == 0 && (guchar)first[4] < 0x80;
    g_autofree char *separators = g_strdup_printf("%.*s,;\t|", declared, declared ? first + 4 : "");
    for (const char *separator = separators; *separator && rows->len == 0; separator++) {
        if (!split_with(&parse, text, *separator) && rows->len > 0) {
            cs_fail(error, CS_ERROR_INPUT,
                    _("%s, line %u: a quotation mark (\") is not closed, here or below. Close it, "
                      "and write a quotation mark inside a quoted cell twice."),
                    origin, parse.broken_line);
            return NULL;
        }
    }
    return g_steal_pointer(&rows);
}

GPtrArray *cs_csv_new_rows(void)
{
    return g_ptr_array_new_with_free_func(row_free);
}

static CsCsvRow *row_new(guint line)
{
    const CsCsvRow row = {line, g_ptr_array_new_with_free_func(g_free)};
    return g_memdup2(&row, sizeof row);
}

CsCsvRow *cs_csv_add_row(GPtrArray *rows, guint line)
{
    g_ptr_array_add(rows, row_new(line));
    return rows->pdata[rows->len - 1];
}

void cs_csv_set_cell(CsCsvRow *row, guint column, const char *text)
{
    g_autofree char *plain = tidy(text, strlen(text));
    while (*plain && row->cells->len <= column)
        g_ptr_array_add(row->cells, g_strdup(""));
    if (column >= row->cells->len)
        return;
    g_free(row->cells->pdata[column]);
    row->cells->pdata[column] = g_steal_pointer(&plain);
}

void cs_csv_set_merged(CsCsvRow *row, guint column, const char *text)
{
    if (!row->merged)
        row->merged = row_new(row->line);
    cs_csv_set_cell(row->merged, column, text);
}

const char *cs_csv_cell(const CsCsvRow *row, guint column)
{
    return column < row->cells->len ? row->cells->pdata[column] : "";
}

char *cs_csv_column_letters(guint column)
{
    GString *letters = g_string_new(NULL);
    for (guint rest = column + 1; rest > 0; rest = (rest - 1) / 26)
        g_string_prepend_c(letters, (char)('A' + (rest - 1) % 26));
    return g_string_free(letters, FALSE);
}
