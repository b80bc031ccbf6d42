/* A gauge study's readings from a spreadsheet. */
#include "station/service/gauge-study.h"

#include "base/error.h"
#include "base/text.h"
#include "station/orders/cell.h"
#include "station/orders/csv.h"
#include "station/orders/encoding.h"

#define MOST_READINGS 5000

enum {
    APPRAISER,
    PART,
    VALUE,
    COLUMN_COUNT
};

static gboolean find_columns(const CsCsvRow *row, guint *columns)
{
    static const char *const headings[COLUMN_COUNT] = {"appraiser", "part", "value"};
    for (guint i = 0; i < COLUMN_COUNT; i++) {
        for (columns[i] = 0; g_ascii_strcasecmp(cs_csv_cell(row, columns[i]), headings[i]) != 0;
             columns[i]++) {
            if (columns[i] >= row->cells->len)
                return FALSE;
        }
    }
    return TRUE;
}

static gboolean is_header(const CsCsvRow *row, G_GNUC_UNUSED gconstpointer data)
{
    guint columns[COLUMN_COUNT];
    return find_columns(row, columns);
}

static gboolean add_rows(CsStudy *study, const GPtrArray *rows, const char *origin, GError **error)
{
    guint columns[COLUMN_COUNT] = {0};
    char mark = 0;
    if (rows->len == 0 || rows->len > MOST_READINGS + 1)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s needs a row with the headings appraiser, part and value, and up to %d "
                         "readings under it."),
                       origin, MOST_READINGS);
    find_columns(rows->pdata[0], columns);
    for (guint i = 1; !mark && i < rows->len; i++)
        mark = cs_cell_decimal_mark(cs_csv_cell(rows->pdata[i], columns[VALUE]));
    for (guint i = 1; i < rows->len; i++) {
        const CsCsvRow *row = rows->pdata[i];
        double value = 0;
        if (!cs_cell_number(cs_csv_cell(row, columns[VALUE]), FALSE, mark, &value, error)) {
            g_prefix_error(error, _("%s, line %u: "), origin, row->line);
            return FALSE;
        }
        cs_study_add_reading(study, cs_csv_cell(row, columns[APPRAISER]),
                             cs_csv_cell(row, columns[PART]), value);
    }
    if (cs_study_analyse(study, error))
        return TRUE;
    g_prefix_error(error, "%s: ", origin);
    return FALSE;
}

CsStudy *cs_study_read(const char *path, double tolerance, GError **error)
{
    g_autofree char *origin = g_filename_display_name(path);
    g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GBytes) content = cs_text_read_bytes(path, CS_TEXT_FILE_LIMIT, error);
    /* Names are only compared with each other, so any code page will do. */
    g_autofree char *text =
        content ? cs_encoding_decode(content, "ISO-8859-1", origin, notes, NULL, error) : NULL;
    g_autoptr(GPtrArray) rows = text ? cs_csv_read(text, is_header, NULL, origin, error) : NULL;
    g_autoptr(CsStudy) study = cs_shape_new(&cs_study_shape);
    study->tolerance = tolerance;
    return rows && add_rows(study, rows, origin, error) ? g_steal_pointer(&study) : NULL;
}
