/* A document's files: found as they were issued, or else made from the database. */
#include "station/documents/documents.h"

#include "base/error.h"
#include "base/text.h"
#include "certificates/dcc.h"
#include "certificates/pades.h"
#include "certificates/pdf.h"
#include "station/documents/compose.h"
#include "station/plant/mirror.h"
#include "station/records/anchor.h"
#include "station/records/check.h"
#include "station/records/issues.h"
#include "station/records/ledger.h"

#include <errno.h>
#include <glib/gstdio.h>

#define FILE_LIMIT ((gsize)16 * 1024 * 1024)

enum {
    DCC,
    PDF,
    KIND_COUNT
};

typedef struct {
    const CsStation *station;
    CsIssue *issue;
    CsRecord *record;
    gboolean draft;
    char *usual_dir;
    char *names[KIND_COUNT];
    GBytes *contents[KIND_COUNT];
    gboolean known[KIND_COUNT]; /* these very bytes were on record before */
    char *unsigned_digest;      /* of a PDF whose signature is new */
    CsPdfSignature signature;
} Files;

static void files_clear(Files *files)
{
    cs_issue_free(files->issue);
    cs_record_free(files->record);
    g_free(files->usual_dir);
    for (guint i = 0; i < KIND_COUNT; i++) {
        g_free(files->names[i]);
        g_bytes_unref(files->contents[i]);
    }
    g_free(files->unsigned_digest);
    cs_pdf_signature_clear(&files->signature);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Files, files_clear)

static gboolean name_files(const char *number, Files *files, GError **error)
{
    const CsStation *station = files->station;
    if (!cs_documents_load(station, number, &files->issue, &files->record, error) ||
        !cs_check_document(station->database, number, error))
        return FALSE;
    const CsRecord *record = files->record;
    files->draft = files->issue->authority == CS_AUTHORITY_AWAITED;
    g_autofree char *month = g_strndup(files->issue->issued, strlen("2026-12"));
    g_autofree char *serial = cs_text_file_name(record->serial ? record->serial : "none");
    g_autofree char *stem =
        g_strconcat(number, "_", serial, record->verdict == CS_VERDICT_FAIL ? "_FAILED" : "",
                    files->draft ? "_UNRELEASED" : "", NULL);
    files->usual_dir = g_build_filename(station->data_dir, "documents", month, NULL);
    files->names[PDF] = g_strconcat(stem, ".pdf", NULL);
    files->names[DCC] = g_strconcat(stem, ".xml", NULL);
    return TRUE;
}

static gboolean is_issued(const Files *files, GBytes *content)
{
    g_autofree char *number = NULL;
    gboolean draft = FALSE;
    return content &&
           cs_store_find_file(files->station->database, content, &number, &draft, NULL) &&
           g_strcmp0(number, files->issue->number) == 0 && draft == files->draft;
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

static gboolean take_signature(const char *const *row, gpointer signature, GError **error)
{
    *(CsPdfSignature *)signature = (CsPdfSignature){g_strdup(row[0]), g_strdup(row[1])};
    return TRUE;
}

/* A signature is made once and kept, so that a copy has the same bytes after the key has gone. */
static GBytes *seal(Files *files, GBytes *pdf, GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, pdf);
    g_autofree char *name = g_strconcat(files->issue->number, ".xml", NULL);
    if (!cs_database_each(files->station->database,
                          "SELECT at, contents FROM signatures WHERE digest = ?", CS_VALUES(digest),
                          take_signature, &files->signature, error))
        return NULL;
    if (files->signature.contents) {
        g_autoptr(GBytes) again =
            cs_pades_seal(pdf, name, files->contents[DCC], NULL, &files->signature, error);
        if (!again || is_issued(files, again))
            return g_steal_pointer(&again);
        cs_pdf_signature_clear(&files->signature);
    }
    g_autoptr(CsPdfKey) key = cs_station_open_pdf_key(files->station, error);
    files->signature.at = cs_record_now();
    files->unsigned_digest = g_steal_pointer(&digest);
    return key ? cs_pades_seal(pdf, name, files->contents[DCC], key, &files->signature, error)
               : NULL;
}

/* The digests are on record first, so that no file exists which the station would not know. */
static gboolean enter(const Files *files, GError **error)
{
    CsDatabase *database = files->station->database;
    if ((files->draft || files->known[DCC]) && files->known[PDF])
        return TRUE;
    if (cs_database_is_for_reading(database))
        return cs_fail(error, CS_ERROR_STORAGE,
                       _("The files of %s have to be made again. Run \"calstation certificate "
                         "copy\" where the data folder can be written."),
                       files->issue->number);
    if (!cs_database_begin(database, error))
        return FALSE;
    gboolean ok = !files->unsigned_digest ||
                  cs_database_run(database, "INSERT OR IGNORE INTO signatures VALUES (?, ?, ?)",
                                  CS_VALUES(files->unsigned_digest, files->signature.at,
                                            files->signature.contents),
                                  error);
    for (guint i = files->draft ? PDF : DCC; ok && i < KIND_COUNT; i++)
        ok = cs_store_add_file(database, files->issue->number, files->contents[i], files->draft,
                               error);
    return cs_database_end(database, ok, error);
}

static gboolean render_missing(Files *files, GError **error)
{
    const CsStation *station = files->station;
    g_autoptr(CsDocument) document = cs_compose_document(files->record, files->issue, station->map);
    if (!cs_anchor_check(station->database, station->data_dir, error) ||
        !attach_logo(station, files->issue, document, error))
        return FALSE;
    if (!files->contents[DCC] && !files->draft)
        files->contents[DCC] = cs_dcc_render(document);
    if (!files->contents[PDF]) {
        g_autoptr(GBytes) pdf = cs_pdf_render(document, error);
        if (!pdf ||
            !(files->contents[PDF] = files->draft ? g_bytes_ref(pdf) : seal(files, pdf, error)))
            return FALSE;
    }
    for (guint i = 0; i < KIND_COUNT; i++)
        files->known[i] = is_issued(files, files->contents[i]);
    return enter(files, error);
}

static gboolean gather(const char *number, Files *files, GError **error)
{
    if (!name_files(number, files, error))
        return FALSE;
    for (guint i = 0; i < KIND_COUNT; i++) {
        g_autofree char *path = g_build_filename(files->usual_dir, files->names[i], NULL);
        g_autoptr(GBytes) content = cs_text_read_bytes(path, FILE_LIMIT, NULL);
        files->known[i] = is_issued(files, content);
        files->contents[i] = files->known[i] ? g_steal_pointer(&content) : NULL;
    }
    return ((files->draft || files->known[DCC]) && files->known[PDF]) ||
           render_missing(files, error);
}

/* The signature beside the issued file if it holds, so that a copy needs no secret key. */
static GBytes *sign(const Files *files, guint kind, GBytes *content, GError **error)
{
    g_autofree char *path =
        g_strconcat(files->usual_dir, "/", files->names[kind], ".minisig", NULL);
    g_autofree char *text = cs_text_read_file(path, NULL);
    if (text && cs_signature_check(files->issue->public_key, content, text) == CS_SIGNATURE_GOOD)
        return g_bytes_new(text, strlen(text));
    g_autoptr(CsSigningKey) key = cs_station_open_key(files->station, error);
    char *signature = key ? cs_signature_make(key, content, files->names[kind]) : NULL;
    return signature ? g_bytes_new_take(signature, strlen(signature)) : NULL;
}

/* A stranger under the same name is a damaged file or another ledger's document. Neither is lost.
 */
static gboolean move_aside(const char *path, GBytes *stranger, GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, stranger);
    g_autofree char *aside = g_strdup_printf("%s.other-%.8s", path, digest);
    g_autofree char *signature = g_strconcat(path, ".minisig", NULL);
    g_autofree char *signature_aside = g_strconcat(aside, ".minisig", NULL);
    return (g_rename(path, aside) == 0 &&
            (g_rename(signature, signature_aside) == 0 || errno == ENOENT)) ||
           cs_fail(error, CS_ERROR_STORAGE, "%s: %s.", path, g_strerror(errno));
}

static char *write_one(const Files *files, guint kind, const char *dir, GError **error)
{
    g_autofree char *path = g_build_filename(dir, files->names[kind], NULL);
    g_autofree char *signature_path = g_strconcat(path, ".minisig", NULL);
    g_autoptr(GBytes) there = cs_text_read_bytes(path, FILE_LIMIT, NULL);
    gboolean stays = is_issued(files, there);
    if (!stays && ((there && !move_aside(path, there, error)) ||
                   !cs_station_write_file(path, files->contents[kind], error)))
        return NULL;
    if (files->draft || (stays && g_file_test(signature_path, G_FILE_TEST_EXISTS)))
        return g_steal_pointer(&path);
    g_autoptr(GBytes) signature = sign(files, kind, stays ? there : files->contents[kind], error);
    return signature && cs_station_write_file(signature_path, signature, error)
               ? g_steal_pointer(&path)
               : NULL;
}

gboolean cs_documents_write(const CsStation *station, const char *number, const char *dir,
                            char **pdf, char **dcc, GError **error)
{
    g_auto(Files) files = {station};
    if (!gather(number, &files, error))
        return FALSE;
    g_autofree char *place = dir ? g_canonicalize_filename(dir, NULL) : g_strdup(files.usual_dir);
    *dcc = NULL;
    return (*pdf = write_one(&files, PDF, place, error)) &&
           (files.draft || (*dcc = write_one(&files, DCC, place, error)));
}

GHashTable *cs_documents_files(const CsStation *station, const char *number, GError **error)
{
    g_auto(Files) files = {station};
    if (!gather(number, &files, error))
        return NULL;
    g_autoptr(GHashTable) table =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    for (guint i = files.draft ? PDF : DCC; i < KIND_COUNT; i++) {
        g_hash_table_insert(table, g_strdup(files.names[i]), g_bytes_ref(files.contents[i]));
        GBytes *signature = files.draft ? NULL : sign(&files, i, files.contents[i], error);
        if (signature)
            g_hash_table_insert(table, g_strconcat(files.names[i], ".minisig", NULL), signature);
        else if (!files.draft)
            return NULL;
    }
    return g_steal_pointer(&table);
}

gboolean cs_documents_save(GHashTable *files, const char *dir, char **pdf, char **dcc,
                           GError **error)
{
    g_autoptr(GList) names = g_list_sort(g_hash_table_get_keys(files), (GCompareFunc)strcmp);
    for (const GList *name = names; name; name = name->next) {
        g_autofree char *plain = g_path_get_basename(name->data);
        g_autofree char *place = g_canonicalize_filename(dir, NULL);
        g_autofree char *path = g_build_filename(place, plain, NULL);
        g_autoptr(GBytes) there = cs_text_read_bytes(path, FILE_LIMIT, NULL);
        GBytes *content = g_hash_table_lookup(files, name->data);
        if ((there && !g_bytes_equal(there, content) && !move_aside(path, there, error)) ||
            !cs_station_write_file(path, content, error))
            return FALSE;
        char **result = g_str_has_suffix(path, ".pdf") ? pdf : dcc;
        if (!g_str_has_suffix(path, ".minisig") && !*result)
            *result = g_steal_pointer(&path);
    }
    return TRUE;
}

GHashTable *cs_documents_fetch(CsView *view, const char *number, GError **error)
{
    g_autoptr(CsIssue) own = NULL;
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_store_find_issue(view->own->database, number, &own, error))
        return NULL;
    if (own)
        return cs_documents_files(view->own, number, error);
    return cs_documents_load(&view->station, number, &issue, &record, error)
               ? cs_plant_fetch_files(view->plant, number, issue->record, error)
               : NULL;
}

gboolean cs_documents_copy(CsView *view, const char *number, const char *dir, char **pdf,
                           char **dcc, GError **error)
{
    g_autoptr(CsIssue) own = NULL;
    if (!cs_store_find_issue(view->own->database, number, &own, error))
        return FALSE;
    if (own)
        return cs_documents_write(view->own, number, dir, pdf, dcc, error);
    g_autofree char *usual = g_build_filename(view->own->data_dir, "documents", "plant", NULL);
    g_autoptr(GHashTable) files = cs_documents_fetch(view, number, error);
    return files && cs_documents_save(files, dir ? dir : usual, pdf, dcc, error);
}
