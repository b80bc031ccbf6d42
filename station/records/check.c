#include "station/records/check.h"

#include "base/error.h"
#include "base/text.h"
#include "station/records/anchor.h"
#include "station/records/ledger.h"

static const char *const kind_names[] = {"changed",  "removed", "inserted", "index",
                                         "snapshot", "anchor",  "damaged",  NULL};

static const CsField problem_fields[] = {
    {CS_FIELD(CHOICE, CsProblem, kind), .choices = kind_names},
    {CS_FIELD(INTEGER, CsProblem, entry), .min = 1, .max = G_MAXINT},
    {CS_FIELD(TEXT, CsProblem, text)},
    {0},
};
static const CsShape problem_shape = {sizeof(CsProblem), problem_fields};

static const CsField report_fields[] = {
    {CS_FIELD(BOOLEAN, CsCheckReport, ok)},
    {CS_FIELD(INTEGER, CsCheckReport, entries)},
    {CS_FIELD(TEXT, CsCheckReport, head)},
    {CS_FIELD(TEXT, CsCheckReport, key)},
    {CS_FIELD(INTEGER, CsCheckReport, renewals)},
    {CS_FIELD(INTEGER, CsCheckReport, problem_count)},
    {CS_FIELD(LIST, CsCheckReport, problems), .shape = &problem_shape},
    {0},
};
const CsShape cs_check_report_shape = {sizeof(CsCheckReport), report_fields};

void cs_check_report_free(CsCheckReport *report)
{
    cs_shape_free(&cs_check_report_shape, report);
}

void cs_check_note(CsCheckReport *report, CsProblemKind kind, gint64 entry, const char *format, ...)
{
    if (report->problem_count++ >= CS_CHECK_LISTED)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    CsProblem *problem = cs_shape_append(&problem_shape, report->problems);
    *problem = (CsProblem){kind, (int)CLAMP(entry, 0, G_MAXINT), cs_text_printable(text)};
}

static gboolean explain_misfit(CsDatabase *database, const CsAnchor *anchor, CsCheckReport *report,
                               GError **error)
{
    gint64 last_signed = g_ascii_strtoll(anchor->head, NULL, 10);
    gint64 last = g_ascii_strtoll(report->head, NULL, 10);
    g_autofree char *number = g_strndup(anchor->head, strcspn(anchor->head, " "));
    g_autofree char *now = NULL;
    if (!cs_database_get(database, "SELECT entry || ' ' || digest FROM ledger WHERE entry = ?",
                         CS_VALUES(number), &now, error))
        return FALSE;
    if (last < last_signed)
        cs_check_note(report, CS_PROBLEM_REMOVED, last + 1,
                      _("The entries from here to %s, the last that was signed, are missing."),
                      number);
    else if (last_signed > 0 && g_strcmp0(now, anchor->head) != 0)
        cs_check_note(report, CS_PROBLEM_CHANGED, last_signed,
                      _("The chain up to here is not the one that was signed."));
    else
        cs_check_note(report, CS_PROBLEM_INSERTED, last_signed + 1,
                      _("The station's key does not vouch for this entry or any later one."));
    return TRUE;
}

static gboolean check_anchor(CsDatabase *database, const char *data_dir, CsCheckReport *report,
                             GError **error)
{
    if (!(report->head = cs_ledger_head(database, error)))
        return FALSE;
    g_autofree char *path = g_build_filename(data_dir, CS_ANCHOR_FILE, NULL);
    if (g_str_equal(report->head, CS_LEDGER_EMPTY) && !g_file_test(path, G_FILE_TEST_EXISTS))
        return TRUE;
    g_autoptr(GError) failure = NULL;
    if (!report->key)
        report->key = cs_anchor_public_key(data_dir, &failure);
    g_autoptr(CsAnchor) anchor = failure ? NULL : cs_anchor_read(data_dir, report->key, &failure);
    if (!anchor) {
        cs_check_note(report, CS_PROBLEM_ANCHOR, 0, "%s", failure->message);
        return TRUE;
    }
    return cs_anchor_fits(anchor, report->head) || explain_misfit(database, anchor, report, error);
}

static gboolean note_damage(const char *const *row, gpointer report, GError **error)
{
    if (g_strcmp0(row[0], "ok") != 0)
        cs_check_note(report, CS_PROBLEM_DAMAGED, 0, _("The database file is damaged: %s."),
                      row[0]);
    return TRUE;
}

static gboolean check_snapshot(const char *const *row, gpointer report, GError **error)
{
    g_autofree char *digest =
        row[1] ? g_compute_checksum_for_string(G_CHECKSUM_SHA256, row[1], -1) : NULL;
    if (g_strcmp0(digest, row[0]) != 0)
        cs_check_note(report, CS_PROBLEM_SNAPSHOT, 0, _("Snapshot %s was changed."), row[0]);
    return TRUE;
}

static gboolean note_stray(const char *const *row, gpointer report, GError **error)
{
    cs_check_note(report, CS_PROBLEM_INDEX, g_ascii_strtoll(row[0], NULL, 10),
                  _("The table \"%s\" lists %s, which the ledger does not hold."), row[1], row[2]);
    return TRUE;
}

static gboolean check_tables(CsDatabase *database, CsCheckReport *report, GError **error)
{
    const char *strays =
        "SELECT entry, 'records', id FROM records LEFT JOIN ledger USING (entry)"
        "   WHERE kind IS NOT 'record'"
        " UNION ALL SELECT entry, 'documents', number FROM documents LEFT JOIN ledger USING (entry)"
        "   WHERE kind IS NOT 'document'"
        " UNION ALL SELECT 0, 'files', number FROM files"
        "   WHERE number NOT IN (SELECT number FROM documents)";
    return cs_check_entries(database, report, error) &&
           cs_database_each(database, strays, CS_NO_VALUES, note_stray, report, error) &&
           cs_database_each(database, "SELECT digest, body FROM snapshots", CS_NO_VALUES,
                            check_snapshot, report, error) &&
           cs_database_each(database, "PRAGMA integrity_check", CS_NO_VALUES, note_damage, report,
                            error);
}

CsCheckReport *cs_check_records(CsDatabase *database, const char *data_dir, const char *public_key,
                                GError **error)
{
    CsCheckReport *report = cs_shape_new(&cs_check_report_shape);
    report->key = g_strdup(public_key);
    g_autoptr(CsDatabase) frozen = NULL;
    /* Jobs wait only while the anchor is read, so that it is of the same moment as the rest. */
    if (!cs_database_begin(database, error) ||
        !cs_database_end(database,
                         check_anchor(database, data_dir, report, error) &&
                             (frozen = cs_database_freeze(database, error)),
                         error)) {
        cs_check_report_free(report);
        return NULL;
    }
    g_autoptr(GError) failure = NULL;
    if (!check_tables(frozen, report, &failure))
        cs_check_note(report, CS_PROBLEM_DAMAGED, 0, "%s", failure->message);
    report->ok = report->problem_count == 0;
    return report;
}
