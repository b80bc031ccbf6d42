#include "station/gui/bench/draft.h"

#include "base/error.h"
#include "base/paths.h"
#include "station/records/log.h"

#define EMPTY_BENCH "{\"source\": {}, \"slots\": [{}]}"

/* Takes `path`. */
static CsDraftFile load_file(char *path, int format, const char *empty)
{
    json_object *json = g_file_test(path, G_FILE_TEST_EXISTS) ? cs_json_load(path, format, NULL)
                                                              : json_tokener_parse(empty);
    return (CsDraftFile){path, json, json ? g_strdup(cs_json_line(json)) : NULL, format};
}

static char *unused_bench_path(const char *data_dir)
{
    char *path = g_build_filename(data_dir, "bench.json", NULL);
    for (int number = 2; g_file_test(path, G_FILE_TEST_EXISTS); number++) {
        g_free(path);
        path = g_strdup_printf("%s/bench-%d.json", data_dir, number);
    }
    return path;
}

static void instrument_free(gpointer data)
{
    CsInstrumentChoice *choice = data;
    cs_definition_free(choice->definition);
    g_free(choice->name);
    g_free(choice);
}

static GPtrArray *load_instruments(const char *data_dir)
{
    GPtrArray *choices = g_ptr_array_new_with_free_func(instrument_free);
    g_auto(GStrv) names = cs_paths_list(CS_CATALOG_INSTRUMENTS, data_dir);
    for (guint i = 0; names[i]; i++) {
        CsDefinition *definition = cs_definition_load(names[i], NULL, data_dir, NULL);
        if (!definition)
            continue;
        const CsInstrumentChoice choice = {g_strdup(names[i]), definition};
        g_ptr_array_add(choices, g_memdup2(&choice, sizeof choice));
    }
    return choices;
}

CsDraft *cs_draft_load(const CsSetup *setup, gboolean new_bench)
{
    const char *data_dir = setup->station->data_dir;
    CsDraft *draft = g_new0(CsDraft, 1);
    draft->bench = load_file(new_bench || !setup->bench_path ? unused_bench_path(data_dir)
                                                             : g_strdup(setup->bench_path),
                             CS_BENCH_FORMAT, EMPTY_BENCH);
    draft->settings =
        load_file(g_build_filename(data_dir, "settings.json", NULL), CS_SETTINGS_FORMAT, "{}");
    draft->instruments = load_instruments(data_dir);
    return draft;
}

static void clear_file(CsDraftFile *file)
{
    g_free(file->path);
    json_object_put(file->json);
    g_free(file->loaded);
}

void cs_draft_free(CsDraft *draft)
{
    if (!draft)
        return;
    clear_file(&draft->bench);
    clear_file(&draft->settings);
    g_ptr_array_unref(draft->instruments);
    g_free(draft);
}

gboolean cs_draft_file_changed(const CsDraftFile *file)
{
    if (!file->json)
        return FALSE;
    g_autoptr(json_object) loaded = json_tokener_parse(file->loaded);
    g_autoptr(json_object) edited = json_tokener_parse(cs_json_line(file->json));
    return !json_object_equal(loaded, edited);
}

char *cs_draft_file_text(const CsDraftFile *file)
{
    g_autoptr(json_object) whole = json_object_new_object();
    json_object_object_add(whole, "format", json_object_new_int(file->format));
    cs_json_merge(whole, file->json);
    const int style =
        JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    return g_strconcat(json_object_to_json_string_ext(whole, style), "\n", NULL);
}

static char *text_if_changed(const CsDraftFile *file)
{
    return cs_draft_file_changed(file) ? cs_draft_file_text(file) : NULL;
}

CsDraftChanges *cs_draft_changes(const CsDraft *draft)
{
    const CsDraftChanges changes = {g_strdup(draft->bench.path), text_if_changed(&draft->bench),
                                    text_if_changed(&draft->settings),
                                    g_strdup(draft->settings.path)};
    return g_memdup2(&changes, sizeof changes);
}

void cs_draft_changes_free(CsDraftChanges *changes)
{
    g_free(changes->bench_path);
    g_free(changes->bench);
    g_free(changes->settings);
    g_free(changes->settings_path);
    g_free(changes);
}

static gboolean check(const CsDraftChanges *changes, const char *data_dir, GError **error)
{
    g_autoptr(CsBench) bench = NULL;
    if (changes->bench &&
        !(bench = cs_bench_parse(changes->bench, changes->bench_path, data_dir, error)))
        return FALSE;
    if (!changes->settings)
        return TRUE;
    CsSettings *settings = cs_shape_from_text(&cs_settings_shape, changes->settings,
                                              CS_SETTINGS_FORMAT, changes->settings_path, error);
    gboolean valid = settings && cs_settings_check(settings, changes->settings_path, error);
    cs_shape_free(&cs_settings_shape, settings);
    return valid;
}

/* The entry in the ledger stands only if the file was written. */
static gboolean save_file(CsDatabase *database, const char *who, const char *what, const char *path,
                          const char *text, GError **error)
{
    if (!text)
        return TRUE;
    g_autofree char *detail = g_strjoin("\n", path, text, NULL);
    return cs_database_begin(database, error) &&
           cs_database_end(database,
                           cs_log_event(database, who, what, detail, error) &&
                               g_file_set_contents(path, text, -1, error),
                           error);
}

gboolean cs_draft_save(const CsDraftChanges *changes, const CsStation *station, const char *who,
                       GError **error)
{
    return check(changes, station->data_dir, error) &&
           save_file(station->database, who, "bench-saved", changes->bench_path, changes->bench,
                     error) &&
           save_file(station->database, who, "settings-saved", changes->settings_path,
                     changes->settings, error);
}
