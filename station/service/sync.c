#include "station/service/sync.h"

#include "base/claim.h"
#include "station/documents/documents.h"
#include "station/folder/plant-access.h"
#include "station/plant/leases.h"
#include "station/plant/send.h"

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
    g_autoptr(CsPlant) plant = cs_station_connect(station, CS_PLANT_NO_LIMIT, NULL, error);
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
    gboolean ok = exchange(station, report, &failure);
    cs_station_set_sync_failure(station, failure);
    return ok || cs_fail_with(error, &failure) ? g_steal_pointer(&report) : NULL;
}
