/* An order's serial numbers and typed ones belong to no series, so they cannot be leased in blocks.
 * A station has to hold each before it gives it to a blank item. These take keys from
 * cs_serial_key(). */
#pragma once

#include "station/plant/connection.h"
#include "station/records/series.h"

/* Whether the station holds it, or has it in a lease. */
gboolean cs_holds_has(CsDatabase *database, const CsSerialPatterns *patterns, const char *key);

/* Holds the first `count` of the `keys` that are free in the plant, or as many as there are. */
gboolean cs_holds_take(CsPlant *plant, CsDatabase *database, const GPtrArray *keys, guint count,
                       GError **error);

/* Gives back those that were taken more than a day ago and never used. */
gboolean cs_holds_give_back(CsPlant *plant, CsDatabase *database, GError **error);
