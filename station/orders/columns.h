/* Which column of an order list holds which key of an order. */
#pragma once

#include "base/shape.h"
#include "station/orders/csv.h"
#include "station/orders/mapping.h"

typedef struct {
    char *name;            /* as the manual has it */
    const CsField *field;  /* of the order, of its settings, or of a span */
    const CsField *parent; /* the span, or NULL */
    gboolean is_setting;
    int rank;          /* of its heading */
    int index;         /* in the rows; -1 if the list lacks it */
    char decimal_mark; /* that all its numbers with plain decimals have; else 0 */
} CsColumn;

/* A header names at least the order and one more known column. */
gboolean cs_columns_is_header(const CsCsvRow *row, gconstpointer mapping);

/* Every CsColumn that an order can have. */
GPtrArray *cs_columns_known(void);

/* The column that a heading stands for, or NULL. */
CsColumn *cs_columns_headed(const GPtrArray *columns, const CsMapping *mapping,
                            const char *heading);

/* Every CsColumn that an order can have, from `rows` that begin with the header. The columns that
 * are passed over go into `notes`. */
GPtrArray *cs_columns_read(const GPtrArray *rows, const CsMapping *mapping, const char *origin,
                           GPtrArray *notes, GError **error);

CsColumn *cs_columns_find(const GPtrArray *columns, const char *name);
