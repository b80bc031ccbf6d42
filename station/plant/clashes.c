#include "station/plant/clashes.h"

#include "station/records/facts.h"
#include "station/records/log.h"

#define FACT "clash "
#define OPEN "open"
#define ACKNOWLEDGED "acknowledged"

#define FETCH                                                                                      \
    "SELECT c.kind, c.name, (SELECT string_agg(s.name, ', ' ORDER BY s.name)"                      \
    "   FROM calstation.stations s WHERE s.id IN ("                                                \
    "     SELECT station FROM calstation.claims WHERE c.kind = 'serial' AND serial = c.name"       \
    "     UNION SELECT station FROM calstation.documents JOIN calstation.entries"                  \
    "       ON digest = entry WHERE c.kind = 'document' AND number = c.name"                       \
    "     UNION SELECT station FROM calstation.records JOIN calstation.entries"                    \
    "       ON digest = entry WHERE c.kind = 'record' AND id = c.name))"                           \
    " FROM calstation.clashes c ORDER BY 1, 2"

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsClash, kind)},
    {CS_FIELD(TEXT, CsClash, name)},
    {CS_FIELD(TEXT, CsClash, stations)},
    {CS_FIELD(BOOLEAN, CsClash, acknowledged)},
    {0},
};
const CsShape cs_clash_shape = {sizeof(CsClash), fields};

static gboolean keep_clash(CsDatabase *database, const PGresult *found, int row, GPtrArray *clashes,
                           GError **error)
{
    const char *kind = PQgetvalue(found, row, 0);
    const char *name = PQgetvalue(found, row, 1);
    double ours = 0;
    g_autofree char *fact = g_strconcat(FACT, kind, " ", name, NULL);
    g_autofree char *state = NULL;
    if (!cs_database_get_number(
            database,
            "SELECT 1 FROM claims WHERE ?1 = 'serial' AND serial = ?2"
            " UNION SELECT 1 FROM documents WHERE ?1 = 'document' AND number = ?2"
            " UNION SELECT 1 FROM records WHERE ?1 = 'record' AND id = ?2",
            CS_VALUES(kind, name), &ours, error) ||
        !cs_fact_get(database, fact, &state, error) ||
        !cs_database_run(database, "DELETE FROM plant_records WHERE ? = 'serial' AND serial = ?",
                         CS_VALUES(kind, name), error))
        return FALSE;
    if (ours == 0)
        return TRUE;
    CsClash *clash = cs_shape_append(&cs_clash_shape, clashes);
    *clash = (CsClash){g_strdup(kind), g_strdup(name), g_strdup(PQgetvalue(found, row, 2)),
                       g_strcmp0(state, ACKNOWLEDGED) == 0};
    return state || cs_fact_set(database, fact, OPEN, error);
}

gboolean cs_clashes_fetch(CsPlant *plant, CsDatabase *database, GPtrArray *clashes, GError **error)
{
    g_autoptr(PGresult) found = cs_plant_query(plant, FETCH, CS_NO_VALUES, error);
    if (!found || !cs_database_begin(database, error))
        return FALSE;
    gboolean ok = TRUE;
    for (int i = 0; ok && i < PQntuples(found); i++)
        ok = keep_clash(database, found, i, clashes, error);
    return cs_database_end(database, ok, error);
}

gboolean cs_clashes_acknowledge(CsDatabase *database, const GPtrArray *clashes, const char *who,
                                GError **error)
{
    if (!cs_database_begin(database, error))
        return FALSE;
    /* One that the plant no longer lists, or that was in another plant, is over. */
    gboolean ok = cs_database_run(
        database, "DELETE FROM facts WHERE name GLOB '" FACT "*' AND value = '" OPEN "'",
        CS_NO_VALUES, error);
    for (guint i = 0; ok && i < clashes->len; i++) {
        CsClash *clash = clashes->pdata[i];
        g_autofree char *fact = g_strconcat(FACT, clash->kind, " ", clash->name, NULL);
        ok = clash->acknowledged ||
             (cs_log_event(database, who, "clash-acknowledged", fact + strlen(FACT), error) &&
              cs_fact_set(database, fact, ACKNOWLEDGED, error));
        clash->acknowledged = ok;
    }
    return cs_database_end(database, ok, error);
}

gboolean cs_clashes_count_open(CsDatabase *database, guint *count, GError **error)
{
    double open = 0;
    gboolean ok = cs_database_get_number(
        database, "SELECT count(*) FROM facts WHERE name GLOB '" FACT "*' AND value = '" OPEN "'",
        CS_NO_VALUES, &open, error);
    *count = (guint)open;
    return ok;
}
