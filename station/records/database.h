/* The station's SQLite file. Any thread may use it; a transaction keeps the others out. Every
 * failure is CS_ERROR_STORAGE. */
#pragma once

#include <gio/gio.h>

typedef struct CsDatabase CsDatabase;

/* Creates the file if need be, and migrates it to the present schema. */
CsDatabase *cs_database_open(const char *path, GError **error);

/* Creates nothing, and needs no right to write. A file that is not there reads as an empty one. */
CsDatabase *cs_database_open_to_read(const char *path, GError **error);

/* An empty one that vanishes when it is freed. `name` stands for it in errors. */
CsDatabase *cs_database_open_scratch(const char *name, GError **error);

gboolean cs_database_is_for_reading(const CsDatabase *database);

/* From now on this connection has a copy of `table` to itself, which it may change. */
gboolean cs_database_shadow(CsDatabase *database, const char *table, GError **error);

void cs_database_free(CsDatabase *database);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsDatabase, cs_database_free)

/* From now on, the calling thread waits for a busy database only until `stop` is cancelled. NULL
 * undoes that. */
void cs_database_set_cancellable(GCancellable *stop);

const char *cs_database_path(const CsDatabase *database);

/* The values of a statement's parameters. Each is bound as text, which a column's type converts. */
typedef struct {
    const char *const *values;
    guint count;
} CsValues;

#define CS_VALUES(...)                                                                             \
    ((CsValues){(const char *const[]){__VA_ARGS__},                                                \
                sizeof((const char *const[]){__VA_ARGS__}) / sizeof(char *)})
#define CS_NO_VALUES ((CsValues){NULL, 0})

/* Gets each row's columns as text, NULL for null. Returning FALSE, with an error, ends the query.
 */
typedef gboolean (*CsRowFunc)(const char *const *row, gpointer user_data, GError **error);

gboolean cs_database_each(CsDatabase *database, const char *sql, CsValues values,
                          CsRowFunc each_row, gpointer user_data, GError **error);
gboolean cs_database_run(CsDatabase *database, const char *sql, CsValues values, GError **error);

/* The first column of the last row; `*value` is NULL if there is no row. */
gboolean cs_database_get(CsDatabase *database, const char *sql, CsValues values, char **value,
                         GError **error);
gboolean cs_database_get_number(CsDatabase *database, const char *sql, CsValues values,
                                double *value, GError **error);

/* The first column of every row. */
GPtrArray *cs_database_list(CsDatabase *database, const char *sql, CsValues values, GError **error);

/* Transactions nest. Each successful begin needs one end, which commits, durably, if `ok` and
 * rolls back otherwise; it returns whether the work now stands. */
gboolean cs_database_begin(CsDatabase *database, GError **error);
gboolean cs_database_end(CsDatabase *database, gboolean ok, GError **error);

/* Follows each outermost transaction, with the other threads kept out. */
typedef struct {
    gboolean (*begun)(gpointer user_data, GError **error);
    gboolean (*committing)(gpointer user_data, GError **error); /* FALSE rolls it back */
    void (*committed)(gpointer user_data);
    GDestroyNotify free;
} CsTransactionWatch;

/* A database has one watch, which must outlive it. */
void cs_database_watch(CsDatabase *database, const CsTransactionWatch *watch, gpointer user_data);

/* A second connection that goes on seeing the file as it is now, whatever is written later. */
CsDatabase *cs_database_freeze(CsDatabase *database, GError **error);

/* Copies everything to the new file `path`. */
gboolean cs_database_copy(CsDatabase *database, const char *path, GError **error);
