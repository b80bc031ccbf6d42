#include "station/jobs/documents.h"

#include "base/error.h"
#include "base/text.h"
#include "certificates/dcc.h"
#include "certificates/logo.h"
#include "certificates/pdf.h"
#include "station/jobs/compose.h"
#include "station/records/issues.h"
#include "station/records/ledger.h"
#include "station/records/store.h"

static char *keep_logo(const CsStation *station, const char *name, GError **error)
{
    g_autofree char *path = g_canonicalize_filename(name, station->data_dir);
    g_autoptr(GBytes) logo = cs_logo_load(path, error);
    g_autofree char *text =
        logo ? g_base64_encode(g_bytes_get_data(logo, NULL), g_bytes_get_size(logo)) : NULL;
    return text ? cs_ledger_keep_snapshot(station->database, text, error) : NULL;
}

CsIssue *cs_documents_new_issue(const CsStation *station, GError **error)
{
    const CsSettings *settings = station->settings;
    g_autoptr(CsIssue) issue = cs_shape_new(&cs_issue_shape);
    g_autoptr(CsSigningKey) key = cs_station_open_key(station, error);
    if (!key)
        return NULL;
    issue->public_key = g_strdup(cs_signing_key_public(key));
    if (settings->documents)
        issue->style = *settings->documents;
    if (settings->laboratory)
        issue->laboratory = cs_shape_copy(&cs_laboratory_shape, settings->laboratory);
    if (settings->laboratory && settings->laboratory->logo &&
        !(issue->logo_digest = keep_logo(station, settings->laboratory->logo, error)))
        return NULL;
    return g_steal_pointer(&issue);
}

gboolean cs_documents_load(const CsStation *station, const char *number, CsIssue **issue,
                           CsRecord **record, GError **error)
{
    *record = NULL;
    if (!cs_store_find_issue(station->database, number, issue, error) ||
        (*issue && !cs_store_find_record(station->database, (*issue)->record, record, error)))
        return FALSE;
    g_autofree char *shown = cs_text_printable(number);
    return *record || cs_fail(error, CS_ERROR_INPUT,
                              _("There is no document %s in %s. Check the number, and --data."),
                              shown, station->data_dir);
}

static gboolean attach_logo(const CsStation *station, const CsIssue *issue, CsDocument *document,
                            GError **error)
{
    g_autofree char *text = NULL;
    if (issue->logo_digest &&
        !cs_ledger_find_snapshot(station->database, issue->logo_digest, &text, error))
        return FALSE;
    gsize size = 0;
    guchar *bytes = text ? g_base64_decode(text, &size) : NULL;
    document->logo = bytes ? g_bytes_new_take(bytes, size) : NULL;
    return TRUE;
}

typedef struct {
    const CsStation *station;
    const CsSigningKey *key;
    const char *number;
    const char *dir;
    const char *stem;
} Folder;

static char *write_signed(const Folder *folder, const char *ending, GBytes *content, GError **error)
{
    g_autofree char *name = g_strconcat(folder->stem, ending, NULL);
    g_autofree char *path = g_build_filename(folder->dir, name, NULL);
    g_autofree char *signature_path = g_strconcat(path, ".minisig", NULL);
    g_autofree char *signature = cs_signature_make(folder->key, content, name);
    g_autoptr(GBytes) signature_bytes = g_bytes_new_static(signature, strlen(signature));
    /* The digest is on record first, so that no file exists which the station would not know. */
    if (!cs_store_add_file(folder->station->database, folder->number, content, error) ||
        !cs_station_write_file(path, content, error) ||
        !cs_station_write_file(signature_path, signature_bytes, error))
        return NULL;
    return g_steal_pointer(&path);
}

gboolean cs_documents_write(const CsStation *station, const char *number, const char *dir,
                            char **pdf, char **dcc, GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_documents_load(station, number, &issue, &record, error))
        return FALSE;
    g_autoptr(CsDocument) document = cs_compose_document(record, issue);
    g_autoptr(CsSigningKey) key = cs_station_open_key(station, error);
    g_autoptr(GBytes) pdf_bytes =
        key && attach_logo(station, issue, document, error) ? cs_pdf_render(document, error) : NULL;
    if (!pdf_bytes)
        return FALSE;
    g_autoptr(GBytes) dcc_bytes = cs_dcc_render(document);
    g_autofree char *month = g_strndup(issue->issued, strlen("2026-12"));
    g_autofree char *place = dir ? g_canonicalize_filename(dir, NULL)
                                 : g_build_filename(station->data_dir, "documents", month, NULL);
    g_autofree char *serial = cs_text_file_name(record->serial ? record->serial : "none");
    g_autofree char *stem =
        g_strconcat(number, "_", serial, record->verdict == CS_VERDICT_FAIL ? "_FAILED" : "", NULL);
    const Folder folder = {station, key, number, place, stem};
    *pdf = write_signed(&folder, ".pdf", pdf_bytes, error);
    *dcc = *pdf ? write_signed(&folder, ".xml", dcc_bytes, error) : NULL;
    return *dcc != NULL;
}

static gboolean add_replacement(const CsStation *station, const CsIssue *old,
                                const CsRecord *record, CsIssue *issue, GError **error)
{
    g_autoptr(CsIssue) latest = NULL;
    if (!cs_store_find_latest_issue(station->database, record->id, &latest, error))
        return FALSE;
    if (!g_str_equal(latest->number, old->number))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Document %s has been replaced already. Replace %s instead."), old->number,
                       latest->number);
    return cs_store_add_issue(station->database, record, issue, error);
}

static gboolean check_optional(const char *text, glong limit, const char *what, GError **error)
{
    return !text || cs_text_check_line(text, limit, what, error);
}

char *cs_documents_replace(const CsStation *station, const char *number,
                           const CsReplacement *change, GError **error)
{
    g_autoptr(CsIssue) old = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_text_check_line(change->operator_name ? change->operator_name : "", 200, "--operator",
                            error) ||
        !cs_text_check_line(change->reason ? change->reason : "", 400, "--reason", error) ||
        !check_optional(change->customer, 200, "--customer", error) ||
        !check_optional(change->customer_address, 400, "--customer-address", error) ||
        !cs_documents_load(station, number, &old, &record, error))
        return NULL;
    g_autoptr(CsIssue) issue = cs_documents_new_issue(station, error);
    if (!issue)
        return NULL;
    issue->replaces = g_strdup(old->number);
    issue->reason = g_strdup(change->reason);
    issue->issued_by = g_strdup(change->operator_name);
    /* A new customer does not inherit the old one's address. */
    const char *old_customer = old->customer ? old->customer : record->customer;
    const char *old_address = old->customer ? old->customer_address : record->customer_address;
    issue->customer = g_strdup(change->customer ? change->customer : old_customer);
    issue->customer_address = g_strdup(
        change->customer || change->customer_address ? change->customer_address : old_address);
    CsDatabase *database = station->database;
    if (!cs_database_begin(database, error) ||
        !cs_database_end(database, add_replacement(station, old, record, issue, error), error))
        return NULL;
    return g_strdup(issue->number);
}
