/* Putting an order list into the database: all of it, or nothing. */
#pragma once

#include "station/orders/list.h"
#include "station/records/database.h"

typedef enum {
    CS_ORDER_ADDED,
    CS_ORDER_UNCHANGED,
    CS_ORDER_CHANGED,
    CS_ORDER_REMOVED, /* the list has the order, but no longer this profile of it */
} CsOrderFate;

typedef struct {
    CsOrderFate fate;
    CsOrder *order;
    gboolean started; /* known only for a line that is changed or removed */
} CsOrderChange;

/* Returns a CsOrderChange for each line. A line that has been started is changed only with
 * `replace`. Serial numbers are reserved, so that the station gives them to no other unit. */
GPtrArray *cs_orders_import(CsDatabase *database, const CsOrderList *list, gboolean replace,
                            GError **error);
