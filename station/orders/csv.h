/* CSV text as rows of cells, whichever separator it has and whatever stands above its header. */
#pragma once

#include <glib.h>

typedef struct CsCsvRow {
    guint line;       /* on which it begins, from 1 */
    GPtrArray *cells; /* char *, with plain single spaces and none at the ends */
    /* Only a workbook has these. */
    gboolean hidden;
    struct CsCsvRow *merged; /* the texts of merged cells that reach down into it, or NULL */
} CsCsvRow;

typedef gboolean (*CsIsHeaderFunc)(const CsCsvRow *row, gconstpointer user_data);

#define CS_MOST_ROWS_ABOVE_HEADER 50

/* The CsCsvRow that are not empty, from the first that `is_header` accepts; none if it accepts
 * none. A line break inside a cell is "\n". */
GPtrArray *cs_csv_read(const char *text, CsIsHeaderFunc is_header, gconstpointer user_data,
                       const char *origin, GError **error);

/* For rows from elsewhere: an empty list of them, a new last row, and a cell's text made plain. */
GPtrArray *cs_csv_new_rows(void);
CsCsvRow *cs_csv_add_row(GPtrArray *rows, guint line);
void cs_csv_set_cell(CsCsvRow *row, guint column, const char *text);
void cs_csv_set_merged(CsCsvRow *row, guint column, const char *text);

/* "" beyond the row's end. */
const char *cs_csv_cell(const CsCsvRow *row, guint column);

/* "A" for 0, as a spreadsheet shows it. */
char *cs_csv_column_letters(guint column);
