/* The append-only list of records, documents and events. */
#pragma once

#include "station/records/database.h"

#define CS_LEDGER_EMPTY "0"

/* `previous` is the digest of the entry before, or NULL for the first. */
char *cs_ledger_digest(const char *previous, const char *kind, const char *body);

/* The last entry's number, a space and its digest; or CS_LEDGER_EMPTY. */
char *cs_ledger_head(CsDatabase *database, GError **error);

/* Appends `body`, chained to the last entry. Returns the new entry's number, as text. Call it
 * inside a transaction. */
char *cs_ledger_append(CsDatabase *database, const char *kind, const char *body, GError **error);

/* Keeps `body` once, under its SHA-256, which it returns. */
char *cs_ledger_keep_snapshot(CsDatabase *database, const char *body, GError **error);
gboolean cs_ledger_find_snapshot(CsDatabase *database, const char *digest, char **body,
                                 GError **error);
