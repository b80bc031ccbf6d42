#include "station/gui/model/setup.h"

#include "base/paths.h"
#include "station/folder/view.h"
#include "station/plant/mirror.h"

static void choice_free(gpointer data)
{
    CsProfileChoice *choice = data;
    cs_profile_free(choice->profile);
    g_free(choice->name);
    g_free(choice);
}

static GPtrArray *load_profiles(const char *data_dir)
{
    GPtrArray *choices = g_ptr_array_new_with_free_func(choice_free);
    g_auto(GStrv) names = cs_paths_list(CS_CATALOG_PROFILES, data_dir);
    for (guint i = 0; names[i]; i++) {
        CsProfileChoice *choice = g_new0(CsProfileChoice, 1);
        choice->name = g_strdup(names[i]);
        choice->profile = cs_profile_load(names[i], data_dir, NULL);
        g_ptr_array_add(choices, choice);
    }
    return choices;
}

CsSetup *cs_setup_open(const char *data_dir, const char *bench_path, GError **error)
{
    g_autoptr(CsSetup) setup = g_atomic_rc_box_new0(CsSetup);
    if (!(setup->station = cs_station_open(data_dir, error)) ||
        !(setup->reader = cs_database_open(cs_database_path(setup->station->database), error)) ||
        (setup->station->settings->plant && !(setup->mirror = cs_mirror_new(error))))
        return NULL;
    setup->profiles = load_profiles(setup->station->data_dir);
    if (bench_path) {
        setup->bench_path = g_canonicalize_filename(bench_path, NULL);
        setup->bench =
            cs_bench_load(setup->bench_path, setup->station->data_dir, &setup->bench_error);
    }
    return g_steal_pointer(&setup);
}

CsSetup *cs_setup_ref(CsSetup *setup)
{
    return g_atomic_rc_box_acquire(setup);
}

static void setup_clear(gpointer data)
{
    CsSetup *setup = data;
    g_clear_error(&setup->bench_error);
    cs_bench_free(setup->bench);
    g_free(setup->bench_path);
    g_clear_pointer(&setup->profiles, g_ptr_array_unref);
    cs_database_free(setup->mirror);
    cs_database_free(setup->reader);
    cs_station_free(setup->station);
}

void cs_setup_unref(CsSetup *setup)
{
    g_atomic_rc_box_release_full(setup, setup_clear);
}

CsDatabase *cs_setup_read_plant(const CsSetup *setup, GCancellable *stop, char **warning)
{
    CsStation station = *setup->station;
    station.database = setup->reader;
    g_autoptr(CsView) view = cs_view_new(&station, stop);
    gboolean seen = cs_view_fill(view, setup->mirror, NULL);
    *warning = g_steal_pointer(&view->warning);
    return seen ? setup->mirror : NULL;
}

guint cs_setup_slot_count(const CsSetup *setup)
{
    return setup->bench ? setup->bench->slots->len : 0;
}

const CsProfileChoice *cs_setup_find_profile(const CsSetup *setup, const char *name)
{
    for (guint i = 0; name && i < setup->profiles->len; i++) {
        const CsProfileChoice *choice = setup->profiles->pdata[i];
        if (g_ascii_strcasecmp(choice->name, name) == 0)
            return choice;
    }
    return NULL;
}
