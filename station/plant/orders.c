#include "station/plant/orders.h"

#include "station/plant/member.h"

/* In SQLite, `orders` is the station's copy and `plant_orders` what was last agreed. */
#define CHANGED_HERE(line)                                                                         \
    "(SELECT body FROM orders WHERE (number, profile) = (" line ".number, " line                   \
    ".profile)) IS NOT"                                                                            \
    " (SELECT body FROM plant_orders WHERE (number, profile) = (" line ".number, " line            \
    ".profile))"

/* clang-format off */
static const char *const pulling[] = {
    "CREATE TEMP TABLE pulled AS SELECT value ->> 'number' AS number, value ->> 'profile' AS profile,"
    " value ->> 'revision' AS revision, value ->> 'body' AS body FROM json_each(?)",
    "DELETE FROM pulled WHERE " CHANGED_HERE("pulled")
    " AND body IS NOT (SELECT body FROM orders WHERE (number, profile) = (pulled.number, pulled.profile))",
    "DELETE FROM orders WHERE (number, profile) IN (SELECT number, profile FROM pulled)",
    "INSERT INTO orders SELECT number, profile, body FROM pulled WHERE body NOT NULL",
    "INSERT OR REPLACE INTO plant_orders SELECT number, profile, body, revision FROM pulled",
    "INSERT OR IGNORE INTO plant_numbers SELECT value, 'reserved' FROM pulled, json_each(body, '$.serials')",
    "DROP TABLE pulled",
};
/* clang-format on */

static char *list_revisions(CsDatabase *database, GError **error)
{
    char *list = NULL;
    cs_database_get(database,
                    "SELECT json_group_array(json_object('number', number, 'profile', profile, "
                    "'revision', revision)) FROM plant_orders",
                    CS_NO_VALUES, &list, error);
    return list;
}

#define KNOWN "json_to_recordset($1::json) AS known (number text, profile text, revision integer)"

gboolean cs_plant_pull_orders(CsPlant *plant, CsDatabase *database, GError **error)
{
    g_autofree char *known = list_revisions(database, error);
    g_autofree char *lines =
        known ? cs_plant_get(
                    plant,
                    "SELECT json_agg(l) FROM calstation_state.latest_order_lines l LEFT JOIN " KNOWN
                    " USING (number, profile) WHERE l.revision > coalesce(known.revision, 0)",
                    CS_VALUES(known), error)
              : NULL;
    if (!lines || !*lines)
        return lines != NULL;
    if (!cs_database_begin(database, error))
        return FALSE;
    gboolean ok = TRUE;
    for (gsize i = 0; ok && i < G_N_ELEMENTS(pulling); i++)
        ok = cs_database_run(database, pulling[i], i == 0 ? CS_VALUES(lines) : CS_NO_VALUES, error);
    return cs_database_end(database, ok, error);
}

gboolean cs_plant_share_orders(CsPlant *plant, CsDatabase *database, GError **error)
{
    g_autofree char *member = cs_member_id(database, error);
    g_autofree char *known = member ? list_revisions(database, error) : NULL;
    g_autofree char *lost =
        known ? cs_plant_get(
                    plant,
                    "SELECT coalesce(json_agg(known), '[]') FROM " KNOWN
                    " LEFT JOIN calstation_state.latest_order_lines l"
                    " USING (number, profile) WHERE known.revision > coalesce(l.revision, 0)",
                    CS_VALUES(known), error)
              : NULL;
    g_autofree char *lines = NULL;
    return lost &&
           cs_database_get(database,
                           "SELECT json_group_array(json_object('number', k.number, 'profile', "
                           "k.profile, 'body', o.body,"
                           "   'revision', ifnull(p.revision, 0) + (o.body IS NOT p.body)))"
                           " FROM (SELECT number, profile FROM orders UNION SELECT number, profile "
                           "FROM plant_orders) k"
                           " LEFT JOIN orders o USING (number, profile) LEFT JOIN plant_orders p "
                           "USING (number, profile)"
                           " WHERE o.body IS NOT p.body OR (k.number, k.profile) IN"
                           "   (SELECT value ->> 'number', value ->> 'profile' FROM json_each(?))",
                           CS_VALUES(lost), &lines, error) &&
           cs_plant_run(plant, "SELECT calstation_state.put_orders($1, $2::json)",
                        CS_VALUES(member, lines), NULL, error) &&
           cs_plant_pull_orders(plant, database, error);
}

gboolean cs_plant_pull_progress(CsPlant *plant, CsDatabase *database, const char *number,
                                GError **error)
{
    g_autoptr(PGresult) found = cs_plant_query(
        plant,
        "WITH worked AS (SELECT * FROM calstation_state.record_index JOIN calstation.records USING "
        "(id)"
        "   WHERE order_number = $1 OR ($1 IS NULL AND order_number IS NOT NULL))"
        " SELECT (SELECT coalesce(json_agg(json_build_array(order_number, profile, simulated, "
        "serial)), '[]')"
        "   FROM worked WHERE verdict IN ('pass', 'measured')),"
        " (SELECT coalesce(json_agg(json_build_array(c.serial, state)), '[]') FROM worked w"
        "   JOIN calstation.claims c ON c.record = w.id)",
        CS_VALUES(number), error);
    return found &&
           cs_database_run(database,
                           "INSERT OR IGNORE INTO plant_done SELECT value ->> 0, value ->> 1, "
                           "value ->> 2, value ->> 3 FROM json_each(?)",
                           CS_VALUES(PQgetvalue(found, 0, 0)), error) &&
           cs_database_run(database,
                           "INSERT OR IGNORE INTO plant_numbers SELECT value ->> 0, value ->> 1 "
                           "FROM json_each(?)",
                           CS_VALUES(PQgetvalue(found, 0, 1)), error);
}
