#include "station/plant/status.h"

#include "station/plant/member.h"
#include "station/records/facts.h"

/* clang-format off */
static const char own_status[] =
    "SELECT json_array(json_object('name', ?1, 'last_sync', NULL,"
    "   'backlog', iif(?2 IS NULL, NULL, (SELECT count(*) FROM ledger WHERE entry >"
    "     ifnull((SELECT value + 0 FROM facts WHERE name = '" CS_FACT_SENT "entries'), 0))),"
    "   'last_check', body ->> 'at', 'alarm', body ->> 'alarm'))"
    " FROM (SELECT (SELECT body FROM ledger WHERE kind = 'check' ORDER BY entry DESC LIMIT 1) AS body)";

/* A station knows its own backlog better than the plant does. */
static const char every_status[] =
    "SELECT coalesce(json_agg(json_build_object('name', name,"
    "   'last_sync', date_trunc('second', last_sync),"
    "   'backlog', CASE WHEN id = $1 THEN ($2::json -> 0 ->> 'backlog')::bigint ELSE backlog END,"
    "   'last_check', last_check, 'alarm', alarm) ORDER BY name), '[]')"
    " FROM calstation_state.station_status";
/* clang-format on */

json_object *cs_plant_list_stations(CsPlant *plant, CsDatabase *database, gboolean belongs,
                                    GError **error)
{
    g_autofree char *member = NULL;
    g_autofree char *own = NULL;
    g_autofree char *place = g_strconcat(g_get_host_name(), ":", cs_database_path(database), NULL);
    g_autofree char *name = g_utf8_make_valid(place, -1);
    if (!cs_fact_get(database, CS_FACT_MEMBER, &member, error) ||
        !cs_database_get(database, own_status, CS_VALUES(name, belongs ? "plant" : NULL), &own,
                         error))
        return NULL;
    g_autofree char *all =
        plant ? cs_plant_get(plant, every_status, CS_VALUES(member, own), error) : g_strdup(own);
    return all ? json_tokener_parse(all) : NULL;
}
