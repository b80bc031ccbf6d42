#include "station/plant/send.h"

#include "base/json.h"
#include "station/plant/member.h"
#include "station/records/facts.h"
#include "station/records/schema.h"

/* A table that is sent in order, a batch at a time, behind a cursor. */
typedef struct {
    const char *name;
    const char *rows;    /* SQLite: position, key, and item as JSON; ?2 is the last entry to send */
    const char *has;     /* the plant: a row if it has key $1 */
    const char *insert;  /* the plant: $1 is an array of items. NULL for the files */
    const char *clashes; /* likewise; it runs once the insert is committed, so that of two stations
                            that send at the same moment, one sees the other's row */
} Stream;

#define ITEMS(columns) " FROM json_to_recordset($1::json) AS item (" columns ")"
#define IF_NEW " ON CONFLICT DO NOTHING"
#define CLASH(kind, name) "INSERT INTO calstation.clashes SELECT '" kind "', " name
#define STATION "'station', (SELECT value FROM facts WHERE name = '" CS_FACT_MEMBER "')"

enum {
    SNAPSHOTS,
    CLAIMS,
    ENTRIES,
    DOCUMENTS,
    RECORDS,
    FILES,
    STREAM_COUNT
};

/* A record goes after everything that is looked up with it. */
/* clang-format off */
static const Stream streams[STREAM_COUNT] = {
    [SNAPSHOTS] = {
        "snapshots",
        "SELECT position, digest AS key, json_object('digest', digest, 'body', body) AS item"
        " FROM snapshots",
        "SELECT FROM calstation.snapshots WHERE digest = $1",
        "INSERT INTO calstation.snapshots SELECT *" ITEMS("digest text, body text")
        " ORDER BY digest" IF_NEW},
    [CLAIMS] = {
        "claims",
        "SELECT position, record AS key,"
        " json_object('record', record, 'serial', serial, 'state', state, " STATION ") AS item"
        " FROM claims",
        "SELECT FROM calstation.claims WHERE record = $1",
        "INSERT INTO calstation.claims SELECT *"
        ITEMS("record text, serial text, state text, station text") IF_NEW,
        CLASH("serial", "serial") ITEMS("record text, serial text")
        " JOIN calstation.claims other USING (serial) WHERE other.record <> item.record" IF_NEW},
    [ENTRIES] = {
        "entries",
        "SELECT entry AS position, digest AS key, json_object('digest', digest, 'previous',"
        "   (SELECT digest FROM ledger WHERE entry < l.entry ORDER BY entry DESC LIMIT 1),"
        "   " STATION ", 'position', entry, 'kind', kind, 'body', body) AS item"
        " FROM ledger l WHERE entry <= ?2",
        "SELECT FROM calstation.entries WHERE digest = $1",
        "INSERT INTO calstation.entries SELECT *"
        ITEMS("digest text, previous text, station text, position bigint, kind text, body text")
        IF_NEW},
    [DOCUMENTS] = {
        "documents",
        "SELECT d.entry AS position, digest AS key,"
        " json_object('entry', digest, 'number', number, 'record', record) AS item"
        " FROM documents d JOIN ledger USING (entry) WHERE d.entry <= ?2",
        "SELECT FROM calstation.documents WHERE entry = $1",
        "INSERT INTO calstation.documents SELECT *" ITEMS("entry text, number text, record text")
        IF_NEW,
        CLASH("document", "number") ITEMS("entry text, number text")
        " JOIN calstation.documents other USING (number) WHERE other.entry <> item.entry" IF_NEW},
    [RECORDS] = {
        "records",
        "SELECT r.entry AS position, id AS key,"
        " json_object('id', id, 'entry', digest, 'serial', serial) AS item"
        " FROM records r JOIN ledger USING (entry) WHERE r.entry <= ?2",
        "SELECT FROM calstation.records WHERE id = $1",
        "INSERT INTO calstation.records SELECT *" ITEMS("id text, entry text, serial text") IF_NEW,
        CLASH("record", "id") ITEMS("id text, entry text")
        " JOIN calstation.records other USING (id) WHERE other.entry <> item.entry" IF_NEW},
    [FILES] = {
        "files",
        "SELECT d.entry AS position, digest AS key, number AS item"
        " FROM documents d JOIN ledger USING (entry) WHERE d.entry <= ?2"
        "   AND NOT (" CS_SCHEMA_AWAITED ")"
        " UNION ALL SELECT r.entry, l.digest, number FROM ledger r"
        " JOIN documents d ON number = r.body ->> 'number' JOIN ledger l ON l.entry = d.entry"
        " WHERE r.kind = 'release' AND r.entry <= ?2",
        "SELECT FROM calstation.files WHERE entry = $1"},
};
/* clang-format on */

typedef struct {
    CsPlant *plant;
    CsDatabase *database;
    CsFilesFunc files_of;
    gconstpointer user_data;
    const char *last_entry;
} Sender;

/* A cursor is the position and the key of the last row that was sent. */
static char *cursor_name(const Stream *stream)
{
    return g_strconcat(CS_FACT_SENT, stream->name, NULL);
}

/* Clears `*holds` if the plant has lost that row, or the station has another in its place. */
static gboolean check_cursor(const Sender *sender, const Stream *stream, gboolean *holds,
                             GError **error)
{
    g_autofree char *name = cursor_name(stream);
    g_autofree char *cursor = NULL;
    if (!cs_fact_get(sender->database, name, &cursor, error))
        return FALSE;
    g_auto(GStrv) parts = g_strsplit(cursor ? cursor : "", " ", 2);
    if (g_strv_length(parts) < 2)
        return TRUE;
    g_autofree char *sql =
        g_strdup_printf("SELECT key FROM (%s) WHERE position = ?1", stream->rows);
    g_autofree char *key = NULL;
    guint found = 0;
    if (!cs_database_get(sender->database, sql, CS_VALUES(parts[0], parts[0]), &key, error) ||
        !cs_plant_run(sender->plant, stream->has, CS_VALUES(parts[1]), &found, error))
        return FALSE;
    *holds = *holds && found > 0 && g_strcmp0(key, parts[1]) == 0;
    return TRUE;
}

static gboolean send_files(const Sender *sender, const char *entry, const char *number,
                           GError **error)
{
    guint found = 0;
    if (!cs_plant_run(sender->plant, streams[FILES].has, CS_VALUES(entry), &found, error))
        return FALSE;
    if (found > 0)
        return TRUE;
    g_autoptr(GHashTable) files = sender->files_of(number, sender->user_data, error);
    if (!files)
        return FALSE;
    g_autoptr(json_object) json = json_object_new_object();
    GHashTableIter each;
    g_hash_table_iter_init(&each, files);
    for (gpointer name = NULL, bytes = NULL; g_hash_table_iter_next(&each, &name, &bytes);) {
        g_autofree char *text =
            g_base64_encode(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
        json_object_object_add(json, name, json_object_new_string(text));
    }
    return cs_plant_run(sender->plant,
                        "INSERT INTO calstation.files SELECT $1, key, decode(value, 'base64')"
                        " FROM json_each_text($2::json) ORDER BY key" IF_NEW,
                        CS_VALUES(entry, cs_json_line(json)), NULL, error);
}

typedef struct {
    GPtrArray *keys;
    GPtrArray *items;
    char **position; /* of the last */
} Batch;

static gboolean add_to_batch(const char *const *row, gpointer user_data, GError **error)
{
    Batch *batch = user_data;
    g_free(*batch->position);
    *batch->position = g_strdup(row[0]);
    g_ptr_array_add(batch->keys, g_strdup(row[1]));
    g_ptr_array_add(batch->items, g_strdup(row[2]));
    return TRUE;
}

static gboolean send_batch(const Sender *sender, const Stream *stream, const Batch *batch,
                           guint *count, GError **error)
{
    if (!stream->insert) {
        for (guint i = 0; i < batch->items->len; i++) {
            if (!send_files(sender, batch->keys->pdata[i], batch->items->pdata[i], error))
                return FALSE;
        }
        return TRUE;
    }
    g_autofree char *items = g_strjoinv(",", (char **)batch->items->pdata);
    g_autofree char *array = g_strconcat("[", items, "]", NULL);
    return cs_plant_run(sender->plant, stream->insert, CS_VALUES(array), count, error) &&
           (!stream->clashes ||
            cs_plant_run(sender->plant, stream->clashes, CS_VALUES(array), NULL, error));
}

static gboolean send_stream(const Sender *sender, const Stream *stream, guint *count,
                            GError **error)
{
    g_autofree char *name = cursor_name(stream);
    g_autofree char *known = NULL;
    if (!cs_fact_get(sender->database, name, &known, error))
        return FALSE;
    g_autofree char *position = known ? g_strndup(known, strcspn(known, " ")) : g_strdup("0");
    g_autofree char *sql = g_strdup_printf(
        "SELECT position, key, item FROM (%s) WHERE position > ?1 ORDER BY position LIMIT 100",
        stream->rows);
    for (;;) {
        g_autoptr(GPtrArray) keys = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GPtrArray) items = g_ptr_array_new_null_terminated(0, g_free, TRUE);
        g_autofree char *after = g_strdup(position);
        Batch batch = {keys, items, &position};
        if (!cs_database_each(sender->database, sql, CS_VALUES(after, sender->last_entry),
                              add_to_batch, &batch, error))
            return FALSE;
        if (items->len == 0)
            return TRUE;
        g_autofree char *cursor = g_strconcat(position, " ", keys->pdata[keys->len - 1], NULL);
        if (!send_batch(sender, stream, &batch, count, error) ||
            !cs_fact_set(sender->database, name, cursor, error))
            return FALSE;
    }
}

gboolean cs_plant_send(CsPlant *plant, CsDatabase *database, CsFilesFunc files_of,
                       gconstpointer user_data, CsSent *sent, GError **error)
{
    g_autofree char *last_entry = NULL;
    gboolean ok = cs_database_get(database, "SELECT max(entry) FROM ledger", CS_NO_VALUES,
                                  &last_entry, error);
    const Sender sender = {plant, database, files_of, user_data, last_entry};
    gboolean cursors_hold = TRUE;
    for (guint i = 0; ok && i < STREAM_COUNT; i++)
        ok = check_cursor(&sender, &streams[i], &cursors_hold, error);
    ok = ok && (cursors_hold || cs_member_forget_sent(database, error));
    guint counts[STREAM_COUNT] = {0};
    for (guint i = 0; ok && i < STREAM_COUNT; i++)
        ok = send_stream(&sender, &streams[i], &counts[i], error);
    *sent = (CsSent){counts[RECORDS], counts[DOCUMENTS]};
    return ok;
}
