#include "station/plant/leases.h"

#include "station/plant/member.h"
#include "station/records/numbers.h"

/* The station's leases, and the numbers still ahead in them that are known to the plant. */
#define FETCH                                                                                      \
    "WITH own AS (SELECT first, last FROM calstation.leases WHERE station = $1 AND series = $2),"  \
    " ahead AS (SELECT $4 || lpad(n::text, greatest($5::int, length(n::text)), '0') || $6"         \
    "   FROM own, generate_series(greatest(first, $3::bigint + 1), last) n),"                      \
    " taken (number, state) AS ("                                                                  \
    "   SELECT serial, state FROM calstation.claims WHERE serial = ANY (ARRAY(TABLE ahead))"       \
    "   UNION SELECT serial, 'reserved' FROM calstation.records"                                   \
    "     WHERE serial = ANY (ARRAY(TABLE ahead))"                                                 \
    "   UNION SELECT serial, 'reserved' FROM calstation_state.holds"                               \
    "     WHERE serial = ANY (ARRAY(TABLE ahead))"                                                 \
    "   UNION SELECT number, 'document' FROM calstation.documents"                                 \
    "     WHERE number = ANY (ARRAY(TABLE ahead)))"                                                \
    " SELECT (SELECT coalesce(json_agg(own), '[]') FROM own),"                                     \
    "   (SELECT coalesce(json_agg(taken), '[]') FROM taken)"

/* Two stations that ask at once compute the same `first`, and the key lets only one have it. The
 * lease reaches past what the station has used by itself, so that nobody else is given that. */
#define TAKE                                                                                       \
    "INSERT INTO calstation.leases (station, series, first, last)"                                 \
    " SELECT $1, $2, coalesce(max(last), 0) + 1, greatest(max(last), $3::bigint) + $4::bigint"     \
    " FROM calstation.leases WHERE series = $2 ON CONFLICT DO NOTHING"

typedef struct {
    CsPlant *plant;
    CsDatabase *database;
    const CsSeries *series;
    const char *member;
    const char *counter;
} Tenant;

/* A lease that the station had before it asked, and that the plant does not list, is void. */
static gboolean keep(const Tenant *tenant, const PGresult *fetched, const char *newest_before,
                     GError **error)
{
    const char *series = tenant->series->name;
    const char *leases = PQgetvalue(fetched, 0, 0);
    return cs_database_run(tenant->database,
                           "DELETE FROM leases WHERE series = ? AND position <= ? AND (first, last)"
                           " NOT IN (SELECT value ->> 'first', value ->> 'last' FROM json_each(?))",
                           CS_VALUES(series, newest_before, leases), error) &&
           cs_database_run(tenant->database,
                           "INSERT OR IGNORE INTO leases (series, first, last)"
                           " SELECT ?, value ->> 'first', value ->> 'last' FROM json_each(?)",
                           CS_VALUES(series, leases), error) &&
           cs_database_run(tenant->database,
                           "INSERT OR IGNORE INTO plant_numbers"
                           " SELECT value ->> 'number', value ->> 'state' FROM json_each(?)",
                           CS_VALUES(PQgetvalue(fetched, 0, 1)), error);
}

static gboolean fetch(const Tenant *tenant, GError **error)
{
    const CsSeries *series = tenant->series;
    g_autofree char *width = g_strdup_printf("%d", series->width);
    g_autofree char *newest = NULL;
    if (!cs_database_get(tenant->database, "SELECT max(position) FROM leases", CS_NO_VALUES,
                         &newest, error))
        return FALSE;
    g_autoptr(PGresult) fetched =
        cs_plant_query(tenant->plant, FETCH,
                       CS_VALUES(tenant->member, series->name, tenant->counter, series->prefix,
                                 width, series->suffix),
                       error);
    return fetched && cs_database_begin(tenant->database, error) &&
           cs_database_end(tenant->database, keep(tenant, fetched, newest, error), error);
}

gboolean cs_leases_top_up(CsPlant *plant, CsDatabase *database, const CsSeries *series, guint block,
                          guint needed, GError **error)
{
    g_autofree char *member = cs_member_id(database, error);
    gint64 used = 0;
    if (!member || !cs_counter_get(database, series, &used, error))
        return FALSE;
    g_autofree char *counter = g_strdup_printf("%" G_GINT64_FORMAT, used);
    g_autofree char *size = g_strdup_printf("%u", block);
    const Tenant tenant = {plant, database, series, member, counter};
    guint enough = MAX(block / 2 + 1, needed);
    /* A lease counts only once it has been fetched back, so one whose answer was lost is found. */
    while (fetch(&tenant, error)) {
        g_autoptr(GPtrArray) ahead =
            cs_numbers_ahead(database, CS_NUMBERS_LEASED, series, enough, error);
        if (!ahead || ahead->len == enough)
            return ahead != NULL;
        if (!cs_plant_run(plant, TAKE, CS_VALUES(member, series->name, counter, size), NULL, error))
            break;
    }
    return FALSE;
}
