#include "station/service/sync.h"

#include "base/claim.h"
#include "station/documents/documents.h"
#include "station/folder/plant-access.h"
#include "station/people/acts.h"
#include "station/plant/holds.h"
#include "station/plant/leases.h"
#include "station/plant/member.h"
#include "station/plant/orders.h"
#include "station/plant/send.h"
#include "station/records/anchor.h"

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

/* Accounts and approvals become entries of this station's own ledger, so that they hold offline and
 * cannot be dropped without a trace. */
static gboolean adopt_acts(CsPlant *plant, CsDatabase *database, GError **error)
{
    g_autofree char *known = NULL;
    g_autoptr(PGresult) found =
        cs_database_get(database,
                        "SELECT json_group_array(body ->> 'id') FROM ledger WHERE kind = 'act'",
                        CS_NO_VALUES, &known, error)
            ? cs_plant_query(
                  plant,
                  "WITH acts AS MATERIALIZED (SELECT * FROM calstation.entries WHERE kind = 'act')"
                  " SELECT body, coalesce(body::json ->> 'station', name) FROM acts e JOIN "
                  "calstation.stations s ON s.id = station"
                  " WHERE body::json ->> 'id' NOT IN (SELECT json_array_elements_text($1::json)) "
                  "ORDER BY e.received, position",
                  CS_VALUES(known), error)
            : NULL;
    if (!found || PQntuples(found) == 0)
        return found != NULL;
    if (!cs_database_begin(database, error))
        return FALSE;
    gboolean ok = TRUE;
    for (int i = 0; ok && i < PQntuples(found); i++)
        ok = cs_acts_adopt(database, PQgetvalue(found, i, 0), PQgetvalue(found, i, 1), error);
    return cs_database_end(database, ok, error);
}

/* `began` is NULL at the start, which returns the server's time for the end. */
static char *check_in(CsPlant *plant, CsDatabase *database, const char *began, GError **error)
{
    g_autofree char *member = cs_member_id(database, error);
    g_autofree char *head = NULL;
    return member && cs_database_get(database, "SELECT ifnull(max(entry), 0) FROM ledger",
                                     CS_NO_VALUES, &head, error)
               ? cs_plant_get(plant,
                              "SELECT calstation_state.check_in($1, $2::bigint, $3::timestamptz)",
                              CS_VALUES(member, head, began), error)
               : NULL;
}

static gboolean exchange(const CsStation *station, CsSyncReport *report, GError **error)
{
    CsDatabase *database = station->database;
    g_autoptr(CsPlant) plant = cs_station_connect(station, CS_PLANT_NO_LIMIT, NULL, error);
    g_autofree char *began = plant ? check_in(plant, database, NULL, error) : NULL;
    CsSent sent = {0};
    if (!began || !cs_plant_share_orders(plant, database, error) ||
        !top_up_all(station, plant, error) ||
        !cs_anchor_check(database, station->data_dir, error) ||
        !adopt_acts(plant, database, error) ||
        !cs_plant_send(plant, database, files_of, station, &sent, error) ||
        !cs_holds_give_back(plant, database, error))
        return FALSE;
    report->records = (int)sent.records;
    report->documents = (int)sent.documents;
    g_autofree char *ended = check_in(plant, database, began, error);
    return ended && cs_clashes_fetch(plant, database, report->clashes, error);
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
