/* How each station stands: its last sync, its backlog and its last check. */
#pragma once

#include "base/json.h"
#include "station/plant/connection.h"

/* A list of objects. Without `plant` it has only the station of `database`, whose backlog is given
 * if it `belongs` to one. */
json_object *cs_plant_list_stations(CsPlant *plant, CsDatabase *database, gboolean belongs,
                                    GError **error);
