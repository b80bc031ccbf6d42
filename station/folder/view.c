#include "station/folder/view.h"

#include "station/plant/mirror.h"
#include "station/plant/orders.h"
#include "station/plant/schema.h"
#include "station/plant/status.h"

static gboolean lose_plant(CsView *view, const GError *failure)
{
    g_clear_pointer(&view->plant, cs_plant_free);
    view->warning = g_strdup_printf(
        _("The plant could not be reached, so this covers only this station's records. %s"),
        failure->message);
    return FALSE;
}

CsView *cs_view_new(const CsStation *station, GCancellable *stop)
{
    const CsPlantSettings *settings = station->settings->plant;
    CsView *view = g_memdup2(&(CsView){*station, station}, sizeof(CsView));
    g_autoptr(GError) failure = NULL;
    view->plant =
        settings ? cs_plant_connect(settings->connection, settings->wait_s, stop, &failure) : NULL;
    g_autofree char *id = view->plant ? cs_plant_identify(view->plant, &failure) : NULL;
    if (id)
        cs_plant_lift_limit(view->plant);
    else if (failure)
        lose_plant(view, failure);
    return view;
}

void cs_view_free(CsView *view)
{
    if (view->station.database != view->own->database)
        cs_database_free(view->station.database);
    g_clear_pointer(&view->plant, cs_plant_free);
    g_free(view->warning);
    g_free(view);
}

gboolean cs_view_fill(CsView *view, CsDatabase *mirror, const GPtrArray *keys)
{
    g_autoptr(GError) failure = NULL;
    return view->plant &&
           ((cs_mirror_pull(mirror, view->plant, keys, &failure) &&
             cs_mirror_add_unsent(mirror, view->plant, view->own->database, &failure)) ||
            lose_plant(view, failure));
}

CsView *cs_view_open(const CsStation *station, const GPtrArray *keys)
{
    CsView *view = cs_view_new(station, NULL);
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsDatabase) mirror = view->plant ? cs_mirror_new(&failure) : NULL;
    if (failure)
        lose_plant(view, failure);
    else if (cs_view_fill(view, mirror, keys))
        view->station.database = g_steal_pointer(&mirror);
    return view;
}

CsView *cs_view_open_key(const CsStation *station, const char *key)
{
    g_autoptr(GPtrArray) keys = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(keys, g_utf8_make_valid(key, -1));
    return cs_view_open(station, keys);
}

void cs_view_add_orders(CsView *view)
{
    static const char *const tables[] = {"orders", "plant_orders", "plant_done", "plant_numbers"};
    CsDatabase *database = view->own->database;
    g_autoptr(GError) failure = NULL;
    for (gsize i = 0; view->plant && !failure && cs_database_is_for_reading(database) &&
                      i < G_N_ELEMENTS(tables);
         i++)
        cs_database_shadow(database, tables[i], &failure);
    if (view->plant && (failure || !cs_plant_pull_orders(view->plant, database, &failure) ||
                        !cs_plant_pull_progress(view->plant, database, NULL, &failure)))
        lose_plant(view, failure);
}

json_object *cs_view_list_stations(CsView *view, GError **error)
{
    return cs_plant_list_stations(view->plant, view->own->database,
                                  view->own->settings->plant != NULL, error);
}
