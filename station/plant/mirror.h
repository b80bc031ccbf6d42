/* Copies of the plant's entries in a scratch database, on which everything that reads a station's
 * records works unchanged. */
#pragma once

#include "station/plant/connection.h"

CsDatabase *cs_mirror_new(GError **error);

/* Adds what it lacks. With `keys`, only the whole life of each item that one of them names, as its
 * serial number or how that begins (with a final "*"), or by an order, a document or a record's id.
 */
gboolean cs_mirror_pull(CsDatabase *mirror, CsPlant *plant, const GPtrArray *keys, GError **error);

/* Adds the entries of a station that the plant does not have yet. */
gboolean cs_mirror_add_unsent(CsDatabase *mirror, CsPlant *plant, CsDatabase *own, GError **error);

/* Adds the snapshots that the mirror's records name. */
gboolean cs_mirror_pull_snapshots(CsDatabase *mirror, CsPlant *plant, GError **error);

/* A document's files, as a table from each name to its GBytes. */
GHashTable *cs_plant_fetch_files(CsPlant *plant, const char *number, const char *record,
                                 GError **error);
