#include "station/records/database.h"

#include "base/error.h"
#include "station/records/schema.h"

#include <sqlite3.h>
#include <unistd.h>

#define APPLICATION_ID 0x43414C53 /* "CALS" */
#define BUSY_TIMEOUT_MS 10000
#define BUSY_PAUSE_MS 5
#define MAX_COLUMNS 24
#define MAX_KEPT_STATEMENTS 256

struct CsDatabase {
    char *path;
    sqlite3 *handle;
    GRecMutex lock;
    GHashTable *statements; /* SQL → its sqlite3_stmt, while that is not running */
    guint depth;
    const CsTransactionWatch *watch;
    gpointer watch_data;
    gboolean for_reading;
    gboolean unchanging; /* nobody else can write to it */
    gint extra_holders;
};

static GPrivate thread_cancellable;

void cs_database_set_cancellable(GCancellable *stop)
{
    g_private_set(&thread_cancellable, stop);
}

static int wait_while_busy(void *unused, int pauses)
{
    if (pauses * BUSY_PAUSE_MS >= BUSY_TIMEOUT_MS ||
        g_cancellable_is_cancelled(g_private_get(&thread_cancellable)))
        return 0;
    sqlite3_sleep(BUSY_PAUSE_MS);
    return 1;
}

static gboolean fail(CsDatabase *database, GError **error)
{
    int code = sqlite3_errcode(database->handle);
    const char *cure = _("Check that the disk has room and that the folder can be written.");
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB)
        cure = _("Keep this file, and put a backup in its place.");
    else if (code == SQLITE_BUSY)
        cure = _("Close the program that holds it.");
    return cs_fail(error, CS_ERROR_STORAGE, "%s: %s. %s", database->path,
                   sqlite3_errmsg(database->handle), cure);
}

static gboolean run_statement(CsDatabase *database, sqlite3_stmt *statement, CsValues values,
                              CsRowFunc each_row, gpointer user_data, GError **error)
{
    for (guint i = 0; i < values.count; i++)
        sqlite3_bind_text(statement, (int)i + 1, values.values[i], -1, SQLITE_STATIC);
    int status = 0;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
        const char *row[MAX_COLUMNS] = {0};
        for (int i = 0; i < MIN(sqlite3_column_count(statement), MAX_COLUMNS); i++)
            row[i] = (const char *)sqlite3_column_text(statement, i);
        if (each_row && !each_row(row, user_data, error))
            return FALSE;
    }
    return status == SQLITE_DONE || fail(database, error);
}

/* Compiling a statement costs more than most runs of it, so it is kept. It leaves the table while
 * it runs, because `each_row` may run the same SQL. */
gboolean cs_database_each(CsDatabase *database, const char *sql, CsValues values,
                          CsRowFunc each_row, gpointer user_data, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&database->lock);
    sqlite3_stmt *statement = g_hash_table_lookup(database->statements, sql);
    if (statement)
        g_hash_table_steal(database->statements, sql);
    else if (sqlite3_prepare_v2(database->handle, sql, -1, &statement, NULL) != SQLITE_OK)
        return fail(database, error);
    gboolean ok = run_statement(database, statement, values, each_row, user_data, error);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    if (g_hash_table_size(database->statements) >= MAX_KEPT_STATEMENTS)
        g_hash_table_remove_all(database->statements);
    g_hash_table_replace(database->statements, (gpointer)sqlite3_sql(statement), statement);
    return ok;
}

gboolean cs_database_run(CsDatabase *database, const char *sql, CsValues values, GError **error)
{
    return cs_database_each(database, sql, values, NULL, NULL, error);
}

static gboolean keep_first_column(const char *const *row, gpointer user_data, GError **error)
{
    char **value = user_data;
    g_free(*value);
    *value = g_strdup(row[0]);
    return TRUE;
}

gboolean cs_database_get(CsDatabase *database, const char *sql, CsValues values, char **value,
                         GError **error)
{
    *value = NULL;
    return cs_database_each(database, sql, values, keep_first_column, value, error);
}

gboolean cs_database_get_number(CsDatabase *database, const char *sql, CsValues values,
                                double *value, GError **error)
{
    g_autofree char *text = NULL;
    gboolean ok = cs_database_get(database, sql, values, &text, error);
    *value = text ? g_ascii_strtod(text, NULL) : 0;
    return ok;
}

static gboolean collect_first_column(const char *const *row, gpointer list, GError **error)
{
    g_ptr_array_add(list, g_strdup(row[0]));
    return TRUE;
}

GPtrArray *cs_database_list(CsDatabase *database, const char *sql, CsValues values, GError **error)
{
    g_autoptr(GPtrArray) list = g_ptr_array_new_with_free_func(g_free);
    return cs_database_each(database, sql, values, collect_first_column, list, error)
               ? g_steal_pointer(&list)
               : NULL;
}

static gboolean run_script(CsDatabase *database, const char *sql, GError **error)
{
    return sqlite3_exec(database->handle, sql, NULL, NULL, NULL) == SQLITE_OK ||
           fail(database, error);
}

gboolean cs_database_begin(CsDatabase *database, GError **error)
{
    g_rec_mutex_lock(&database->lock);
    if (!run_script(database,
                    database->depth                                 ? "SAVEPOINT part"
                    : sqlite3_db_readonly(database->handle, "main") ? "BEGIN"
                                                                    : "BEGIN IMMEDIATE",
                    error)) {
        g_rec_mutex_unlock(&database->lock);
        return FALSE;
    }
    if (++database->depth == 1 && database->watch &&
        !database->watch->begun(database->watch_data, error))
        return cs_database_end(database, FALSE, error);
    return TRUE;
}

gboolean cs_database_end(CsDatabase *database, gboolean ok, GError **error)
{
    const CsTransactionWatch *watch = --database->depth == 0 ? database->watch : NULL;
    ok = ok && (!watch || watch->committing(database->watch_data, error)) &&
         run_script(database, database->depth ? "RELEASE part" : "COMMIT", error);
    if (!ok)
        run_script(database, database->depth ? "ROLLBACK TO part; RELEASE part" : "ROLLBACK", NULL);
    else if (watch)
        watch->committed(database->watch_data);
    g_rec_mutex_unlock(&database->lock);
    return ok;
}

void cs_database_watch(CsDatabase *database, const CsTransactionWatch *watch, gpointer user_data)
{
    database->watch = watch;
    database->watch_data = user_data;
}

static gboolean read_version(CsDatabase *database, guint *version, GError **error)
{
    double number = 0;
    double application = 0;
    double tables = 0;
    if (!cs_database_get_number(database, "PRAGMA user_version", CS_NO_VALUES, &number, error) ||
        !cs_database_get_number(database, "PRAGMA application_id", CS_NO_VALUES, &application,
                                error) ||
        !cs_database_get_number(database, "SELECT count(*) FROM sqlite_schema", CS_NO_VALUES,
                                &tables, error))
        return FALSE;
    if (tables > 0 && application != APPLICATION_ID)
        return cs_fail(error, CS_ERROR_STORAGE,
                       _("%s: not a calstation database. Choose another data folder."),
                       database->path);
    if (number < 0 || number > cs_schema_version)
        return cs_fail(error, CS_ERROR_STORAGE,
                       _("%s: schema %d is newer than the schema %u that this calstation knows. "
                         "Upgrade calstation."),
                       database->path, (int)number, cs_schema_version);
    *version = (guint)number;
    return TRUE;
}

static gboolean migrate(CsDatabase *database, GError **error)
{
    /* Read again inside the transaction: another process may have been quicker. */
    guint version = 0;
    if (!read_version(database, &version, error))
        return FALSE;
    for (; version < cs_schema_version; version++) {
        if (!run_script(database, cs_schema_steps[version], error))
            return FALSE;
    }
    g_autofree char *stamp = g_strdup_printf("PRAGMA application_id = %d; PRAGMA user_version = %u",
                                             APPLICATION_ID, cs_schema_version);
    return run_script(database, stamp, error);
}

/* SQLite does not wait for a busy file when it changes the journal mode. */
static gboolean use_write_ahead_log(CsDatabase *database, GError **error)
{
    const char *sql = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL";
    for (int waited = 0; waited < BUSY_TIMEOUT_MS; waited += sqlite3_sleep(10)) {
        if (sqlite3_exec(database->handle, sql, NULL, NULL, NULL) != SQLITE_BUSY)
            break;
    }
    return run_script(database, sql, error);
}

static void finalize_statement(gpointer statement)
{
    sqlite3_finalize(statement);
}

/* `place` is a file's name or a URI; `path` is what errors call it. */
static CsDatabase *open_place(const char *place, int flags, const char *path, GError **error)
{
    g_autoptr(CsDatabase) database = g_new0(CsDatabase, 1);
    g_rec_mutex_init(&database->lock);
    database->path = g_strdup(path);
    database->statements = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, finalize_statement);
    if (sqlite3_open_v2(place, &database->handle, flags, NULL) != SQLITE_OK) {
        fail(database, error);
        return NULL;
    }
    sqlite3_busy_handler(database->handle, wait_while_busy, NULL);
    return g_steal_pointer(&database);
}

static CsDatabase *open_file(const char *path, GError **error)
{
    return open_place(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, path, error);
}

static gboolean look_at_version(CsDatabase *database, guint *version, GError **error)
{
    return run_script(database, "BEGIN", error) && read_version(database, version, error) &&
           run_script(database, "COMMIT", error);
}

static gboolean bring_up_to_date(CsDatabase *database, GError **error)
{
    return cs_database_begin(database, error) &&
           cs_database_end(database, migrate(database, error), error);
}

static gboolean copy_into(CsDatabase *database, CsDatabase *copy, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&database->lock);
    sqlite3_backup *backup = sqlite3_backup_init(copy->handle, "main", database->handle, "main");
    if (!backup)
        return fail(copy, error);
    /* In one step, because a write between two would start it over. Writers do not wait for it. */
    int status = sqlite3_backup_step(backup, -1);
    return (sqlite3_backup_finish(backup) == SQLITE_OK && status == SQLITE_DONE) ||
           fail(copy, error);
}

/* `original` may be NULL. */
static CsDatabase *open_scratch(const char *name, CsDatabase *original, GError **error)
{
    g_autoptr(CsDatabase) scratch =
        open_place("", SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, name, error);
    if (!scratch || (original && !copy_into(original, scratch, error)) ||
        !bring_up_to_date(scratch, error))
        return NULL;
    scratch->for_reading = scratch->unchanging = TRUE;
    return g_steal_pointer(&scratch);
}

CsDatabase *cs_database_open_scratch(const char *name, GError **error)
{
    return open_scratch(name, NULL, error);
}

/* SQLite keeps two files beside an open database. Where it may write, it removes them again. Where
 * it may not, it can use those of a running station, or else has to be told that there is none. */
static CsDatabase *open_untouched(const char *path, gboolean *writable, GError **error)
{
    g_autofree char *dir = g_path_get_dirname(path);
    g_autofree char *log = g_strconcat(path, "-wal", NULL);
    g_autofree char *escaped = g_uri_escape_string(path, "/", FALSE);
    g_autofree char *uri = g_strconcat("file:", escaped, "?immutable=1", NULL);
    *writable = access(path, W_OK) == 0 && access(dir, W_OK) == 0;
    gboolean unchanging = !*writable && !g_file_test(log, G_FILE_TEST_EXISTS);
    CsDatabase *database =
        unchanging ? open_place(uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, path, error)
                   : open_place(path, *writable ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY,
                                path, error);
    if (database) {
        database->for_reading = TRUE;
        database->unchanging = unchanging;
    }
    return database;
}

CsDatabase *cs_database_open_to_read(const char *path, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return open_scratch(path, NULL, error);
    gboolean writable = FALSE;
    guint version = 0;
    g_autoptr(CsDatabase) database = open_untouched(path, &writable, error);
    if (!database || !look_at_version(database, &version, error))
        return NULL;
    if (version < cs_schema_version && (!writable || version == 0))
        return open_scratch(path, version ? database : NULL, error);
    /* One that was loaded from a dump has no log, and a second reader would then block this one. */
    return (!writable || use_write_ahead_log(database, error)) &&
                   (version == cs_schema_version || bring_up_to_date(database, error))
               ? g_steal_pointer(&database)
               : NULL;
}

gboolean cs_database_is_for_reading(const CsDatabase *database)
{
    return database->for_reading;
}

gboolean cs_database_shadow(CsDatabase *database, const char *table, GError **error)
{
    g_autofree char *script = NULL;
    return cs_database_get(
               database,
               "SELECT 'CREATE TEMP' || substr(sql, 7) || '; INSERT INTO temp.' || name"
               " || ' SELECT * FROM main.' || name FROM main.sqlite_schema WHERE name = ?1"
               " AND ?1 NOT IN (SELECT name FROM temp.sqlite_schema)",
               CS_VALUES(table), &script, error) &&
           (!script || run_script(database, script, error));
}

CsDatabase *cs_database_open(const char *path, GError **error)
{
    g_autoptr(CsDatabase) database = open_file(path, error);
    guint version = 0;
    return database && look_at_version(database, &version, error) &&
                   use_write_ahead_log(database, error) &&
                   (version == cs_schema_version || bring_up_to_date(database, error))
               ? g_steal_pointer(&database)
               : NULL;
}

CsDatabase *cs_database_freeze(CsDatabase *database, GError **error)
{
    if (database->unchanging) {
        database->extra_holders++;
        return database;
    }
    g_autoptr(CsDatabase) frozen =
        open_place(database->path, SQLITE_OPEN_READWRITE, database->path, error);
    return frozen && run_script(frozen, "BEGIN; SELECT count(*) FROM sqlite_schema", error)
               ? g_steal_pointer(&frozen)
               : NULL;
}

gboolean cs_database_copy(CsDatabase *database, const char *path, GError **error)
{
    g_autoptr(CsDatabase) copy = open_file(path, error);
    return copy && copy_into(database, copy, error);
}

void cs_database_free(CsDatabase *database)
{
    if (!database || database->extra_holders-- > 0)
        return;
    if (database->watch)
        database->watch->free(database->watch_data);
    g_hash_table_unref(database->statements);
    sqlite3_close(database->handle);
    g_rec_mutex_clear(&database->lock);
    g_free(database->path);
    g_free(database);
}

const char *cs_database_path(const CsDatabase *database)
{
    return database->path;
}
