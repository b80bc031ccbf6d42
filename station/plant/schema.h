/* The plant's tables, which are only ever added to. */
#pragma once

#include "station/plant/connection.h"

#define CS_PLANT_ROLE "calstation_station"

/* Makes or migrates the schema and the stations' role. Doing it again changes nothing. */
gboolean cs_plant_init(CsPlant *plant, GError **error);

/* Checks the schema's version, and ties what `database` knows of a plant to this one. */
gboolean cs_plant_greet(CsPlant *plant, CsDatabase *database, GError **error);

/* Checks the schema's version and returns the plant's id. It writes nothing, here or there. */
char *cs_plant_identify(CsPlant *plant, GError **error);
