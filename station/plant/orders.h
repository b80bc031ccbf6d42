/* Orders belong to the plant. Each station has a copy, so that it can work offline. */
#pragma once

#include "station/plant/connection.h"

/* Takes the plant's lines, but for those that were changed here and are yet to be sent. */
gboolean cs_plant_pull_orders(CsPlant *plant, CsDatabase *database, GError **error);

/* Sends the lines that were changed here or that the plant has lost, and then pulls. */
gboolean cs_plant_share_orders(CsPlant *plant, CsDatabase *database, GError **error);

/* What all stations have done of order `number`, or with NULL of every order. */
gboolean cs_plant_pull_progress(CsPlant *plant, CsDatabase *database, const char *number,
                                GError **error);
