#include "station/documents/documents.h"

#include "base/error.h"
#include "base/text.h"
#include "certificates/dcc.h"
#include "certificates/logo.h"
#include "certificates/pdf.h"
#include "station/documents/compose.h"
#include "station/folder/plant-access.h"
#include "station/records/issues.h"
#include "station/records/ledger.h"
#include "station/records/store.h"

#define FILE_LIMIT ((gsize)16 * 1024 * 1024)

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

enum {
    PDF,
    DCC,
    KIND_COUNT
};

/* The files of one document. */
typedef struct {
    CsIssue *issue;
    CsRecord *record;
    CsSigningKey *key;
    char *usual_dir;
    char *names[KIND_COUNT];
    GBytes *contents[KIND_COUNT];
} Files;

static void files_clear(Files *files)
{
    cs_issue_free(files->issue);
    cs_record_free(files->record);
    g_clear_pointer(&files->key, cs_signing_key_free);
    g_free(files->usual_dir);
    for (guint i = 0; i < KIND_COUNT; i++) {
        g_free(files->names[i]);
        g_bytes_unref(files->contents[i]);
    }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Files, files_clear)

static gboolean name_files(const CsStation *station, const char *number, Files *files,
                           GError **error)
{
    if (!cs_documents_load(station, number, &files->issue, &files->record, error) ||
        !(files->key = cs_station_open_key(station, error)))
        return FALSE;
    const CsRecord *record = files->record;
    g_autofree char *month = g_strndup(files->issue->issued, strlen("2026-12"));
    g_autofree char *serial = cs_text_file_name(record->serial ? record->serial : "none");
    g_autofree char *stem =
        g_strconcat(number, "_", serial, record->verdict == CS_VERDICT_FAIL ? "_FAILED" : "", NULL);
    files->usual_dir = g_build_filename(station->data_dir, "documents", month, NULL);
    files->names[PDF] = g_strconcat(stem, ".pdf", NULL);
    files->names[DCC] = g_strconcat(stem, ".xml", NULL);
    return TRUE;
}

/* Makes those that have no content yet. */
static gboolean render_files(const CsStation *station, Files *files, GError **error)
{
    g_autoptr(CsDocument) document = cs_compose_document(files->record, files->issue);
    if (!attach_logo(station, files->issue, document, error))
        return FALSE;
    for (guint i = 0; i < KIND_COUNT; i++) {
        if (files->contents[i])
            continue;
        files->contents[i] = i == PDF ? cs_pdf_render(document, error) : cs_dcc_render(document);
        /* The digest is on record first, so that no file exists which the station would not know.
         */
        if (!files->contents[i] ||
            !cs_store_add_file(station->database, files->issue->number, files->contents[i], error))
            return FALSE;
    }
    return TRUE;
}

static GBytes *sign(const Files *files, guint kind)
{
    char *signature = cs_signature_make(files->key, files->contents[kind], files->names[kind]);
    return g_bytes_new_take(signature, strlen(signature));
}

static char *write_signed(const Files *files, guint kind, const char *dir, GError **error)
{
    g_autofree char *path = g_build_filename(dir, files->names[kind], NULL);
    g_autofree char *signature_path = g_strconcat(path, ".minisig", NULL);
    g_autoptr(GBytes) signature = sign(files, kind);
    if (!cs_station_write_file(path, files->contents[kind], error) ||
        !cs_station_write_file(signature_path, signature, error))
        return NULL;
    return g_steal_pointer(&path);
}

gboolean cs_documents_write(const CsStation *station, const char *number, const char *dir,
                            char **pdf, char **dcc, GError **error)
{
    g_auto(Files) files = {0};
    if (!name_files(station, number, &files, error) || !render_files(station, &files, error))
        return FALSE;
    g_autofree char *place = dir ? g_canonicalize_filename(dir, NULL) : g_strdup(files.usual_dir);
    *pdf = write_signed(&files, PDF, place, error);
    *dcc = *pdf ? write_signed(&files, DCC, place, error) : NULL;
    return *dcc != NULL;
}

static GBytes *read_if_genuine(const CsStation *station, const Files *files, guint kind)
{
    g_autofree char *path = g_build_filename(files->usual_dir, files->names[kind], NULL);
    g_autoptr(GBytes) content = cs_text_read_bytes(path, FILE_LIMIT, NULL);
    g_autofree char *number = NULL;
    if (content)
        cs_store_find_file(station->database, content, &number, NULL);
    return g_strcmp0(number, files->issue->number) == 0 ? g_steal_pointer(&content) : NULL;
}

GHashTable *cs_documents_files(const CsStation *station, const char *number, GError **error)
{
    g_auto(Files) files = {0};
    if (!name_files(station, number, &files, error))
        return NULL;
    for (guint i = 0; i < KIND_COUNT; i++)
        files.contents[i] = read_if_genuine(station, &files, i);
    if ((!files.contents[PDF] || !files.contents[DCC]) && !render_files(station, &files, error))
        return NULL;
    GHashTable *table =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    for (guint i = 0; i < KIND_COUNT; i++) {
        g_hash_table_insert(table, g_strdup(files.names[i]), g_bytes_ref(files.contents[i]));
        g_hash_table_insert(table, g_strconcat(files.names[i], ".minisig", NULL), sign(&files, i));
    }
    return table;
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
    return cs_store_add_issue(station->database, cs_station_number_source(station), record, issue,
                              error);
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
    CsSeries series = cs_series_of_documents(record->simulated, cs_verdict_is_good(record->verdict),
                                             cs_series_this_year());
    if (!cs_station_secure_numbers(station, &series, 1, NULL, error) ||
        !cs_database_begin(database, error) ||
        !cs_database_end(database, add_replacement(station, old, record, issue, error), error))
        return NULL;
    cs_station_start_sync(station);
    return g_strdup(issue->number);
}
