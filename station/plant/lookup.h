/* What other stations know of some serial numbers. */
#pragma once

#include "station/plant/connection.h"

/* Copies the plant's records and claims of `serials` to where cs_store_history() and
 * cs_serial_state() find them. A number that two blank items were given is appended to `clashing`,
 * and none of its records are copied: they could be of either item. */
gboolean cs_plant_look_up(CsPlant *plant, CsDatabase *database, const GPtrArray *serials,
                          GPtrArray *clashing, GError **error);
