/* What a station does for a server that was restored from a backup. */
#pragma once

#include "station/plant/connection.h"

/* Tells the plant if it has lost rows that the station has seen, and enters the station's leases
 * and holds again. */
gboolean cs_plant_mend_losses(CsPlant *plant, CsDatabase *database, const char *member,
                              GError **error);

/* For its owner: lets the plant give out serial numbers again without waiting for every station. */
gboolean cs_plant_resume(CsPlant *plant, GError **error);

/* For its owner: declares a restore that the server cannot see. */
gboolean cs_plant_declare_restore(CsPlant *plant, GError **error);
