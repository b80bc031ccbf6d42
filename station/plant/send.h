/* Sends what the plant does not have yet. It may be cut off at any point, and done again. */
#pragma once

#include "station/plant/connection.h"

/* The files of document `number`: a table from each name to its GBytes. */
typedef GHashTable *(*CsFilesFunc)(const char *number, gconstpointer user_data, GError **error);

/* What was new to the plant. */
typedef struct {
    guint records;
    guint documents;
} CsSent;

gboolean cs_plant_send(CsPlant *plant, CsDatabase *database, CsFilesFunc files_of,
                       gconstpointer user_data, CsSent *sent, GError **error);
