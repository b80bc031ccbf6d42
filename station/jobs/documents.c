#include "station/jobs/documents.h"

#include "base/error.h"
#include "base/text.h"
#include "certificates/pdf.h"
#include "station/jobs/compose.h"
#include "station/records/store.h"

#include <errno.h>

CsIssue *cs_documents_new_issue(const CsStation *station)
{
    CsIssue *issue = cs_shape_new(&cs_issue_shape);
    if (station->settings->laboratory)
        issue->laboratory = cs_shape_copy(&cs_laboratory_shape, station->settings->laboratory);
    return issue;
}

/* The number makes the name unique; the serial is there for people, and only as far as is safe. */
static char *file_stem(const CsRecord *record, const CsIssue *issue)
{
    g_autofree char *serial = g_strdup(record->serial ? record->serial : "none");
    g_strcanon(serial, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-", '_');
    return g_strconcat(issue->number, "_", serial,
                       record->verdict == CS_VERDICT_FAIL ? "_FAILED" : "", NULL);
}

static char *write_file(const char *dir, const char *stem, const char *ending, GBytes *content,
                        GError **error)
{
    g_autofree char *path = g_strconcat(dir, "/", stem, ending, NULL);
    g_autoptr(GError) failure = NULL;
    if (g_mkdir_with_parents(dir, 0777) != 0)
        cs_fail(error, CS_ERROR_STORAGE, _("%s: the folder cannot be made: %s."), dir,
                g_strerror(errno));
    else if (!g_file_set_contents(path, g_bytes_get_data(content, NULL),
                                  (gssize)g_bytes_get_size(content), &failure))
        cs_fail(error, CS_ERROR_STORAGE, "%s.", failure->message);
    else
        return g_steal_pointer(&path);
    return NULL;
}

gboolean cs_documents_write(const CsStation *station, const char *number, const char *dir,
                            char **pdf, char **dcc, GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_store_find_issue(station->database, number, &issue, error) ||
        (issue && !cs_store_find_record(station->database, issue->record, &record, error)))
        return FALSE;
    g_autofree char *shown = cs_text_printable(number);
    if (!record)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("There is no document %s in %s. Check the number, and --data."), shown,
                       station->data_dir);
    g_autofree char *month = g_strndup(issue->issued, strlen("2026-12"));
    g_autofree char *folder = dir ? g_canonicalize_filename(dir, NULL)
                                  : g_build_filename(station->data_dir, "documents", month, NULL);
    g_autofree char *stem = file_stem(record, issue);
    g_autoptr(CsDocument) document = cs_compose_document(record, issue);
    g_autoptr(GBytes) bytes = cs_pdf_render(document, error);
    *dcc = NULL;
    *pdf = bytes ? write_file(folder, stem, ".pdf", bytes, error) : NULL;
    return *pdf != NULL;
}
