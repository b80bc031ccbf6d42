#include "station/service/rebuild.h"

#include "base/text.h"
#include "station/documents/documents.h"
#include "station/plant/mirror.h"
#include "station/plant/schema.h"
#include "station/records/anchor.h"
#include "station/records/changes.h"
#include "station/records/ledger.h"
#include "station/records/store.h"
#include "station/service/sync.h"

#include <errno.h>
#include <glib/gstdio.h>

/* From the station's last entry back to the first, through any earlier selves that it was restored
 * from. */
#define CHAIN                                                                                      \
    "CREATE TEMP TABLE chain AS WITH RECURSIVE back AS ("                                          \
    "   (SELECT digest, previous, position FROM calstation.entries e JOIN calstation.stations s "  \
    "ON s.id = station"                                                                            \
    "    WHERE $1 IN (s.id, s.name) ORDER BY s.received DESC, position DESC LIMIT 1)"              \
    "   UNION ALL SELECT e.digest, e.previous, e.position FROM calstation.entries e JOIN back ON " \
    "e.digest = back.previous)"                                                                    \
    " TABLE back"

typedef struct {
    const CsRebuild *request;
    CsPlant *plant;
    const CsStation *station;
    GPtrArray *notes;
    GHashTable *setup; /* "kind name" → the digest of its latest snapshot */
} Work;

static gboolean copy_entries(const Work *work, GError **error)
{
    CsDatabase *database = work->station->database;
    for (g_autofree char *after = g_strdup("0");;) {
        g_autoptr(PGresult) found = cs_plant_query(
            work->plant,
            "SELECT c.position, kind, body, digest FROM chain c JOIN calstation.entries USING "
            "(digest)"
            " WHERE c.position BETWEEN $1::bigint + 1 AND $1::bigint + 500 ORDER BY 1",
            CS_VALUES(after), error);
        if (!found || PQntuples(found) == 0)
            return found != NULL;
        for (int i = 0; i < PQntuples(found); i++) {
            const char *row[] = {PQgetvalue(found, i, 0), PQgetvalue(found, i, 1),
                                 PQgetvalue(found, i, 2), PQgetvalue(found, i, 3)};
            if (!cs_database_run(database, "INSERT INTO ledger VALUES (?, ?, ?, ?)",
                                 (CsValues){row, G_N_ELEMENTS(row)}, error) ||
                !cs_store_index_entry(database, row[0], row[1], row[2], error))
                return FALSE;
        }
        g_free(after);
        after = g_strdup(PQgetvalue(found, PQntuples(found) - 1, 0));
    }
}

static gboolean copy_rows(const Work *work, const char *from, const char *into, GError **error)
{
    g_autofree char *sql = g_strdup_printf("SELECT coalesce(json_agg(t), '[]') FROM (%s) t", from);
    g_autofree char *rows = cs_plant_get(work->plant, sql, CS_NO_VALUES, error);
    return rows && cs_database_run(work->station->database, into, CS_VALUES(rows), error);
}

static gboolean copy_tables(const Work *work, GError **error)
{
    return copy_rows(work, "TABLE calstation.snapshots",
                     "INSERT INTO snapshots (digest, body) SELECT value ->> 'digest', value ->> "
                     "'body' FROM json_each(?)",
                     error) &&
           copy_rows(work,
                     "SELECT * FROM calstation.claims WHERE station IN (SELECT station FROM chain "
                     "JOIN calstation.entries USING (digest))",
                     "INSERT OR IGNORE INTO claims (serial, state, record)"
                     " SELECT value ->> 'serial', value ->> 'state', value ->> 'record' FROM "
                     "json_each(?)",
                     error) &&
           cs_database_run(work->station->database,
                           "INSERT INTO serials SELECT serial, state, datetime() FROM claims",
                           CS_NO_VALUES, error);
}

static gboolean copy_files(const char *const *row, gpointer user_data, GError **error)
{
    const Work *work = user_data;
    g_autoptr(GError) failure = NULL;
    g_autoptr(GHashTable) files = cs_plant_fetch_files(work->plant, row[0], row[1], &failure);
    /* Those that were never sent can be made from their records. */
    if (!files)
        return cs_error_is(failure, CS_ERROR_INPUT) || cs_fail_with(error, &failure);
    g_autofree char *month = cs_text_file_name(row[2]);
    g_autofree char *dir = g_build_filename(work->station->data_dir, "documents", month, NULL);
    g_autofree char *pdf = NULL;
    g_autofree char *dcc = NULL;
    GHashTableIter each;
    g_hash_table_iter_init(&each, files);
    for (gpointer name = NULL, bytes = NULL; g_hash_table_iter_next(&each, &name, &bytes);) {
        if (!g_str_has_suffix(name, ".minisig") &&
            !cs_store_add_file(work->station->database, row[0], bytes, FALSE, error))
            return FALSE;
    }
    return cs_documents_save(files, dir, &pdf, &dcc, error);
}

static void note_setup(gint64 entry, json_object *event, gpointer user_data)
{
    const char *what = json_object_get_string(json_object_object_get(event, "what"));
    const char *detail = json_object_get_string(json_object_object_get(event, "detail"));
    const char *digest = cs_changes_snapshot_of(what, detail);
    const char *const kinds[] = {"settings", "bench", "profile", "register-map", "instrument"};
    for (gsize i = 0; digest && i < G_N_ELEMENTS(kinds); i++) {
        g_autofree char *name = g_strndup(detail, strcspn(detail, ":;"));
        g_autofree char *plain = cs_text_file_name(g_strdelimit(name, "/", '_'));
        if (g_str_has_prefix(what, kinds[i]))
            g_hash_table_insert(((Work *)user_data)->setup,
                                i == 0 ? g_strdup(kinds[0])
                                       : g_strconcat(kinds[i], "-", plain, ".json", NULL),
                                g_strdup(digest));
    }
}

/* The logo and a company's key were files of their own. */
static gboolean write_settings(const Work *work, const char *text, GError **error)
{
    g_autoptr(json_object) settings = json_tokener_parse(text ? text : "{\"format\": 1}");
    json_object *plant = json_object_object_get(settings, "plant");
    json_object *laboratory = json_object_object_get(settings, "laboratory");
    if (json_object_object_get(settings, "signing") || json_object_object_get(laboratory, "logo"))
        g_ptr_array_add(work->notes, g_strdup(_("The files that settings.json names, such as the "
                                                "logo, have to be put back by hand.")));
    if (!plant)
        json_object_object_add(settings, "plant", plant = json_object_new_object());
    json_object_object_add(plant, "connection", cs_json_text(work->request->connection));
    g_autofree char *path = g_build_filename(work->station->data_dir, "settings.json", NULL);
    return cs_station_write_text(
        path,
        json_object_to_json_string_ext(settings,
                                       JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_NOSLASHESCAPE),
        error);
}

static gboolean write_setup(Work *work, GError **error)
{
    CsDatabase *database = work->station->database;
    g_autofree char *settings = NULL;
    if (!cs_changes_each_event(database, note_setup, work, error) ||
        !cs_ledger_find_snapshot(database, g_hash_table_lookup(work->setup, "settings"), &settings,
                                 error))
        return FALSE;
    g_hash_table_remove(work->setup, "settings");
    GHashTableIter each;
    g_hash_table_iter_init(&each, work->setup);
    for (gpointer name = NULL, digest = NULL; g_hash_table_iter_next(&each, &name, &digest);) {
        g_autofree char *path = g_build_filename(work->station->data_dir, "last-used", name, NULL);
        g_autofree char *text = NULL;
        if (!cs_ledger_find_snapshot(database, digest, &text, error) ||
            (text && !cs_station_write_text(path, text, error)))
            return FALSE;
    }
    g_ptr_array_add(work->notes,
                    g_strdup(_("The benches and profiles that it last used are in last-used/. It "
                               "has new keys in keys/: publish them.")));
    return write_settings(work, settings, error);
}

static gboolean fill(const CsRebuild *request, CsPlant *plant, const char *dir, GPtrArray *notes,
                     GError **error)
{
    g_autoptr(CsStation) station = cs_station_open(dir, error);
    g_autoptr(GHashTable) setup = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autofree char *reason =
        g_strconcat("rebuilt from the plant's copy of ", request->station, NULL);
    Work work = {request, plant, station, notes, setup};
    return station && cs_database_begin(station->database, error) &&
           cs_database_end(station->database,
                           copy_entries(&work, error) && copy_tables(&work, error) &&
                               cs_database_each(station->database,
                                                "SELECT number, record, substr(body ->> 'issued', "
                                                "1, 7) FROM documents JOIN ledger USING (entry)",
                                                CS_NO_VALUES, copy_files, &work, error),
                           error) &&
           write_setup(&work, error) &&
           cs_anchor_renew(station->database, dir, request->who, reason, error);
}

gboolean cs_rebuild(const CsRebuild *request, GPtrArray *notes, GError **error)
{
    g_autofree char *dir = g_canonicalize_filename(request->data_dir, NULL);
    g_autoptr(GDir) there = g_dir_open(dir, 0, NULL);
    if (there && g_dir_read_name(there))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s is not empty, and a rebuild overwrites nothing. Name a new folder."),
                       dir);
    g_autoptr(CsPlant) plant =
        cs_plant_connect(request->connection, CS_PLANT_NO_LIMIT, NULL, error);
    g_autofree char *id = plant ? cs_plant_identify(plant, error) : NULL;
    guint entries = 0;
    if (!id || !cs_plant_run(plant, CHAIN, CS_VALUES(request->station), &entries, error) ||
        !cs_plant_script(plant, "CREATE INDEX ON chain (position)", error))
        return FALSE;
    if (entries == 0) {
        g_autofree char *names =
            cs_plant_get(plant, "SELECT string_agg(DISTINCT name, ', ') FROM calstation.stations",
                         CS_NO_VALUES, error);
        return names &&
               cs_fail(error, CS_ERROR_INPUT,
                       _("The plant has no entries of that station. Give --station one of: %s."),
                       names);
    }
    /* Half a ledger must not pass for a station. */
    g_autofree char *stem = g_strconcat(dir, ".unfinished-XXXXXX", NULL);
    g_autofree char *parent = g_path_get_dirname(dir);
    if (g_mkdir_with_parents(parent, 0777) != 0 || !g_mkdtemp_full(stem, 0777))
        return cs_fail(error, CS_ERROR_STORAGE, _("%s: the folder cannot be made: %s."), dir,
                       g_strerror(errno));
    if (!fill(request, plant, stem, notes, error))
        return FALSE;
    if (g_rename(stem, dir) != 0)
        return cs_fail(error, CS_ERROR_STORAGE, "%s → %s: %s.", stem, dir, g_strerror(errno));
    g_autoptr(CsStation) station = cs_station_open(dir, error);
    g_autoptr(CsSyncReport) report = station ? cs_sync_run(station, FALSE, error) : NULL;
    return report != NULL;
}
