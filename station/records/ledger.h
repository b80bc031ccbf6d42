/* The append-only list of records, documents and events. */
#pragma once

#include "base/shape.h"
#include "station/records/database.h"

#define CS_LEDGER_EMPTY "0"
#define CS_FACT_LATEST_TIME "latest time" /* of any entry, in seconds since 1970 */

/* `previous` is the digest of the entry before, or NULL for the first. */
char *cs_ledger_digest(const char *previous, const char *kind, const char *body);

/* The last entry's number, a space and its digest; or CS_LEDGER_EMPTY. */
char *cs_ledger_head(CsDatabase *database, GError **error);

/* Appends `body`, chained to the last entry. Returns the new entry's number, as text. Call it
 * inside a transaction. */
char *cs_ledger_append(CsDatabase *database, const char *kind, const char *body, GError **error);

/* A kind of entry that is one struct. */
typedef struct {
    const char *name;
    const CsShape *shape;
    int format;
    GDestroyNotify free;
} CsEntryKind;

/* It may be called inside a transaction. */
gboolean cs_ledger_add(CsDatabase *database, const CsEntryKind *kind, gconstpointer object,
                       GError **error);

/* A clause for entries whose "bench" and "simulated" are the first two values. */
#define CS_LEDGER_OF_BENCH "AND body ->> 'bench' = ?1 AND body ->> 'simulated' = ?2 + 0"

/* The entries of that kind that SQL's `clause` picks. It begins with AND or ORDER BY. */
GPtrArray *cs_ledger_list(CsDatabase *database, const CsEntryKind *kind, const char *clause,
                          CsValues values, GError **error);

/* Keeps `body` once, under its SHA-256, which it returns. */
char *cs_ledger_keep_snapshot(CsDatabase *database, const char *body, GError **error);
gboolean cs_ledger_find_snapshot(CsDatabase *database, const char *digest, char **body,
                                 GError **error);
