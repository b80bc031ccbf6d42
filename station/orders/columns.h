/* Which column of an order list holds which key of an order. */
#pragma once

#include "base/shape.h"
#include "station/orders/csv.h"

typedef struct {
    char *name;            /* as the manual has it */
    const CsField *field;  /* of the order, of its settings, or of a span */
    const CsField *parent; /* the span, or NULL */
    gboolean is_setting;
    int index;         /* in the rows; -1 if the list lacks it */
    char decimal_mark; /* that all its numbers with plain decimals have; else 0 */
} CsColumn;

/* A header names at least the order and one more known column. */
gboolean cs_columns_is_header(const CsCsvRow *row);

/* Every CsColumn that an order can have, from `rows` that begin with the header. The columns that
 * are passed over go into `notes`. */
GPtrArray *cs_columns_read(const GPtrArray *rows, const char *origin, GPtrArray *notes,
                           GError **error);

CsColumn *cs_columns_find(const GPtrArray *columns, const char *name);
