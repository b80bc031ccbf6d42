#include "station/records/check.h"

#include "base/error.h"
#include "station/records/ledger.h"

/* An entry's kind, body and digest, the digest before it, and what its document says its body's
 * SHA-256 is. */
#define LINK                                                                                       \
    "SELECT l.kind, l.body, l.digest,"                                                             \
    " (SELECT digest FROM ledger WHERE entry < l.entry ORDER BY entry DESC LIMIT 1),"              \
    " (SELECT body ->> 'record_digest' FROM documents JOIN ledger USING (entry) WHERE record ="    \
    "   (SELECT id FROM records WHERE entry = l.entry) AND (?2 IS NULL OR number = ?2))"           \
    " FROM ledger l WHERE l.entry "

typedef struct {
    gboolean broken;
    gboolean record_changed;
} Findings;

static gboolean check_link(const char *const *row, gpointer user_data, GError **error)
{
    Findings *findings = user_data;
    g_autofree char *chained = cs_ledger_digest(row[3], row[0], row[1]);
    g_autofree char *own =
        row[4] ? g_compute_checksum_for_string(G_CHECKSUM_SHA256, row[1], -1) : NULL;
    findings->broken |= g_strcmp0(chained, row[2]) != 0;
    findings->record_changed |= g_strcmp0(own, row[4]) != 0;
    return TRUE;
}

gboolean cs_check_document(CsDatabase *database, const char *number, GError **error)
{
    Findings own = {0};
    Findings next = {0};
    double agrees = 0;
    if (!cs_database_each(database,
                          LINK "IN (SELECT entry FROM documents WHERE number = ?1"
                               " UNION SELECT r.entry FROM documents d JOIN records r"
                               "   ON id = d.record WHERE number = ?1"
                               " UNION SELECT entry FROM ledger INDEXED BY ledger_releases"
                               "   WHERE kind = 'release' AND body ->> 'number' = ?1)",
                          CS_VALUES(number, number), check_link, &own, error) ||
        !cs_database_each(database, LINK "= 1 + (SELECT entry FROM documents WHERE number = ?1)",
                          CS_VALUES(number, NULL), check_link, &next, error) ||
        !cs_database_get_number(
            database,
            "SELECT 1 FROM documents JOIN ledger USING (entry) WHERE number = ?1"
            " AND number = body ->> 'number' AND record = body ->> 'record'",
            CS_VALUES(number), &agrees, error))
        return FALSE;
    /* Digests that were worked out anew break the next link, unless that record is the changed one.
     */
    if (agrees > 0 && !own.broken && !own.record_changed && (!next.broken || next.record_changed))
        return TRUE;
    return cs_fail(error, CS_ERROR_STORAGE,
                   _("The record of %s fails its digest: it was changed in the database, so "
                     "nothing is signed from it. Run \"calstation records check\", and restore a "
                     "backup."),
                   number);
}
