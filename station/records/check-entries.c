#include "station/records/check.h"

#include "base/error.h"
#include "station/records/anchor.h"
#include "station/records/changes.h"
#include "station/records/ledger.h"
#include "station/records/log.h"
#include "station/records/store.h"

typedef struct {
    CsDatabase *database;
    CsCheckReport *report;
    gint64 entry; /* in hand */
    const char *entry_text;
    char *previous; /* the digest of the one before */
    double uses;    /* the rows that the records so far call for */
} Walk;

static gboolean expect_row(Walk *walk, const char *sql, CsValues values, CsProblemKind kind,
                           const char *complaint, const char *subject, GError **error)
{
    double found = 0;
    if (!cs_database_get_number(walk->database, sql, values, &found, error))
        return FALSE;
    if (found == 0)
        cs_check_note(walk->report, kind, walk->entry, "%s: %s", complaint, subject);
    return TRUE;
}

static gboolean expect_snapshot(Walk *walk, const char *digest, GError **error)
{
    return !digest ||
           expect_row(walk, "SELECT 1 FROM snapshots WHERE digest = ?", CS_VALUES(digest),
                      CS_PROBLEM_SNAPSHOT, _("A snapshot is missing"), digest, error);
}

static const char *asset_of(const CsRecord *record, guint index)
{
    return ((const CsReference *)record->references->pdata[index])->trace.asset;
}

static gboolean expect_uses(Walk *walk, const CsRecord *record, GError **error)
{
    for (guint i = 0; i < record->references->len; i++) {
        const char *asset = asset_of(record, i);
        guint first = 0;
        while (g_ascii_strcasecmp(asset_of(record, first), asset) != 0)
            first++;
        walk->uses += first == i;
        if (!expect_row(walk, "SELECT 1 FROM uses WHERE asset = ? AND entry = ?",
                        CS_VALUES(asset, walk->entry_text), CS_PROBLEM_INDEX,
                        _("The index lacks a reference that the record used"), asset, error) ||
            !expect_snapshot(walk,
                             ((const CsReference *)record->references->pdata[i])->definition_digest,
                             error))
            return FALSE;
    }
    return TRUE;
}

static gboolean note_unreadable(Walk *walk, const GError *failure)
{
    cs_check_note(walk->report, CS_PROBLEM_CHANGED, walk->entry, "%s", failure->message);
    return TRUE;
}

static gboolean check_record(Walk *walk, const char *body, GError **error)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsRecord) record = cs_shape_from_text(&cs_record_shape, body, CS_RECORD_FORMAT,
                                                    _("The record cannot be read"), &failure);
    if (!record)
        return note_unreadable(walk, failure);
    gboolean agrees = FALSE;
    if (!cs_store_index_agrees(walk->database, walk->entry_text, record, &agrees, error))
        return FALSE;
    if (!agrees)
        cs_check_note(walk->report, CS_PROBLEM_INDEX, walk->entry,
                      _("The index does not agree with record %s."), record->id);
    return expect_uses(walk, record, error) &&
           expect_snapshot(walk, record->profile_digest, error) &&
           expect_snapshot(walk, record->register_map_digest, error) &&
           expect_snapshot(walk, record->bench_digest, error);
}

static gboolean check_document(Walk *walk, const char *body, GError **error)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsIssue) issue = cs_shape_from_text(&cs_issue_shape, body, CS_ISSUE_FORMAT,
                                                  _("The document cannot be read"), &failure);
    if (!issue)
        return note_unreadable(walk, failure);
    return expect_row(walk, "SELECT 1 FROM documents WHERE (entry, number, record) = (?, ?, ?)",
                      CS_VALUES(walk->entry_text, issue->number, issue->record), CS_PROBLEM_INDEX,
                      _("The index does not agree with the document"), issue->number, error) &&
           expect_snapshot(walk, issue->logo_digest, error);
}

static gboolean check_event(Walk *walk, const char *body, GError **error)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(json_object) event =
        cs_json_parse_versioned(body, CS_LOG_FORMAT, _("The event cannot be read"), &failure);
    if (!event)
        return note_unreadable(walk, failure);
    const char *what = json_object_get_string(json_object_object_get(event, "what"));
    const char *detail = json_object_get_string(json_object_object_get(event, "detail"));
    walk->report->renewals += g_strcmp0(what, CS_ANCHOR_RENEWED) == 0;
    return expect_snapshot(walk, cs_changes_snapshot_of(what, detail), error);
}

static void check_link(Walk *walk, gint64 entry, const char *kind, const char *body,
                       const char *digest)
{
    g_autofree char *expected = cs_ledger_digest(walk->previous, kind, body);
    if (entry > walk->entry + 1)
        cs_check_note(walk->report, CS_PROBLEM_REMOVED, walk->entry + 1,
                      _("The entries from here to %.0f are missing."), (double)(entry - 1));
    else if (!g_str_equal(expected, digest))
        cs_check_note(walk->report, CS_PROBLEM_CHANGED, entry,
                      _("The chain breaks here: this entry was changed or put in, or the one "
                        "before it was."));
    g_free(walk->previous);
    walk->previous = g_strdup(digest);
    walk->entry = entry;
}

static gboolean check_entry(const char *const *row, gpointer user_data, GError **error)
{
    Walk *walk = user_data;
    const char *kind = row[1];
    const char *body = row[2];
    check_link(walk, g_ascii_strtoll(row[0], NULL, 10), kind, body, row[3]);
    walk->entry_text = row[0];
    walk->report->entries++;
    if (g_str_equal(kind, "record"))
        return check_record(walk, body, error);
    if (g_str_equal(kind, "document"))
        return check_document(walk, body, error);
    return !g_str_equal(kind, "event") || check_event(walk, body, error);
}

gboolean cs_check_entries(CsDatabase *database, CsCheckReport *report, GError **error)
{
    Walk walk = {database, report};
    double uses = 0;
    gboolean ok =
        cs_database_each(database,
                         "SELECT entry, ifnull(kind, ''), ifnull(body, ''), ifnull(digest, '')"
                         " FROM ledger ORDER BY entry",
                         CS_NO_VALUES, check_entry, &walk, error) &&
        cs_database_get_number(database, "SELECT count(*) FROM uses", CS_NO_VALUES, &uses, error);
    if (uses > walk.uses)
        cs_check_note(report, CS_PROBLEM_INDEX, 0,
                      _("The table \"uses\" lists references that no record used."));
    g_free(walk.previous);
    return ok;
}
