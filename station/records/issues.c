#include "station/records/issues.h"

#include "station/records/ledger.h"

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
    g_autofree char *body = cs_shape_to_text(&cs_issue_shape, issue, CS_ISSUE_FORMAT);
    g_autofree char *entry = cs_ledger_append(database, "document", body, error);
    return entry && cs_database_run(database, "INSERT INTO documents VALUES (?, ?, ?)",
                                    CS_VALUES(entry, issue->number, issue->record), error);
}

static gboolean find_issue(CsDatabase *database, const char *sql, const char *key, CsIssue **issue,
                           GError **error)
{
    g_autofree char *body = NULL;
    *issue = NULL;
    return cs_database_get(database, sql, CS_VALUES(key), &body, error) &&
           (!body || (*issue = cs_shape_from_text(&cs_issue_shape, body, CS_ISSUE_FORMAT,
                                                  cs_database_path(database), error)));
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
                           GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
    return cs_database_run(database, "INSERT OR IGNORE INTO files VALUES (?, ?)",
                           CS_VALUES(digest, number), error);
}

gboolean cs_store_find_file(CsDatabase *database, GBytes *content, char **number, GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
    return cs_database_get(database, "SELECT number FROM files WHERE digest = ?", CS_VALUES(digest),
                           number, error);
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
