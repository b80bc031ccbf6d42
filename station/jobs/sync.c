#include "station/jobs/sync.h"

#include "base/claim.h"
#include "base/paths.h"
#include "station/jobs/documents.h"
#include "station/plant/leases.h"
#include "station/plant/schema.h"
#include "station/plant/send.h"
#include "station/records/facts.h"

#include <signal.h>
#include <unistd.h>

#define LAST_FAILURE "sync's failure"
#define CLAIM_PAUSE_US 50000
#define CLAIM_TRIES 12000

static const CsField report_fields[] = {
    {CS_FIELD(INTEGER, CsSyncReport, records)},
    {CS_FIELD(INTEGER, CsSyncReport, documents)},
    {CS_FIELD(LIST, CsSyncReport, clashes), .shape = &cs_clash_shape},
    {0},
};
const CsShape cs_sync_report_shape = {sizeof(CsSyncReport), report_fields};

void cs_sync_report_free(CsSyncReport *report)
{
    cs_shape_free(&cs_sync_report_shape, report);
}

static CsPlant *connect_within(const CsStation *station, double limit_s, GCancellable *stop,
                               GError **error)
{
    g_autoptr(CsPlant) plant =
        cs_plant_connect(station->settings->plant->connection, limit_s, stop, error);
    return plant && cs_plant_greet(plant, station->database, error) ? g_steal_pointer(&plant)
                                                                    : NULL;
}

CsPlant *cs_sync_connect_briefly(const CsStation *station, GCancellable *stop, GError **error)
{
    return connect_within(station, station->settings->plant->wait_s, stop, error);
}

static gboolean top_up_all(const CsStation *station, CsPlant *plant, GError **error)
{
    g_autoptr(GDateTime) today = g_date_time_new_now_local();
    g_autoptr(GArray) all = cs_series_in_use(station->settings->serials, today);
    for (guint i = 0; i < all->len; i++) {
        if (!cs_leases_top_up(plant, station->database, &g_array_index(all, CsSeries, i),
                              station->settings->plant->block, 0, error))
            return FALSE;
    }
    return TRUE;
}

static GHashTable *files_of(const char *number, gconstpointer station, GError **error)
{
    return cs_documents_files(station, number, error);
}

static gboolean exchange(const CsStation *station, CsSyncReport *report, GError **error)
{
    g_autoptr(CsPlant) plant = connect_within(station, CS_PLANT_NO_LIMIT, NULL, error);
    CsSent sent = {0};
    if (!plant || !top_up_all(station, plant, error) ||
        !cs_plant_send(plant, station->database, files_of, station, &sent, error))
        return FALSE;
    report->records = (int)sent.records;
    report->documents = (int)sent.documents;
    return cs_clashes_fetch(plant, station->database, report->clashes, error);
}

static GSocket *claim(const CsStation *station, const char *what)
{
    g_autofree char *name = g_strconcat(what, station->data_dir, NULL);
    return cs_claim_take(name);
}

static GSocket *await_turn(const CsStation *station, GError **error)
{
    for (int i = 0; i < CLAIM_TRIES; i++) {
        GSocket *turn = claim(station, "sync running in ");
        if (turn)
            return turn;
        g_usleep(CLAIM_PAUSE_US);
    }
    cs_fail(error, CS_ERROR_LINK, _("Another sync of %s is still running. Try again later."),
            station->data_dir);
    return NULL;
}

CsSyncReport *cs_sync_run(const CsStation *station, gboolean in_background, GError **error)
{
    if (!station->settings->plant) {
        cs_fail(error, CS_ERROR_INPUT,
                _("%s has no plant. Add \"plant\" to its settings.json, or check --data."),
                station->data_dir);
        return NULL;
    }
    g_autoptr(CsSyncReport) report = cs_shape_new(&cs_sync_report_shape);
    g_autoptr(GSocket) waiting = in_background ? claim(station, "sync waiting in ") : NULL;
    if (in_background && !waiting)
        return g_steal_pointer(&report);
    g_autoptr(GSocket) turn = await_turn(station, error);
    if (!turn)
        return NULL;
    g_clear_object(&waiting);
    g_autoptr(GError) failure = NULL;
    gboolean well = exchange(station, report, &failure);
    cs_fact_set(station->database, LAST_FAILURE, well ? NULL : failure->message, NULL);
    return well || cs_fail_with(error, &failure) ? g_steal_pointer(&report) : NULL;
}

char *cs_sync_last_failure(const CsStation *station)
{
    char *failure = NULL;
    cs_fact_get(station->database, LAST_FAILURE, &failure, NULL);
    return failure;
}

/* Ctrl-C at the bench is not meant for it, and a job's threads block the signals that end it. */
static void detach(gpointer unused)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setsid();
}

void cs_sync_start(const CsStation *station)
{
    if (!station->settings->plant)
        return;
    g_autofree char *program = cs_paths_command();
    g_auto(GStrv) arguments = g_strdupv((char **)(const char *[]){
        program, "sync", "--background", "--data", station->data_dir, NULL});
    g_autoptr(GError) failure = NULL;
    /* GLib closes every other descriptor in the child, so it holds no port and no claim. */
    if (!g_spawn_async(NULL, arguments, NULL,
                       G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL, detach, NULL, NULL,
                       &failure))
        cs_fact_set(station->database, LAST_FAILURE, failure->message, NULL);
}

gboolean cs_sync_secure_numbers(const CsStation *station, const CsSeries *series, guint count,
                                GCancellable *stop, GError **error)
{
    CsDatabase *database = station->database;
    CsNumberSource source = cs_station_number_source(station);
    g_autoptr(GPtrArray) ahead = cs_numbers_ahead(database, source, series, count, error);
    if (!ahead)
        return FALSE;
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsPlant) plant =
        ahead->len < count ? cs_sync_connect_briefly(station, stop, &failure) : NULL;
    if (plant)
        cs_leases_top_up(plant, database, series, station->settings->plant->block, count, &failure);
    if (cs_error_is(failure, CS_ERROR_STOPPED))
        return cs_fail_with(error, &failure);
    if (cs_numbers_check(database, source, series, count, error))
        return TRUE;
    if (failure)
        g_prefix_error(error, "%s ", failure->message);
    return FALSE;
}
