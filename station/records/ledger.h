/* The append-only list of records and documents. */
#pragma once

#include "station/records/database.h"

/* Appends `body`, chained to the last entry. Returns the new entry's number, as text. Call it
 * inside a transaction. */
char *cs_ledger_append(CsDatabase *database, const char *kind, const char *body, GError **error);

/* Keeps `body` once, under its SHA-256, which it returns. */
char *cs_ledger_keep_snapshot(CsDatabase *database, const char *body, GError **error);
gboolean cs_ledger_find_snapshot(CsDatabase *database, const char *digest, char **body,
                                 GError **error);
