/* An order list as a spreadsheet saves it. docs/orders.md describes what is read. */
#pragma once

#include "station/orders/table.h"
#include "station/profile/order.h"

#define CS_ORDER_LIST_MAX_BYTES ((gsize)4 * 1024 * 1024)
#define CS_ORDER_LIST_MAX_ROWS 20000
#define CS_ORDER_LIST_MAX_SERIALS 100000

/* What one order asks of one profile. It may come from several rows. */
typedef struct {
    CsOrder *order;
    guint line; /* of the first of them */
} CsOrderLine;

typedef struct {
    char *origin;
    GPtrArray *lines;         /* CsOrderLine */
    GHashTable *serial_lines; /* serial number → the line of the file that gives it */
    GPtrArray *notes;         /* char *: what the user should know of how it was read */
} CsOrderList;

/* The error has a line for each bad cell or row. */
CsOrderList *cs_order_list_load(const char *path, const CsListOptions *options, GError **error);
CsOrderList *cs_order_list_parse(GBytes *content, const char *origin, const CsListOptions *options,
                                 GError **error);
void cs_order_list_free(CsOrderList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsOrderList, cs_order_list_free)

/* Fails with `problems`, a line each, if there are any. Repeats are counted, not listed. */
gboolean cs_order_list_check(const GString *problems, GError **error);
