/* What a batch needs from the plant: its units' history, and enough numbers. */
#include "station/jobs/steps/steps.h"

#include "station/folder/plant-access.h"
#include "station/plant/clashes.h"
#include "station/plant/lookup.h"
#include "station/records/store.h"

static GPtrArray *known_serials(const CsJob *job)
{
    GPtrArray *serials = g_ptr_array_new_with_free_func(g_free);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (cs_state_serial(&slot->arrival).text[0])
            g_ptr_array_add(serials, g_strdup(cs_state_serial(&slot->arrival).text));
        if (cs_slot_given_serial(slot))
            g_ptr_array_add(serials, g_strdup(cs_slot_given_serial(slot)));
    }
    return serials;
}

static gboolean reload_history(CsSlot *slot, GError **error)
{
    g_ptr_array_unref(slot->history);
    slot->history = cs_job_history(slot->job, cs_state_serial(&slot->arrival).text, error);
    if (slot->history)
        cs_job_emit(slot->job, (CsEvent){CS_EVENT_UNIT, slot->number, .state = &slot->arrival,
                                         .history = slot->history});
    return slot->history != NULL;
}

static void look_up_in_plant(CsJob *job)
{
    g_autoptr(GPtrArray) serials = known_serials(job);
    if (serials->len == 0)
        return;
    g_autoptr(GError) failure = NULL;
    g_autoptr(GPtrArray) clashing = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(CsPlant) plant = cs_station_connect_briefly(job->station, job->halt, &failure);
    if (plant && cs_plant_look_up(plant, job->station->database, serials, clashing, &failure))
        cs_job_apply_to_slots(job, reload_history);
    else if (!cs_error_is(failure, CS_ERROR_STOPPED))
        cs_job_alert(
            job, NULL,
            _("What other stations know of these serial numbers could not be looked up. %s"),
            failure->message);
    for (guint i = 0; i < clashing->len; i++)
        cs_job_alert(
            job, NULL,
            _("Two items in the plant have the serial number %s, so only this station's own "
              "records of it are used."),
            (const char *)clashing->pdata[i]);
}

static void tell_of_last_sync(CsJob *job)
{
    g_autofree char *failure = cs_station_sync_failure(job->station);
    guint clashes = 0;
    if (failure)
        cs_job_alert(job, NULL, _("The last sync failed, so the records wait on this station. %s"),
                     failure);
    if (cs_clashes_count_open(job->station->database, &clashes, NULL) && clashes > 0)
        cs_job_alert(job, NULL, _("Clashes in the plant: %u. \"calstation sync\" lists them."),
                     clashes);
}

static gboolean secure(CsJob *job, CsSeries series, guint count, GError **error)
{
    const CsStation *station = job->station;
    if (!cs_station_secure_numbers(station, &series, count, job->halt, error))
        return FALSE;
    if (count == 0 || !station->settings->plant)
        return TRUE;
    /* A sync tops up at half a block, so a quarter means that none has got through for a while. */
    guint comfortable = count + station->settings->plant->block / 4;
    g_autoptr(GPtrArray) ahead =
        cs_numbers_ahead(station->database, CS_NUMBERS_LEASED, &series, comfortable, error);
    if (ahead && ahead->len < comfortable)
        cs_job_alert(
            job, NULL,
            _("Numbers of the series %s are running out: %u left. Connect the station to the "
              "plant, and run \"calstation sync\"."),
            series.name, ahead->len);
    return ahead != NULL;
}

gboolean cs_job_secure_numbers(CsJob *job, GError **error)
{
    gboolean module = job->procedure->for_modules;
    const CsOrder *order = job->request->order;
    guint items = cs_job_count_active(job);
    guint nameless = 0;
    CS_FOR_ACTIVE_SLOTS (slot, job)
        nameless += !slot->record->serial && !(order && order->serials->len > 0);
    int year = cs_series_this_year();
    /* Any of them may pass, and any may fail. */
    return secure(job, cs_series_of_serials(job->station->settings->serials, module, year),
                  nameless, error) &&
           secure(job, cs_series_of_documents(job->bench->simulated, TRUE, year), items, error) &&
           secure(job, cs_series_of_documents(job->bench->simulated, FALSE, year), items, error);
}

gboolean cs_step_consult_records(CsJob *job, GError **error)
{
    if (job->station->settings->plant) {
        tell_of_last_sync(job);
        look_up_in_plant(job);
    }
    return TRUE;
}
