#include "station/records/store.h"

#include "base/number.h"
#include "station/records/facts.h"
#include "station/records/ledger.h"
#include "station/records/schema.h"

#define RECORD_BODIES "SELECT body FROM records JOIN ledger USING (entry) "
#define OTHER_STATIONS                                                                             \
    "FROM plant_records p WHERE serial = ?1 AND NOT EXISTS (SELECT 1 FROM records WHERE id = "     \
    "p.id) AND json_extract(body, '$.job') NOT IN " CS_JOBS_ON_BENCH
#define OF_SERIAL "WHERE serial = ?1 AND job NOT IN " CS_JOBS_ON_BENCH
#define INDEXED                                                                                    \
    "id, serial, job, profile, operator, verdict, simulated, finished, order_number, line, "       \
    "host_record"

static char *describe_line(CsLineSettings line)
{
    return g_strdup_printf("%d %d %d %d", line.address, line.format.baud, line.format.parity,
                           line.format.stop_bits);
}

static char *departure_line(const CsRecord *record)
{
    CsState state = cs_state_from_json(record->departure);
    CsLineSettings line;
    return cs_state_line_settings(&state, &line) ? describe_line(line) : NULL;
}

static gboolean with_index_row(CsDatabase *database, const char *sql, const char *entry,
                               const CsRecord *record, double *result, GError **error)
{
    g_autofree char *line = departure_line(record);
    return cs_database_get_number(
        database, sql,
        CS_VALUES(entry, record->id, record->serial, cs_job_names[record->job], record->profile,
                  record->operator_name, cs_verdict_names[record->verdict],
                  record->simulated ? "1" : "0", record->finished, record->order, line,
                  record->host_record),
        result, error);
}

gboolean cs_store_index_agrees(CsDatabase *database, const char *entry, const CsRecord *record,
                               gboolean *agrees, GError **error)
{
    double rows = 0;
    gboolean ok = with_index_row(database,
                                 "SELECT count(*) FROM records WHERE entry = ? AND (" INDEXED
                                 ") IS (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                                 entry, record, &rows, error);
    *agrees = rows == 1;
    return ok;
}

static gboolean index_record(CsDatabase *database, const char *entry, const CsRecord *record,
                             GError **error)
{
    double unused = 0;
    gboolean ok = with_index_row(database,
                                 "INSERT INTO records (entry, " INDEXED
                                 ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                                 entry, record, &unused, error);
    for (guint i = 0; ok && i < record->references->len; i++) {
        const CsReference *reference = record->references->pdata[i];
        ok = cs_database_run(database, "INSERT OR IGNORE INTO uses VALUES (?, ?)",
                             CS_VALUES(reference->trace.asset, entry), error);
    }
    return ok;
}

gboolean cs_store_add_record(CsDatabase *database, CsRecord *record, GError **error)
{
    double earlier = 0;
    if (!cs_database_get_number(
            database,
            "SELECT (SELECT count(*) FROM records " OF_SERIAL " AND simulated <= ?2 + 0) +"
            " (SELECT count(*) " OTHER_STATIONS " AND body ->> 'simulated' <= ?2 + 0)",
            CS_VALUES(record->serial, record->simulated ? "1" : "0"), &earlier, error))
        return FALSE;
    record->attempt = cs_job_is_on_bench(record->job) ? 1 : (int)earlier + 1;
    g_autofree char *body = cs_shape_to_text(&cs_record_shape, record, CS_RECORD_FORMAT);
    g_autofree char *entry = cs_ledger_append(database, "record", body, error);
    return entry && index_record(database, entry, record, error);
}

gboolean cs_store_index_entry(CsDatabase *database, const char *entry, const char *kind,
                              const char *body, GError **error)
{
    static const char *const keys[] = {
        "id",       "serial", "job",       "profile",     "operator",   "verdict", "simulated",
        "finished", "order",  "departure", "host_record", "references", "asset",   NULL};
    /* Of two with one number or id, the first stays. */
    if (g_str_equal(kind, "document"))
        return cs_database_run(
            database,
            "INSERT OR IGNORE INTO documents VALUES (?1, ?2 ->> 'number', ?2 ->> 'record')",
            CS_VALUES(entry, body), error);
    if (!g_str_equal(kind, "record"))
        return TRUE;
    g_autoptr(CsRecord) record = cs_record_skim(body, keys, cs_database_path(database), error);
    double known = 0;
    return record &&
           cs_database_get_number(database, "SELECT 1 FROM records WHERE id = ?",
                                  CS_VALUES(record->id), &known, error) &&
           (known > 0 || index_record(database, entry, record, error));
}

static CsRecord *parse_record(CsDatabase *database, const char *body, GError **error)
{
    return cs_shape_from_text(&cs_record_shape, body, CS_RECORD_FORMAT, cs_database_path(database),
                              error);
}

gboolean cs_store_find_record(CsDatabase *database, const char *id, CsRecord **record,
                              GError **error)
{
    g_autofree char *body = NULL;
    *record = NULL;
    return cs_database_get(database, RECORD_BODIES "WHERE id = ?", CS_VALUES(id), &body, error) &&
           (!body || (*record = parse_record(database, body, error)));
}

typedef struct {
    CsDatabase *database;
    CsRecordFunc each;
    gpointer user_data;
} Walk;

static gboolean collect_record(const char *const *row, gpointer user_data, GError **error)
{
    Walk *walk = user_data;
    CsRecord *record = parse_record(walk->database, row[0], error);
    if (record)
        g_ptr_array_add(walk->user_data, record);
    return record != NULL;
}

static gint64 finished_at(const CsRecord *record)
{
    g_autoptr(GDateTime) time =
        record->finished ? g_date_time_new_from_iso8601(record->finished, NULL) : NULL;
    return time ? g_date_time_to_unix(time) : 0;
}

/* A clock can be wrong, so the time only decides between stations that did not know of each other.
 */
static int compare_attempts(gconstpointer first, gconstpointer second)
{
    const CsRecord *a = *(CsRecord *const *)first;
    const CsRecord *b = *(CsRecord *const *)second;
    if (a->attempt != b->attempt)
        return a->attempt - b->attempt;
    return (finished_at(a) > finished_at(b)) - (finished_at(a) < finished_at(b));
}

GPtrArray *cs_store_history(CsDatabase *database, const char *serial, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)cs_record_free);
    if (!cs_database_each(
            database, RECORD_BODIES OF_SERIAL " UNION ALL SELECT body " OTHER_STATIONS,
            CS_VALUES(serial), collect_record, &(Walk){database, NULL, records}, error))
        return NULL;
    g_ptr_array_sort(records, compare_attempts);
    return g_steal_pointer(&records);
}

void cs_store_drop_simulated(GPtrArray *history)
{
    for (guint i = history->len; i-- > 0;) {
        if (((const CsRecord *)history->pdata[i])->simulated)
            g_ptr_array_remove_index(history, i);
    }
}

GPtrArray *cs_store_life(CsDatabase *database, const char *serial, GError **error)
{
    GPtrArray *history = cs_store_history(database, serial, error);
    for (guint i = 0; history && i < history->len; i++) {
        if (!((const CsRecord *)history->pdata[i])->simulated) {
            cs_store_drop_simulated(history);
            break;
        }
    }
    return history;
}

GPtrArray *cs_store_find_by_constants(CsDatabase *database, const CsState *state, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)cs_record_free);
    g_autoptr(json_object) departure = cs_state_to_json(state);
    if (!cs_database_each(database,
                          "SELECT body FROM ledger WHERE kind = 'record' AND " CS_SCHEMA_FINGERPRINT
                          " = json_extract(?1, '$.multiplier') || json_extract(?1, '$.output_a') "
                          "ORDER BY entry DESC LIMIT 100",
                          CS_VALUES(cs_json_line(departure)), collect_record,
                          &(Walk){database, NULL, records}, error))
        return NULL;
    return g_steal_pointer(&records);
}

static gboolean visit_record(const char *const *row, gpointer user_data, GError **error)
{
    Walk *walk = user_data;
    g_autoptr(CsRecord) record = parse_record(walk->database, row[0], error);
    return record && walk->each(record, row[1], walk->user_data, error);
}

static char *selection_where(const CsSelection *selection, GPtrArray *values)
{
    static const char *const runs[] = {[CS_RUNS_ANY] = "",
                                       [CS_RUNS_REAL] = " AND NOT simulated",
                                       [CS_RUNS_SIMULATED] = " AND simulated"};
    g_autofree char *where = cs_filter_where(&selection->filter, values);
    gboolean ordered = selection->order && *selection->order;
    if (ordered)
        g_ptr_array_add(values, (gpointer)selection->order);
    return g_strconcat(where, ordered ? " AND order_number = ?" : "", runs[selection->runs], NULL);
}

gboolean cs_store_each_selected(CsDatabase *database, const CsSelection *selection,
                                CsRecordFunc each, gpointer user_data, GError **error)
{
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    g_autofree char *where = selection_where(selection, values);
    /* After a search in an index, SQLite would have to sort whole records. */
    g_autofree char *sql = g_strdup_printf(
        "SELECT body, (SELECT number FROM documents WHERE record = id ORDER BY entry DESC LIMIT 1)"
        " FROM records NOT INDEXED CROSS JOIN ledger USING (entry) WHERE %s ORDER BY records.entry",
        where);
    return cs_database_each(database, sql,
                            (CsValues){(const char *const *)values->pdata, values->len},
                            visit_record, &(Walk){database, each, user_data}, error);
}

static gboolean collect_line(const char *const *row, gpointer user_data, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(row[0], " ", -1);
    int numbers[4] = {0};
    for (guint i = 0; i < G_N_ELEMENTS(numbers) && parts[i]; i++)
        numbers[i] = (int)g_ascii_strtoll(parts[i], NULL, 10);
    CsLineSettings line = {numbers[0], {numbers[1], numbers[2], numbers[3]}};
    if (line.format.baud > 0 && line.format.parity <= CS_PARITY_ODD)
        g_array_append_val((GArray *)user_data, line);
    return TRUE;
}

gboolean cs_store_note_line(CsDatabase *database, const char *where, CsLineSettings line,
                            GError **error)
{
    g_autofree char *name = g_strconcat("line heard in ", where, NULL);
    g_autofree char *value = describe_line(line);
    return cs_fact_set(database, name, value, error);
}

GArray *cs_store_line_settings(CsDatabase *database, GError **error)
{
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(CsLineSettings));
    if (!cs_database_each(database,
                          "SELECT DISTINCT value FROM facts WHERE name GLOB 'line heard in *'",
                          CS_NO_VALUES, collect_line, lines, error) ||
        !cs_database_each(
            database,
            "SELECT line FROM records WHERE line NOT NULL GROUP BY line ORDER BY max(entry) DESC",
            CS_NO_VALUES, collect_line, lines, error))
        return NULL;
    return g_steal_pointer(&lines);
}

gboolean cs_store_duty_used(CsDatabase *database, const char *asset, double *share, GError **error)
{
    return cs_database_get_number(
        database,
        "SELECT total(share) FROM source_duty WHERE asset = ? AND at > unixepoch() - 3600",
        CS_VALUES(asset), share, error);
}

gboolean cs_store_add_duty(CsDatabase *database, const char *asset, double share, GError **error)
{
    CsNumberText number = cs_number(share);
    return cs_database_run(database, "DELETE FROM source_duty WHERE at < unixepoch() - 3600",
                           CS_NO_VALUES, error) &&
           cs_database_run(database, "INSERT INTO source_duty VALUES (?, unixepoch(), ?)",
                           CS_VALUES(asset, number.text), error);
}
