#include "station/folder/plant-access.h"

#include "base/error.h"
#include "base/paths.h"
#include "station/plant/leases.h"
#include "station/plant/orders.h"
#include "station/plant/schema.h"
#include "station/records/facts.h"

#include <signal.h>
#include <unistd.h>

#define LAST_FAILURE "sync's failure"

CsPlant *cs_station_connect(const CsStation *station, double limit_s, GCancellable *stop,
                            GError **error)
{
    g_autoptr(CsPlant) plant =
        cs_plant_connect(station->settings->plant->connection, limit_s, stop, error);
    return plant && cs_plant_greet(plant, station->database, error) ? g_steal_pointer(&plant)
                                                                    : NULL;
}

CsPlant *cs_station_connect_briefly(const CsStation *station, GCancellable *stop, GError **error)
{
    return cs_station_connect(station, station->settings->plant->wait_s, stop, error);
}

char *cs_station_sync_failure(const CsStation *station)
{
    char *failure = NULL;
    cs_fact_get(station->database, LAST_FAILURE, &failure, NULL);
    return failure;
}

void cs_station_set_sync_failure(const CsStation *station, const GError *failure)
{
    cs_fact_set(station->database, LAST_FAILURE, failure ? failure->message : NULL, NULL);
}

/* Ctrl-C at the bench is not meant for it, and a job's threads block the signals that end it. */
static void detach(gpointer unused)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setsid();
}

void cs_station_start_sync(const CsStation *station)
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
        cs_station_set_sync_failure(station, failure);
}

gboolean cs_station_secure_numbers(const CsStation *station, const CsSeries *series, guint count,
                                   GCancellable *stop, GError **error)
{
    CsDatabase *database = station->database;
    CsNumberSource source = cs_station_number_source(station);
    g_autoptr(GPtrArray) ahead = cs_numbers_ahead(database, source, series, count, error);
    if (!ahead)
        return FALSE;
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsPlant) plant =
        ahead->len < count ? cs_station_connect_briefly(station, stop, &failure) : NULL;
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

char *cs_station_refresh_orders(const CsStation *station, gboolean progress)
{
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsPlant) plant =
        station->settings->plant ? cs_station_connect_briefly(station, NULL, &failure) : NULL;
    if (plant && progress)
        cs_plant_lift_limit(plant);
    if (plant && cs_plant_share_orders(plant, station->database, &failure) && progress)
        cs_plant_pull_progress(plant, station->database, NULL, &failure);
    return failure ? g_strdup_printf(
                         _("The plant could not be reached, so its orders may be newer. %s"),
                         failure->message)
                   : NULL;
}

GPtrArray *cs_station_import_orders(const CsStation *station, CsOrderList *list,
                                    const CsMapping *mapping, gboolean replace, GError **error)
{
    g_autofree char *warning = cs_station_refresh_orders(station, TRUE);
    g_autoptr(GPtrArray) changes = cs_orders_import(station->database, list, replace, error);
    if (!changes || (mapping && !cs_mapping_save(mapping, station->data_dir, error)))
        return NULL;
    if (warning || (warning = cs_station_refresh_orders(station, FALSE)))
        g_ptr_array_add(list->notes, g_steal_pointer(&warning));
    return g_steal_pointer(&changes);
}
