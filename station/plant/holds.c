#include "station/plant/holds.h"

#include "station/plant/member.h"

gboolean cs_holds_has(CsDatabase *database, const CsSerialPatterns *patterns, const char *key)
{
    double found = 0;
    cs_database_get_number(database, "SELECT 1 FROM holds WHERE serial = ?", CS_VALUES(key), &found,
                           NULL);
    for (gboolean module = FALSE; module <= TRUE && found == 0; module++) {
        CsSeries series = cs_series_of_serials(patterns, module, cs_series_this_year());
        g_autofree char *count =
            g_strdup_printf("%" G_GINT64_FORMAT, cs_series_count(&series, key));
        cs_database_get_number(
            database,
            "SELECT 1 FROM leases WHERE series = ? AND ? + 0 BETWEEN first AND last"
            " AND ? NOT IN (SELECT number FROM plant_numbers)",
            CS_VALUES(series.name, count, key), &found, NULL);
    }
    return found > 0;
}

gboolean cs_holds_take(CsPlant *plant, CsDatabase *database, const GPtrArray *keys, guint count,
                       GError **error)
{
    g_autofree char *member = cs_member_id(database, error);
    g_autofree char *wanted = cs_json_array_of(keys);
    g_autofree char *most = g_strdup_printf("%u", count);
    g_autofree char *held = member ? cs_plant_get(plant,
                                                  "SELECT coalesce(json_agg(h), '[]') FROM "
                                                  "calstation_state.hold($1, $2::json, $3::int) h",
                                                  CS_VALUES(member, wanted, most), error)
                                   : NULL;
    return held &&
           cs_database_run(
               database, "INSERT OR REPLACE INTO holds SELECT value, unixepoch() FROM json_each(?)",
               CS_VALUES(held), error);
}

gboolean cs_holds_give_back(CsPlant *plant, CsDatabase *database, GError **error)
{
    g_autofree char *member = cs_member_id(database, error);
    /* Here first: a number that is lost between the two is only unused. */
    g_autoptr(GPtrArray) unused =
        member ? cs_database_list(database,
                                  "DELETE FROM holds WHERE at < unixepoch() - 86400 AND NOT EXISTS "
                                  "(SELECT 1 FROM journal)"
                                  " AND serial NOT IN (SELECT serial FROM claims) RETURNING serial",
                                  CS_NO_VALUES, error)
               : NULL;
    g_autofree char *numbers = unused ? cs_json_array_of(unused) : NULL;
    return unused && (unused->len == 0 ||
                      cs_plant_run(plant, "SELECT calstation_state.give_back($1, $2::json)",
                                   CS_VALUES(member, numbers), NULL, error));
}
