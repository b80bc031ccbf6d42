#include "station/records/ledger.h"

char *cs_ledger_digest(const char *previous, const char *kind, const char *body)
{
    g_autofree char *text = g_strjoin("\n", previous ? previous : "", kind, body, NULL);
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
}

char *cs_ledger_head(CsDatabase *database, GError **error)
{
    g_autofree char *head = NULL;
    if (!cs_database_get(database,
                         "SELECT entry || ' ' || digest FROM ledger ORDER BY entry DESC LIMIT 1",
                         CS_NO_VALUES, &head, error))
        return NULL;
    return g_strdup(head ? head : CS_LEDGER_EMPTY);
}

char *cs_ledger_append(CsDatabase *database, const char *kind, const char *body, GError **error)
{
    g_autofree char *previous = NULL;
    if (!cs_database_get(database, "SELECT digest FROM ledger ORDER BY entry DESC LIMIT 1",
                         CS_NO_VALUES, &previous, error))
        return NULL;
    g_autofree char *digest = cs_ledger_digest(previous, kind, body);
    g_autofree char *entry = NULL;
    g_autofree char *now = g_strdup_printf("%" G_GINT64_FORMAT, g_get_real_time() / G_USEC_PER_SEC);
    if (!cs_database_get(database,
                         "INSERT INTO ledger (kind, body, digest) VALUES (?, ?, ?) RETURNING entry",
                         CS_VALUES(kind, body, digest), &entry, error) ||
        !cs_database_run(database,
                         "INSERT INTO facts VALUES ('" CS_FACT_LATEST_TIME
                         "', ?) ON CONFLICT DO UPDATE"
                         " SET value = max(value + 0, excluded.value + 0)",
                         CS_VALUES(now), error))
        return NULL;
    return g_steal_pointer(&entry);
}

char *cs_ledger_keep_snapshot(CsDatabase *database, const char *body, GError **error)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, body, -1);
    if (!cs_database_run(database, "INSERT OR IGNORE INTO snapshots (digest, body) VALUES (?, ?)",
                         CS_VALUES(digest, body), error))
        return NULL;
    return g_steal_pointer(&digest);
}

gboolean cs_ledger_find_snapshot(CsDatabase *database, const char *digest, char **body,
                                 GError **error)
{
    return cs_database_get(database, "SELECT body FROM snapshots WHERE digest = ?",
                           CS_VALUES(digest), body, error);
}

gboolean cs_ledger_add(CsDatabase *database, const CsEntryKind *kind, gconstpointer object,
                       GError **error)
{
    g_autofree char *body = cs_shape_to_text(kind->shape, object, kind->format);
    if (!cs_database_begin(database, error))
        return FALSE;
    g_autofree char *entry = cs_ledger_append(database, kind->name, body, error);
    return cs_database_end(database, entry != NULL, error);
}

GPtrArray *cs_ledger_list(CsDatabase *database, const CsEntryKind *kind, const char *clause,
                          CsValues values, GError **error)
{
    g_autofree char *sql =
        g_strdup_printf("SELECT body FROM ledger WHERE kind = '%s' %s", kind->name, clause);
    g_autoptr(GPtrArray) bodies = cs_database_list(database, sql, values, error);
    g_autoptr(GPtrArray) objects = g_ptr_array_new_with_free_func(kind->free);
    for (guint i = 0; bodies && i < bodies->len; i++) {
        gpointer object = cs_shape_from_text(kind->shape, bodies->pdata[i], kind->format,
                                             cs_database_path(database), error);
        if (!object)
            return NULL;
        g_ptr_array_add(objects, object);
    }
    return bodies ? g_steal_pointer(&objects) : NULL;
}
