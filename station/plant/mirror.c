#include "station/plant/mirror.h"

#include "station/plant/member.h"
#include "station/records/facts.h"
#include "station/records/store.h"

#define BATCH 500
#define KEYS "ARRAY(SELECT json_array_elements_text($1::json))"

/* clang-format off */
#define CHOSEN_RECORDS                                                                             \
    "WITH named AS (SELECT serial FROM calstation.records WHERE id = ANY (" KEYS ")"               \
    "   UNION SELECT serial FROM calstation.documents d JOIN calstation.records ON id = d.record"  \
    "     WHERE number = ANY (" KEYS ")"                                                           \
    "   UNION SELECT serial FROM calstation_state.record_index JOIN calstation.records USING (id)" \
    "     WHERE order_number = ANY (" KEYS ")"                                                     \
    "   UNION (SELECT serial FROM calstation.records"                                              \
    "     WHERE serial ~>=~ $2 AND serial ~<~ ($2 || chr(1114111)) LIMIT 100)"                     \
    "   UNION SELECT unnest(" KEYS ")),"                                                           \
    " chosen AS (SELECT id, entry FROM calstation.records WHERE serial = ANY (ARRAY(TABLE named)))," \
    " papers AS (SELECT * FROM calstation.documents WHERE record = ANY (ARRAY(SELECT id FROM chosen))) "

static const char of_keys[] = CHOSEN_RECORDS
    "SELECT digest, station, position FROM calstation.entries WHERE digest = ANY (ARRAY("
    "   SELECT entry FROM chosen UNION SELECT entry FROM papers"
    "   UNION SELECT digest FROM calstation.entries WHERE kind = 'release' AND EXISTS (SELECT FROM papers"
    "     JOIN calstation.entries ON digest = entry WHERE body LIKE '%\"awaited\"%')"
    "     AND CASE WHEN kind = 'release' THEN body::json ->> 'number' END IN (SELECT number FROM papers)))"
    " ORDER BY received, position";

static const char files_of_keys[] = CHOSEN_RECORDS
    "SELECT coalesce(json_agg(json_build_array(encode(sha256(content), 'hex'), number)), '[]')"
    " FROM papers JOIN calstation.files USING (entry) WHERE name NOT LIKE '%.minisig'";

/* $1 has the last position that was copied of each station. */
static const char all_new[] =
    "SELECT e.* FROM calstation.stations s, LATERAL (SELECT digest, station, position, received"
    "   FROM calstation.entries WHERE station = s.id AND kind NOT IN ('event', 'act')"
    "   AND position > coalesce(($1::json ->> s.id)::bigint, 0)) e ORDER BY e.received, position";
/* clang-format on */

CsDatabase *cs_mirror_new(GError **error)
{
    g_autoptr(CsDatabase) mirror = cs_database_open_scratch(_("The plant"), error);
    return mirror && cs_database_run(mirror,
                                     "CREATE TABLE copied (digest TEXT PRIMARY KEY) WITHOUT ROWID",
                                     CS_NO_VALUES, error)
               ? g_steal_pointer(&mirror)
               : NULL;
}

/* `row` is an entry's kind, body and digest. */
static gboolean add_entry(const char *const *row, gpointer mirror, GError **error)
{
    g_autofree char *fresh = NULL;
    g_autofree char *entry = NULL;
    return cs_database_get(mirror, "INSERT OR IGNORE INTO copied VALUES (?) RETURNING 1",
                           CS_VALUES(row[2]), &fresh, error) &&
           (!fresh ||
            (cs_database_get(
                 mirror, "INSERT INTO ledger (kind, body, digest) VALUES (?, ?, ?) RETURNING entry",
                 CS_VALUES(row[0], row[1], row[2]), &entry, error) &&
             cs_store_index_entry(mirror, entry, row[0], row[1], error)));
}

static gboolean copy_batch(CsDatabase *mirror, CsPlant *plant, const PGresult *list, int first,
                           GError **error)
{
    int end = MIN(first + BATCH, PQntuples(list));
    g_autoptr(GPtrArray) digests = g_ptr_array_new();
    for (int i = first; i < end; i++)
        g_ptr_array_add(digests, PQgetvalue(list, i, 0));
    g_autofree char *wanted = cs_json_array_of(digests);
    g_autoptr(PGresult) found = cs_plant_query(
        plant,
        "SELECT kind, body, digest FROM calstation.entries WHERE digest = ANY (" KEYS ")"
        " ORDER BY received, position",
        CS_VALUES(wanted), error);
    gboolean ok = found != NULL;
    for (int i = 0; ok && i < PQntuples(found); i++)
        ok = add_entry((const char *[]){PQgetvalue(found, i, 0), PQgetvalue(found, i, 1),
                                        PQgetvalue(found, i, 2)},
                       mirror, error);
    for (int i = first; ok && i < end; i++)
        ok = cs_database_run(mirror,
                             "INSERT INTO counters VALUES (?, ?) ON CONFLICT DO UPDATE SET last = "
                             "max(last, excluded.last)",
                             CS_VALUES(PQgetvalue(list, i, 1), PQgetvalue(list, i, 2)), error);
    return ok;
}

static gboolean pull(CsDatabase *mirror, CsPlant *plant, const GPtrArray *keys, GError **error)
{
    g_autofree char *first = keys ? cs_json_array_of(keys) : NULL;
    g_autofree char *prefix = NULL;
    for (guint i = 0; keys && i < keys->len && !prefix; i++)
        prefix = g_str_has_suffix(keys->pdata[i], "*")
                     ? g_strndup(keys->pdata[i], strlen(keys->pdata[i]) - 1)
                     : NULL;
    if (!keys && !cs_database_get(mirror, "SELECT json_group_object(name, last) FROM counters",
                                  CS_NO_VALUES, &first, error))
        return FALSE;
    g_autoptr(PGresult) list = keys
                                   ? cs_plant_query(plant, of_keys, CS_VALUES(first, prefix), error)
                                   : cs_plant_query(plant, all_new, CS_VALUES(first), error);
    gboolean ok = list != NULL;
    for (int i = 0; ok && i < PQntuples(list); i += BATCH)
        ok = copy_batch(mirror, plant, list, i, error);
    if (!ok || !keys)
        return ok;
    g_autofree char *files = cs_plant_get(plant, files_of_keys, CS_VALUES(first, NULL), error);
    return files &&
           cs_database_run(
               mirror,
               "INSERT OR IGNORE INTO files SELECT value ->> 0, value ->> 1 FROM json_each(?)",
               CS_VALUES(files), error);
}

gboolean cs_mirror_pull(CsDatabase *mirror, CsPlant *plant, const GPtrArray *keys, GError **error)
{
    return cs_database_begin(mirror, error) &&
           cs_database_end(mirror, pull(mirror, plant, keys, error), error);
}

gboolean cs_mirror_add_unsent(CsDatabase *mirror, CsPlant *plant, CsDatabase *own, GError **error)
{
    g_autofree char *member = NULL;
    /* Records are indexed last, so all that comes before the last one of them is whole there. */
    g_autofree char *sent =
        cs_fact_get(own, CS_FACT_MEMBER, &member, error)
            ? cs_plant_get(plant,
                           "SELECT position FROM calstation.entries WHERE station = $1 AND EXISTS"
                           " (SELECT FROM calstation.records WHERE entry = digest) ORDER BY "
                           "position DESC LIMIT 1",
                           CS_VALUES(member), error)
            : NULL;
    return sent && cs_database_begin(mirror, error) &&
           cs_database_end(
               mirror,
               cs_database_each(own,
                                "SELECT kind, body, digest FROM ledger WHERE entry > ? + 0"
                                " AND kind NOT IN ('event', 'act') ORDER BY entry",
                                CS_VALUES(sent), add_entry, mirror, error),
               error);
}

gboolean cs_mirror_pull_snapshots(CsDatabase *mirror, CsPlant *plant, GError **error)
{
    g_autofree char *digests = NULL;
    g_autofree char *found =
        cs_database_get(mirror,
                        "SELECT json_group_array(DISTINCT value) FROM ledger, json_tree(body)"
                        " WHERE kind = 'record' AND key GLOB '*_digest'",
                        CS_NO_VALUES, &digests, error)
            ? cs_plant_get(plant,
                           "SELECT coalesce(json_agg(s), '[]') FROM calstation.snapshots s WHERE "
                           "digest = ANY (" KEYS ")",
                           CS_VALUES(digests), error)
            : NULL;
    return found && cs_database_run(mirror,
                                    "INSERT OR IGNORE INTO snapshots (digest, body) SELECT value "
                                    "->> 'digest', value ->> 'body' FROM json_each(?)",
                                    CS_VALUES(found), error);
}

GHashTable *cs_plant_fetch_files(CsPlant *plant, const char *number, const char *record,
                                 GError **error)
{
    g_autoptr(PGresult) found = cs_plant_query(
        plant,
        "SELECT name, content FROM calstation.files JOIN calstation.documents USING (entry)"
        " WHERE number = $1 AND record = $2",
        CS_VALUES(number, record), error);
    if (!found || PQntuples(found) == 0) {
        if (found)
            cs_fail(
                error, CS_ERROR_INPUT,
                _("The plant has no files of %s. It awaits release, or its station has to sync."),
                number);
        return NULL;
    }
    GHashTable *files =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    for (int i = 0; i < PQntuples(found); i++) {
        gsize size = 0;
        guchar *bytes = PQunescapeBytea((const guchar *)PQgetvalue(found, i, 1), &size);
        g_hash_table_insert(files, g_strdup(PQgetvalue(found, i, 0)),
                            g_bytes_new_with_free_func(bytes, size, PQfreemem, bytes));
    }
    return files;
}
