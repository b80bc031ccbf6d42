#include "station/plant/restore.h"

#include "station/plant/member.h"
#include "station/records/facts.h"

/* Whether the plant has less than it had at the last contact, which is described by $1. */
#define LOOK                                                                                       \
    "WITH seen AS (SELECT * FROM json_to_record($1::json) AS s (at timestamptz, epoch text, "      \
    "leases bigint)),"                                                                             \
    " now AS (SELECT count(*) AS leases FROM calstation.leases),"                                  \
    " present AS (SELECT e.* FROM seen, now, calstation_state.present_epoch(CASE WHEN now.leases " \
    "< seen.leases"                                                                                \
    "   OR EXISTS (SELECT * FROM json_to_recordset($2::json) AS l (series text, first bigint)"     \
    "     EXCEPT SELECT series, first FROM calstation.leases) OR EXISTS (SELECT FROM "             \
    "calstation.claims"                                                                            \
    "     WHERE record = $3 HAVING count(*) = 0 AND $3 <> '') THEN coalesce(seen.at, now()) END) " \
    "e)"                                                                                           \
    " SELECT json_build_object('at', clock_timestamp(), 'epoch', extract(epoch FROM "              \
    "begun)::text, 'leases', now.leases),"                                                         \
    " seen.epoch IS DISTINCT FROM extract(epoch FROM begun)::text FROM present, now, seen"

gboolean cs_plant_mend_losses(CsPlant *plant, CsDatabase *database, const char *member,
                              GError **error)
{
    g_autofree char *seen = NULL;
    g_autofree char *leases = NULL;
    g_autofree char *claim = NULL;
    g_autofree char *holds = NULL;
    if (!cs_fact_get(database, CS_FACT_SEEN, &seen, error) ||
        !cs_database_get(database,
                         "SELECT json_group_array(json_object('series', series, 'first', first, "
                         "'last', last)) FROM leases",
                         CS_NO_VALUES, &leases, error) ||
        !cs_database_get(
            database,
            "SELECT substr(value, instr(value, ' ') + 1) FROM facts WHERE name = '" CS_FACT_SENT
            "claims'",
            CS_NO_VALUES, &claim, error))
        return FALSE;
    g_autoptr(PGresult) found = cs_plant_query(
        plant, LOOK, CS_VALUES(seen ? seen : "{}", leases, claim ? claim : ""), error);
    if (!found)
        return FALSE;
    if (PQgetvalue(found, 0, 1)[0] == 't' &&
        (!cs_plant_run(
             plant,
             "INSERT INTO calstation.leases (station, series, first, last, epoch) SELECT $1, *, 0"
             " FROM json_to_recordset($2::json) AS l (series text, first bigint, last bigint)",
             CS_VALUES(member, leases), NULL, error) ||
         !cs_database_get(database, "SELECT json_group_array(serial) FROM holds", CS_NO_VALUES,
                          &holds, error) ||
         !cs_plant_run(plant, "SELECT calstation_state.hold($1, $2::json, NULL)",
                       CS_VALUES(member, holds), NULL, error)))
        return FALSE;
    return cs_fact_set(database, CS_FACT_SEEN, PQgetvalue(found, 0, 0), error);
}

gboolean cs_plant_resume(CsPlant *plant, GError **error)
{
    return cs_plant_script(plant,
                           "SELECT calstation_state.present_epoch(NULL);"
                           "UPDATE calstation_state.epochs SET resumed = true",
                           error);
}

gboolean cs_plant_declare_restore(CsPlant *plant, GError **error)
{
    return cs_plant_script(plant, "SELECT calstation_state.present_epoch(clock_timestamp())",
                           error);
}
