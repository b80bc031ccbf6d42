#include "station/people/acts.h"

#include "base/error.h"
#include "station/records/ledger.h"
#include "station/records/log.h"
#include "station/records/record.h"

#define FORMAT 1

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsAct, id), .required = TRUE},
    {CS_FIELD(TEXT, CsAct, kind), .required = TRUE},
    {CS_FIELD(TEXT, CsAct, name), .required = TRUE},
    {CS_FIELD(INTEGER, CsAct, revision)},
    {CS_FIELD(TEXT, CsAct, at), .required = TRUE},
    {CS_FIELD(TEXT, CsAct, who), .required = TRUE},
    {CS_FIELD(TEXT, CsAct, what), .required = TRUE},
    {CS_FIELD(TEXT, CsAct, meaning), .required = TRUE},
    {CS_FIELD(BOOLEAN, CsAct, in_force)},
    {CS_FIELD(TEXT, CsAct, digest), .sparse = TRUE},
    {CS_FIELD(TEXTS, CsAct, roles), .sparse = TRUE},
    {CS_FIELD(TEXT, CsAct, badge), .sparse = TRUE},
    {CS_FIELD(TEXT, CsAct, secret), .sparse = TRUE},
    {CS_FIELD(TEXT, CsAct, station), .sparse = TRUE},
    {0},
};
static const CsShape shape = {sizeof(CsAct), fields};
static const CsEntryKind entry_kind = {"act", &shape, FORMAT, (GDestroyNotify)cs_act_free};

CsAct *cs_act_new(const char *kind, const char *name)
{
    CsAct *act = cs_shape_new(&shape);
    act->kind = g_strdup(kind);
    act->name = g_strdup(name);
    act->in_force = TRUE;
    return act;
}

CsAct *cs_act_copy(const CsAct *act)
{
    return cs_shape_copy(&shape, act);
}

void cs_act_free(CsAct *act)
{
    cs_shape_free(&shape, act);
}

static void replace(char **member, char *text)
{
    g_free(*member);
    *member = text;
}

gboolean cs_acts_add(CsDatabase *database, CsAct *act, const char *who, const char *what,
                     const char *meaning, GError **error)
{
    replace(&act->id, g_uuid_string_random());
    replace(&act->at, cs_record_now());
    replace(&act->who, g_strdup(who));
    replace(&act->what, g_strdup(what));
    replace(&act->meaning, g_strdup(meaning));
    replace(&act->station, NULL);
    if (!cs_database_begin(database, error))
        return FALSE;
    g_autoptr(GPtrArray) latest =
        cs_acts_latest(database, act->kind, act->name, CS_ACTS_ANYWHERE, error);
    act->revision = latest && latest->len ? ((const CsAct *)latest->pdata[0])->revision + 1 : 1;
    return cs_database_end(database,
                           latest && cs_ledger_add(database, &entry_kind, act, error) &&
                               cs_log_event(database, act->who, what, meaning, error),
                           error);
}

gboolean cs_acts_adopt(CsDatabase *database, const char *body, const char *station, GError **error)
{
    g_autoptr(CsAct) act =
        cs_shape_from_text(&shape, body, FORMAT, _("An entry in the plant"), error);
    if (!act || !cs_database_begin(database, error))
        return FALSE;
    replace(&act->station, g_strdup(station));
    g_autofree char *detail = g_strdup_printf("%s; at %s on %s", act->meaning, act->at, station);
    g_autoptr(GPtrArray) known =
        cs_ledger_list(database, &entry_kind, "AND body ->> 'id' = ?", CS_VALUES(act->id), error);
    return cs_database_end(
        database,
        known && (known->len > 0 || (cs_ledger_add(database, &entry_kind, act, error) &&
                                     cs_log_event(database, act->who, act->what, detail, error))),
        error);
}

GPtrArray *cs_acts_latest(CsDatabase *database, const char *kind, const char *name, CsActsFrom from,
                          GError **error)
{
    /* Two stations may make the same revision. Then all pick the same one, and a withdrawal wins.
     */
    g_autoptr(GPtrArray) acts =
        cs_ledger_list(database, &entry_kind,
                       "AND body ->> 'kind' = ?1 AND (?2 IS NULL OR body ->> 'name' = ?2)"
                       " AND (?3 IS NULL OR body ->> 'station' IS NULL)"
                       " ORDER BY body ->> 'name', body ->> 'revision' DESC, body ->> 'in_force',"
                       " unixepoch(body ->> 'at') DESC, body ->> 'id'",
                       CS_VALUES(kind, name, from == CS_ACTS_HERE ? "here" : NULL), error);
    for (guint i = acts ? acts->len : 0; i-- > 1;) {
        if (g_str_equal(((CsAct *)acts->pdata[i])->name, ((CsAct *)acts->pdata[i - 1])->name))
            g_ptr_array_remove_index(acts, i);
    }
    return g_steal_pointer(&acts);
}

gboolean cs_acts_find(CsDatabase *database, const char *kind, const char *name, CsActsFrom from,
                      CsAct **act, GError **error)
{
    g_autoptr(GPtrArray) latest = cs_acts_latest(database, kind, name ? name : "", from, error);
    *act = latest && latest->len && ((const CsAct *)latest->pdata[0])->in_force
               ? g_ptr_array_steal_index(latest, 0)
               : NULL;
    return latest != NULL;
}
