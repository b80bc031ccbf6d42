#include "station/records/issues.h"

#include "station/records/ledger.h"
#include "station/records/schema.h"

#define ISSUE_BODIES "SELECT body FROM documents JOIN ledger USING (entry) "

gboolean cs_store_add_issue(CsDatabase *database, CsNumberSource source, const CsRecord *record,
                            CsIssue *issue, GError **error)
{
    CsSeries series = cs_series_of_documents(record->simulated, cs_verdict_is_good(record->verdict),
                                             cs_series_this_year());
    g_autofree char *record_body = NULL;
    if (!cs_database_get(database,
                         "SELECT body FROM records JOIN ledger USING (entry) WHERE id = ?",
                         CS_VALUES(record->id), &record_body, error) ||
        !(issue->number = cs_number_allocate(database, source, &series, error)))
        return FALSE;
    issue->record = g_strdup(record->id);
    issue->record_digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, record_body, -1);
    issue->issued = cs_record_now();
    if (issue->authority == CS_AUTHORITY_RELEASED)
        issue->authorised_at = g_strdup(issue->issued);
    g_autofree char *body = cs_shape_to_text(&cs_issue_shape, issue, CS_ISSUE_FORMAT);
    g_autofree char *entry = cs_ledger_append(database, "document", body, error);
    return entry && cs_database_run(database, "INSERT INTO documents VALUES (?, ?, ?)",
                                    CS_VALUES(entry, issue->number, issue->record), error);
}

#define RELEASE_FORMAT 1
#define RELEASES "FROM ledger INDEXED BY ledger_releases WHERE kind = 'release'"

typedef struct {
    const char *number;
    const char *who;
    const char *at;
} Release;

static const CsField release_fields[] = {
    {CS_FIELD(TEXT, Release, number)},
    {CS_FIELD(TEXT, Release, who)},
    {CS_FIELD(TEXT, Release, at)},
    {0},
};
static const CsShape release_shape = {sizeof(Release), release_fields};

gboolean cs_store_add_release(CsDatabase *database, const char *number, const char *who,
                              GError **error)
{
    static const CsEntryKind kind = {"release", &release_shape, RELEASE_FORMAT};
    g_autofree char *now = cs_record_now();
    return cs_ledger_add(database, &kind, &(Release){number, who, now}, error);
}

static gboolean take_release(const char *const *row, gpointer user_data, GError **error)
{
    CsIssue *issue = user_data;
    issue->authority = CS_AUTHORITY_RELEASED;
    issue->authorised_by = g_strdup(row[0]);
    issue->authorised_at = g_strdup(row[1]);
    return TRUE;
}

GPtrArray *cs_store_unreleased(CsDatabase *database, const char *order, const char *batch_of,
                               GError **error)
{
    return cs_database_list(
        database,
        "SELECT number FROM (SELECT entry, body ->> 'batch' AS batch FROM ledger"
        "   INDEXED BY ledger_awaited WHERE " CS_SCHEMA_AWAITED ") JOIN documents d USING (entry)"
        " WHERE NOT EXISTS (SELECT 1 " RELEASES " AND body ->> 'number' = +d.number)"
        " AND NOT EXISTS (SELECT 1 FROM documents WHERE record = d.record AND entry > d.entry)"
        " AND (?1 IS NULL OR ?1 = (SELECT order_number FROM records WHERE id = d.record))"
        " AND (?2 IS NULL OR batch = (SELECT body ->> 'batch' FROM documents JOIN ledger"
        "   USING (entry) WHERE number = ?2)) ORDER BY entry",
        CS_VALUES(order, batch_of), error);
}

static gboolean find_issue(CsDatabase *database, const char *sql, const char *key, CsIssue **issue,
                           GError **error)
{
    g_autofree char *body = NULL;
    *issue = NULL;
    if (!cs_database_get(database, sql, CS_VALUES(key), &body, error) ||
        (body && !(*issue = cs_shape_from_text(&cs_issue_shape, body, CS_ISSUE_FORMAT,
                                               cs_database_path(database), error))))
        return FALSE;
    return !body || (*issue)->authority != CS_AUTHORITY_AWAITED ||
           cs_database_each(database,
                            "SELECT body ->> 'who', body ->> 'at' " RELEASES
                            " AND body ->> 'number' = ? LIMIT 1",
                            CS_VALUES((*issue)->number), take_release, *issue, error);
}

gboolean cs_store_find_issue(CsDatabase *database, const char *number, CsIssue **issue,
                             GError **error)
{
    return find_issue(database, ISSUE_BODIES "WHERE number = ?", number, issue, error);
}

gboolean cs_store_find_latest_issue(CsDatabase *database, const char *record_id, CsIssue **issue,
                                    GError **error)
{
    return find_issue(database, ISSUE_BODIES "WHERE record = ? ORDER BY entry DESC LIMIT 1",
                      record_id, issue, error);
}

gboolean cs_store_document_number(CsDatabase *database, const char *record_id, char **number,
                                  GError **error)
{
    return cs_database_get(database,
                           "SELECT coalesce((SELECT number FROM documents WHERE record = ?1"
                           "   ORDER BY entry DESC LIMIT 1),"
                           " (SELECT document FROM plant_records WHERE id = ?1))",
                           CS_VALUES(record_id), number, error);
}

gboolean cs_store_add_file(CsDatabase *database, const char *number, GBytes *content,
                           gboolean draft, GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
    return (!draft || cs_database_run(database, "INSERT OR IGNORE INTO drafts VALUES (?)",
                                      CS_VALUES(digest), error)) &&
           cs_database_run(database, "INSERT OR IGNORE INTO files VALUES (?, ?)",
                           CS_VALUES(digest, number), error);
}

gboolean cs_store_find_file(CsDatabase *database, GBytes *content, char **number, gboolean *draft,
                            GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
    g_autofree char *found = NULL;
    gboolean ok =
        cs_database_get(database, "SELECT (digest IN drafts) || number FROM files WHERE digest = ?",
                        CS_VALUES(digest), &found, error);
    *draft = found && found[0] != '0';
    *number = found ? g_strdup(found + 1) : NULL;
    return ok;
}

GPtrArray *cs_store_order_documents(CsDatabase *database, const char *order, GError **error)
{
    return cs_database_list(
        database,
        "SELECT number, max(d.entry) FROM records r JOIN documents d ON d.record = r.id"
        " WHERE order_number = ? GROUP BY r.entry ORDER BY r.entry",
        CS_VALUES(order), error);
}

gboolean cs_store_asset_is_known(CsDatabase *database, const char *asset)
{
    double known = 0;
    return cs_database_get_number(database, "SELECT 1 FROM uses WHERE asset = ? LIMIT 1",
                                  CS_VALUES(asset), &known, NULL) &&
           known > 0;
}

typedef struct {
    CsDependentFunc each;
    gpointer user_data;
} Trace;

static gboolean visit_dependent(const char *const *row, gpointer user_data, GError **error)
{
    const Trace *trace = user_data;
    trace->each(&(CsDependent){row[0], row[1], row[2], row[3], row[4], row[5]}, trace->user_data);
    return TRUE;
}

gboolean cs_store_trace(CsDatabase *database, const char *asset, const char *from, const char *to,
                        CsDependentFunc each, gpointer user_data, GError **error)
{
    return cs_database_each(
        database,
        "WITH used AS (SELECT r.*, substr(finished, 1, 10) BETWEEN ?2 AND ?3 AS within"
        "   FROM uses JOIN records r USING (entry) WHERE asset = ?1),"
        " found AS (SELECT entry, NULL AS host FROM used WHERE within UNION ALL"
        "   SELECT m.entry, used.serial FROM used JOIN records m ON m.host_record = used.id"
        "   WHERE within OR substr(m.finished, 1, 10) BETWEEN ?2 AND ?3)"
        " SELECT number, serial, finished, order_number,"
        "   (SELECT number FROM documents WHERE record = r.id AND entry > d.entry ORDER BY entry "
        "LIMIT 1), max(host)"
        " FROM found JOIN records r USING (entry) JOIN documents d ON d.record = r.id"
        " WHERE verdict IN ('pass', 'measured') GROUP BY d.entry ORDER BY d.entry",
        CS_VALUES(asset, from, to), visit_dependent, &(Trace){each, user_data}, error);
}
