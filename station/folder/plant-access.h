/* How a station reaches its plant without holding up a job. */
#pragma once

#include "station/folder/station.h"
#include "station/orders/import.h"
#include "station/plant/connection.h"

/* `limit_s` is for the connection and all of its requests together. */
CsPlant *cs_station_connect(const CsStation *station, double limit_s, GCancellable *stop,
                            GError **error);

/* Starts a sync in a process of its own, if there is a plant, and does not wait. */
void cs_station_start_sync(const CsStation *station);

/* Why the last sync failed; NULL if it did not. */
char *cs_station_sync_failure(const CsStation *station);
void cs_station_set_sync_failure(const CsStation *station, const GError *failure);

/* Connects for no longer than a job may wait. */
CsPlant *cs_station_connect_briefly(const CsStation *station, GCancellable *stop, GError **error);

/* As cs_numbers_check(), after one short attempt to lease more if there are too few. */
gboolean cs_station_secure_numbers(const CsStation *station, const CsSeries *series, guint count,
                                   GCancellable *stop, GError **error);

/* Takes the plant's orders, if there is one, and with `progress` what has been done of them.
 * Returns a warning if it does not answer, and otherwise NULL. */
char *cs_station_refresh_orders(const CsStation *station, gboolean progress);

/* cs_orders_import() among the plant's orders. It keeps `mapping`, unless that is NULL, and adds to
 * the list's notes if the plant does not answer. */
GPtrArray *cs_station_import_orders(const CsStation *station, CsOrderList *list,
                                    const CsMapping *mapping, gboolean replace, GError **error);
