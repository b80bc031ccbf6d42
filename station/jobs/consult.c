/* What a batch needs from the records before it is admitted: its history, and enough numbers. */
#include "station/jobs/steps.h"

#include "station/folder/plant-access.h"
#include "station/plant/clashes.h"
#include "station/plant/lookup.h"
#include "station/records/store.h"

/* Unlike cs_job_warn(), this stays out of the records, and so off the customer's certificate. */
G_GNUC_PRINTF(2, 3) static void alert(CsJob *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    cs_job_emit(job, (CsEvent){CS_EVENT_WARNING, .text = text});
}

static gboolean is_given_serial(const CsSlot *slot)
{
    const char *const *serials = slot->job->request->serials;
    return serials && *serials[slot->number - 1];
}

static GPtrArray *known_serials(const CsJob *job)
{
    GPtrArray *serials = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < job->slots->len; i++) {
        const CsSlot *slot = cs_job_slot(job, i);
        if (!slot->failure && cs_state_serial(&slot->arrival).text[0])
            g_ptr_array_add(serials, g_strdup(cs_state_serial(&slot->arrival).text));
        if (!slot->failure && is_given_serial(slot))
            g_ptr_array_add(serials, g_strdup(job->request->serials[i]));
    }
    return serials;
}

static gboolean reload_history(CsSlot *slot, GError **error)
{
    g_ptr_array_unref(slot->history);
    slot->history =
        cs_store_history(slot->job->station->database, cs_state_serial(&slot->arrival).text, error);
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
        alert(job, _("What other stations know of these serial numbers could not be looked up. %s"),
              failure->message);
    for (guint i = 0; i < clashing->len; i++)
        alert(job,
              _("Two items in the plant have the serial number %s, so only this station's own "
                "records of it are used."),
              (const char *)clashing->pdata[i]);
}

static void tell_of_last_sync(CsJob *job)
{
    g_autofree char *failure = cs_station_sync_failure(job->station);
    guint clashes = 0;
    if (failure)
        alert(job, _("The last sync failed, so the records wait on this station. %s"), failure);
    if (cs_clashes_count_open(job->station->database, &clashes, NULL) && clashes > 0)
        alert(job, _("Clashes in the plant: %u. \"calstation sync\" lists them."), clashes);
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
        alert(job,
              _("Numbers of the series %s are running out: %u left. Connect the station to the "
                "plant, and run \"calstation sync\"."),
              series.name, ahead->len);
    return ahead != NULL;
}

static gboolean secure_numbers(CsJob *job, GError **error)
{
    gboolean module = job->request->kind == CS_JOB_MODULE;
    const CsOrder *order = job->request->order;
    gboolean names_items =
        (module || job->request->kind == CS_JOB_CALIBRATE) && !(order && order->serials->len > 0);
    guint items = 0;
    guint nameless = 0;
    for (guint i = 0; i < job->slots->len; i++) {
        const CsSlot *slot = cs_job_slot(job, i);
        items += !slot->failure;
        nameless +=
            !slot->failure && names_items && !slot->record->serial && !is_given_serial(slot);
    }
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
    for (guint i = 0; job->request->kind == CS_JOB_REWORK && i < job->slots->len; i++) {
        if (!cs_job_slot(job, i)->failure)
            cs_slot_tell_history(cs_job_slot(job, i));
    }
    return cs_check_not_stopped(job->halt, error) && secure_numbers(job, error);
}
