/* The host of a module job. A module must read right on any host, so the one that it is provisioned
 * on has to be known to add no error of its own. */
#include "station/jobs/steps.h"

#include "station/records/store.h"

static const CsRecord *last_completed(const GPtrArray *history)
{
    for (guint i = history->len; i-- > 0;) {
        const CsRecord *record = history->pdata[i];
        if (record->verdict != CS_VERDICT_ABORTED)
            return record;
    }
    return NULL;
}

static char *valid_until(const CsRecord *record, int days)
{
    g_autoptr(GDateTime) finished = g_date_time_new_from_iso8601(record->finished, NULL);
    g_autoptr(GDateTime) due = finished ? g_date_time_add_days(finished, days) : NULL;
    return due ? g_date_time_format(due, "%F") : g_strdup("1970-01-01");
}

static const char *objection(const CsSlot *slot, const CsRecord *record,
                             const CsTraceability *trace)
{
    if (!record || record->item != CS_ITEM_HOST)
        return _("no calibration of it is on record");
    if (record->verdict != CS_VERDICT_PASS)
        return _("its last calibration did not pass at every point");
    if (record->simulated && !slot->job->bench->simulated)
        return _("its calibration was simulated");
    if (cs_traceability_days_left(trace) < 0)
        return _("its calibration has expired");
    CsState certified = cs_state_from_json(record->departure);
    if (cs_state_compare(&certified, &slot->arrival, CS_SET(CS_REG_MULTIPLIER)))
        return _("its multiplier has changed since its calibration");
    return NULL;
}

static CsHostQuality *quality_of(const CsRecord *record)
{
    CsHostQuality *quality = g_new0(CsHostQuality, 1);
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (point->phase != cs_record_deciding_phase(record) || point->quantity == CS_POINT_OUTPUT)
            continue;
        quality->standard_percent =
            fmax(quality->standard_percent, point->uncertainty_percent / point->coverage_factor);
        quality->error_percent = fmax(quality->error_percent, fabs(point->error_percent));
    }
    return quality;
}

static gboolean check_module(const CsSlot *slot, const CsRecord *of_host, GError **error)
{
    const char *const *serials = slot->job->request->serials;
    CsState with_reference = cs_state_from_json(of_host->departure);
    if (!cs_state_compare(&with_reference, &slot->arrival, CS_SET_MODULE))
        return cs_fail(error, CS_ERROR_UNFIT,
                       _("The reference module is still plugged into host %s, and must not be "
                         "written to. Plug in the module to be provisioned."),
                       of_host->serial);
    if (slot->arrival.raw[CS_REG_MODULE_TYPE] && !(serials && *serials[slot->number - 1]))
        cs_job_note(slot->job, slot,
                    _("The module has been provisioned before, and now gets a new number. Remove "
                      "its old label."));
    return TRUE;
}

gboolean cs_slot_admit_host(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    guint32 type = slot->arrival.raw[CS_REG_HARDWARE_TYPE];
    if ((type & 0xF) != CS_INPUT_HOST)
        return cs_fail(error, CS_ERROR_UNFIT,
                       _("The unit (hardware type 0x%04X) is not a host for modules. Never connect "
                         "a sensor module to a voltage or 1 A/5 A unit. Use a calibrated unit of "
                         "input code 0xB."),
                       type);
    const CsRecord *record = last_completed(slot->history);
    CsReference *reference = cs_shape_append(&cs_reference_shape, slot->record->references);
    reference->role = CS_ROLE_HOST;
    reference->trace.asset = g_strdup(cs_state_serial(&slot->arrival).text);
    reference->trace.due = record ? valid_until(record, job->profile->host_valid_days) : NULL;
    const char *why = objection(slot, record, &reference->trace);
    if (why || !record)
        return cs_fail(error, CS_ERROR_UNFIT,
                       _("Host %s cannot provision modules: %s. Calibrate it with the reference "
                         "module first (profile host-ma or host-10v)."),
                       reference->trace.asset, why);
    g_autofree char *number = NULL;
    if (!cs_store_document_number(job->station->database, record->id, &number, error))
        return FALSE;
    reference->model = g_strdup(record->profile);
    reference->trace.certificate = g_strdup(number ? number : record->id);
    slot->record->host_record = g_strdup(record->id);
    slot->host = quality_of(record);
    return check_module(slot, record, error) && cs_plan_check_fit(job->plan, slot->host, error);
}

/* A module that has been certified is not blank, so a blank one cannot be it. */
gboolean cs_slot_admit_known_module(CsSlot *slot, GError **error)
{
    const char *serial = slot->record->serial;
    g_autoptr(GPtrArray) history = cs_store_history(slot->job->station->database, serial, error);
    if (!history)
        return FALSE;
    const CsRecord *last = history->len ? history->pdata[history->len - 1] : NULL;
    if (!last || last->verdict == CS_VERDICT_ABORTED)
        return TRUE;
    CsState left = cs_state_from_json(last->departure);
    return !cs_state_compare(&left, &slot->arrival, CS_SET_MODULE) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("The number %s has been used already, for a module that holds another "
                     "calibration value than this one. Give another, or let the station choose."),
                   serial);
}
