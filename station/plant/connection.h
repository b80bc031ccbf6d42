/* A connection to the plant's PostgreSQL server. Every wait has a deadline and can be stopped. The
 * server is no part of the bench, so the waits are in real time. Failures are CS_ERROR_LINK. */
#pragma once

#include "base/error.h"
#include "station/records/database.h"

#include <libpq-fe.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PGresult, PQclear)

typedef struct CsPlant CsPlant;

#define CS_PLANT_NO_LIMIT 0

/* `limit_s` is for the connection and all of its requests together. `stop` may be NULL. */
CsPlant *cs_plant_connect(const char *connection, double limit_s, GCancellable *stop,
                          GError **error);
void cs_plant_free(CsPlant *plant);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsPlant, cs_plant_free)

/* From now on each request has its own, long limit. */
void cs_plant_lift_limit(CsPlant *plant);

/* One statement, which is its own transaction unless a script has begun one. */
PGresult *cs_plant_query(CsPlant *plant, const char *sql, CsValues values, GError **error);

/* Adds the number of rows that it found or inserted to `*rows`, which may be NULL. */
gboolean cs_plant_run(CsPlant *plant, const char *sql, CsValues values, guint *rows,
                      GError **error);

/* Several statements without parameters. */
gboolean cs_plant_script(CsPlant *plant, const char *sql, GError **error);

/* The first column of the first row, or "" if there is none. Queries that build JSON move rows
 * between PostgreSQL and SQLite this way. */
char *cs_plant_get(CsPlant *plant, const char *sql, CsValues values, GError **error);
