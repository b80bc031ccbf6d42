#include "station/folder/view.h"

#include "station/plant/member.h"
#include "station/plant/mirror.h"
#include "station/plant/orders.h"
#include "station/plant/schema.h"
#include "station/records/facts.h"

static gboolean lose_plant(CsView *view, const GError *failure)
{
    g_clear_pointer(&view->plant, cs_plant_free);
    view->warning = g_strdup_printf(
        _("The plant could not be reached, so this covers only this station's records. %s"),
        failure->message);
    return FALSE;
}

CsView *cs_view_new(const CsStation *station)
{
    const CsPlantSettings *settings = station->settings->plant;
    CsView *view = g_memdup2(&(CsView){*station, station}, sizeof(CsView));
    g_autoptr(GError) failure = NULL;
    view->plant =
        settings ? cs_plant_connect(settings->connection, settings->wait_s, NULL, &failure) : NULL;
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
    CsView *view = cs_view_new(station);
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
    CsDatabase *database = view->own->database;
    g_autofree char *member = NULL;
    g_autofree char *own = NULL;
    g_autofree char *place = g_strconcat(g_get_host_name(), ":", cs_database_path(database), NULL);
    g_autofree char *name = g_utf8_make_valid(place, -1);
    if (!cs_fact_get(database, CS_FACT_MEMBER, &member, error) ||
        !cs_database_get(
            database,
            "SELECT json_array(json_object('name', ?1, 'last_sync', NULL, 'backlog', iif(?2 IS "
            "NULL, NULL,"
            "   (SELECT count(*) FROM ledger WHERE entry > ifnull((SELECT value + 0 FROM facts"
            "     WHERE name = '" CS_FACT_SENT
            "entries'), 0))), 'last_check', body ->> 'at', 'alarm', body ->> 'alarm'))"
            " FROM (SELECT (SELECT body FROM ledger WHERE kind = 'check' ORDER BY entry DESC LIMIT "
            "1) AS body)",
            CS_VALUES(name, view->own->settings->plant ? "plant" : NULL), &own, error))
        return NULL;
    /* A station knows its own backlog better than the plant does. */
    g_autofree char *all = view->plant
                               ? cs_plant_get(view->plant,
                                              "SELECT coalesce(json_agg(json_build_object('name', "
                                              "name, 'last_sync', date_trunc('second', last_sync),"
                                              " 'backlog', CASE WHEN id = $1 THEN ($2::json -> 0 "
                                              "->> 'backlog')::bigint ELSE backlog END,"
                                              " 'last_check', last_check, 'alarm', alarm) ORDER BY "
                                              "name), '[]') FROM calstation_state.station_status",
                                              CS_VALUES(member, own), error)
                               : g_strdup(own);
    return all ? json_tokener_parse(all) : NULL;
}
