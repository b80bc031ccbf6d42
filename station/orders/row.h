/* One row of an order list as an order. */
#pragma once

#include "station/orders/table.h"
#include "station/profile/order.h"

typedef struct {
    const char *origin;
    const CsListOptions *options;
    const CsCsvRow *header;
    const GPtrArray *columns; /* CsColumn */
    GHashTable *profiles;     /* a name as it was written → CsProfile */
    GString *problems;
    guint placeholders; /* rows */
    guint passed_over;
} CsRowReader;

/* NULL if the row is passed over or has problems, each of which is then added to the reader's. */
CsOrder *cs_row_read(CsRowReader *reader, const CsCsvRow *row);

/* Adds a problem. `column` is a column's name, or NULL for the row as a whole. */
void cs_row_complain(CsRowReader *reader, const CsCsvRow *row, const char *column,
                     const char *format, ...) G_GNUC_PRINTF(4, 5);
