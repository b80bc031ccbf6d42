/* The imported orders, and how far any order has come. */
#pragma once

#include "station/profile/order.h"
#include "station/records/database.h"

typedef gboolean (*CsOrderFunc)(const CsOrder *order, gpointer user_data, GError **error);

/* Every line of every order, by number and profile. */
gboolean cs_orders_each(CsDatabase *database, CsOrderFunc each, gpointer user_data, GError **error);

/* The order's only line, or else that of `profile` (may be NULL). Sets `order` to NULL, without an
 * error, if no such number was imported. */
gboolean cs_orders_find(CsDatabase *database, const char *number, const char *profile,
                        CsOrder **order, GError **error);

/* The serial numbers of the real, or else the simulated, units that have passed or were measured
 * for an order and profile, here or as far as is known in the plant. */
GPtrArray *cs_orders_done(CsDatabase *database, const char *number, const char *profile,
                          gboolean simulated, GError **error);

typedef struct {
    gboolean simulated;
    gboolean held_only; /* only the numbers that the plant has let this station hold */
} CsOrderUse;

/* The first `most` of the order's serial numbers that no item holds and no unfinished job has in
 * hand. */
GPtrArray *cs_orders_unused_serials(CsDatabase *database, const CsOrder *order, CsOrderUse use,
                                    guint most, GError **error);

/* The first of them. Reserve it and write the journal in the same transaction. */
char *cs_orders_next_serial(CsDatabase *database, const CsOrder *order, CsOrderUse use,
                            GError **error);

/* The order with "done", "done_simulated" and "serials_left". */
json_object *cs_orders_progress(CsDatabase *database, const CsOrder *order, GError **error);

/* That in words. */
char *cs_orders_describe_progress(json_object *progress);
