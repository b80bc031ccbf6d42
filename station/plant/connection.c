#include "station/plant/connection.h"

#include "base/text.h"

#include <poll.h>

#define REQUEST_LIMIT_US ((gint64)120 * G_USEC_PER_SEC)

struct CsPlant {
    PGconn *handle;
    gint64 deadline;
    GCancellable *stop;
};

static gint64 request_deadline(const CsPlant *plant)
{
    return plant->deadline ? plant->deadline : g_get_monotonic_time() + REQUEST_LIMIT_US;
}

static gboolean await(const CsPlant *plant, int fd, short events, gint64 deadline, GError **error)
{
    struct pollfd watched[] = {{fd, events, 0}, {g_cancellable_get_fd(plant->stop), POLLIN, 0}};
    gint64 left = deadline - g_get_monotonic_time();
    if (left > 0)
        poll(watched, G_N_ELEMENTS(watched), (int)(left / 1000) + 1);
    if (watched[1].fd >= 0)
        g_cancellable_release_fd(plant->stop);
    return cs_check_not_stopped(plant->stop, error) &&
           (left > 0 ||
            cs_fail(error, CS_ERROR_LINK,
                    _("The plant's server does not answer in time. Check the network.")));
}

static gboolean fail_with_message(const char *message, const char *cure, GError **error)
{
    g_autofree char *line = g_strndup(message, strcspn(message, "\n"));
    g_autofree char *shown = cs_text_printable(line);
    return cs_fail(error, CS_ERROR_LINK, _("The plant's database: %s. %s"), shown, cure);
}

static gboolean fail_to_reach(const CsPlant *plant, GError **error)
{
    return fail_with_message(PQerrorMessage(plant->handle),
                             _("Check the server, \"plant.connection\" and ~/.pgpass."), error);
}

/* libpq looks names up without a deadline, so it connects in a thread that can be left behind. */
typedef struct {
    char *connection;
    PGconn *handle;
    GCancellable *done;
} Attempt;

static void attempt_clear(gpointer data)
{
    Attempt *attempt = data;
    PQfinish(attempt->handle);
    g_object_unref(attempt->done);
    g_free(attempt->connection);
}

static gpointer attempt_run(gpointer data)
{
    Attempt *attempt = data;
    /* The connection string overrides what stands before it. */
    const char *const keys[] = {"connect_timeout", "fallback_application_name", "dbname",
                                "client_encoding", NULL};
    const char *const values[] = {"10", "calstation", attempt->connection, "UTF8", NULL};
    attempt->handle = PQconnectdbParams(keys, values, TRUE);
    g_cancellable_cancel(attempt->done);
    g_atomic_rc_box_release_full(attempt, attempt_clear);
    return NULL;
}

static gboolean await_connection(CsPlant *plant, const char *connection, GError **error)
{
    Attempt *attempt = g_atomic_rc_box_new0(Attempt);
    *attempt = (Attempt){g_strdup(connection), NULL, g_cancellable_new()};
    int done = g_cancellable_get_fd(attempt->done);
    GThread *thread = g_thread_new("plant", attempt_run, g_atomic_rc_box_acquire(attempt));
    gint64 deadline = request_deadline(plant);
    gboolean ok = TRUE;
    while (ok && !g_cancellable_is_cancelled(attempt->done))
        ok = await(plant, done, POLLIN, deadline, error);
    if (ok) {
        g_thread_join(thread);
        plant->handle = g_steal_pointer(&attempt->handle);
    } else {
        g_thread_unref(thread);
    }
    g_cancellable_release_fd(attempt->done);
    g_atomic_rc_box_release_full(attempt, attempt_clear);
    return ok;
}

static void ignore_notice(void *unused, const char *message)
{
}

CsPlant *cs_plant_connect(const char *connection, double limit_s, GCancellable *stop,
                          GError **error)
{
    g_autoptr(CsPlant) plant = g_new0(CsPlant, 1);
    plant->stop = stop;
    if (limit_s > CS_PLANT_NO_LIMIT)
        plant->deadline = g_get_monotonic_time() + (gint64)(limit_s * G_USEC_PER_SEC);
    if (!await_connection(plant, connection, error))
        return NULL;
    if (PQstatus(plant->handle) != CONNECTION_OK || PQsetnonblocking(plant->handle, TRUE) != 0) {
        fail_to_reach(plant, error);
        return NULL;
    }
    PQsetNoticeProcessor(plant->handle, ignore_notice, NULL);
    return g_steal_pointer(&plant);
}

void cs_plant_lift_limit(CsPlant *plant)
{
    plant->deadline = 0;
}

void cs_plant_free(CsPlant *plant)
{
    PQfinish(plant->handle);
    g_free(plant);
}

static gboolean await_result(const CsPlant *plant, gint64 deadline, GError **error)
{
    for (;;) {
        int unsent = PQflush(plant->handle);
        if (unsent < 0)
            return fail_to_reach(plant, error);
        if (!PQisBusy(plant->handle))
            return TRUE;
        if (!await(plant, PQsocket(plant->handle), unsent ? POLLIN | POLLOUT : POLLIN, deadline,
                   error))
            return FALSE;
        if (!PQconsumeInput(plant->handle))
            return fail_to_reach(plant, error);
    }
}

static gboolean check_result(const CsPlant *plant, const PGresult *result, GError **error)
{
    if (PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK)
        return TRUE;
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (!state || !message)
        return fail_to_reach(plant, error);
    const char *cure = _("The server's log says more.");
    if (g_str_equal(state, "42P01") || g_str_equal(state, "3F000"))
        cure = _("Have its owner run \"calstation plant init\".");
    else if (g_str_equal(state, "42501"))
        cure = _("A station must be a member of the role calstation_station, and \"calstation "
                 "plant init\" needs the database's owner, with the right to create roles.");
    else if (g_str_equal(state, "CS001"))
        cure = _("Use the station's own login, or have the plant's owner delete its row from "
                 "calstation_state.logins.");
    else if (g_str_equal(state, "CS002"))
        cure = _("Run \"calstation records check\", and restore a backup or rebuild the station.");
    else if (g_str_equal(state, "CS003"))
        cure = _("Run \"calstation sync\" on each. If one is gone for good, have the plant's owner "
                 "run \"calstation plant resume\".");
    return fail_with_message(message, cure, error);
}

/* The result of the last statement that was sent. */
static PGresult *collect(const CsPlant *plant, gboolean sent, GError **error)
{
    g_autoptr(PGresult) last = NULL;
    gint64 deadline = request_deadline(plant);
    if (!sent)
        fail_to_reach(plant, error);
    while (sent && await_result(plant, deadline, error)) {
        PGresult *next = PQgetResult(plant->handle);
        if (!next)
            return check_result(plant, last, error) ? g_steal_pointer(&last) : NULL;
        PQclear(last);
        last = next;
    }
    return NULL;
}

PGresult *cs_plant_query(CsPlant *plant, const char *sql, CsValues values, GError **error)
{
    return collect(plant,
                   PQsendQueryParams(plant->handle, sql, (int)values.count, NULL, values.values,
                                     NULL, NULL, 0),
                   error);
}

gboolean cs_plant_run(CsPlant *plant, const char *sql, CsValues values, guint *rows, GError **error)
{
    g_autoptr(PGresult) result = cs_plant_query(plant, sql, values, error);
    if (result && rows)
        *rows += (guint)g_ascii_strtoull(PQcmdTuples(result), NULL, 10);
    return result != NULL;
}

gboolean cs_plant_script(CsPlant *plant, const char *sql, GError **error)
{
    g_autoptr(PGresult) result = collect(plant, PQsendQuery(plant->handle, sql), error);
    return result != NULL;
}

char *cs_plant_get(CsPlant *plant, const char *sql, CsValues values, GError **error)
{
    g_autoptr(PGresult) result = cs_plant_query(plant, sql, values, error);
    return result ? g_strdup(PQntuples(result) ? PQgetvalue(result, 0, 0) : "") : NULL;
}
