/* From a file to one header and a row for each order line, whatever shape its maker gave it. */
#pragma once

#include "station/orders/columns.h"

typedef struct {
    const char *encoding; /* these two may be NULL */
    const char *sheet;
    const CsMapping *mapping;
    const char *data_dir; /* for the owner's profiles; may be NULL */
    /* Each may be NULL, and is filled even if the list is refused, for a user who has to map it. */
    GPtrArray *encodings;
    GPtrArray *sheets;
    GPtrArray *headings;
    GPtrArray *unknown_articles;
} CsListOptions;

/* The CsCsvRow from the header on. */
GPtrArray *cs_order_table_read(GBytes *content, const char *origin, const CsListOptions *options,
                               GPtrArray *notes, GError **error);

/* Drops rules, totals and repeated headers, and completes the rows that continue the one above. */
void cs_order_table_straighten(GPtrArray *rows, const GPtrArray *columns, GPtrArray *notes);
