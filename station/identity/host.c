#include "station/identity/host.h"

#include "base/error.h"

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

static const char *objection(const CsState *state, const CsBench *bench, const CsRecord *record,
                             const CsTraceability *trace)
{
    if (!record || record->item != CS_ITEM_HOST)
        return _("no calibration of it is on record");
    if (record->verdict != CS_VERDICT_PASS)
        return _("its last calibration did not pass at every point");
    if (record->simulated && !bench->simulated)
        return _("its calibration was simulated");
    if (cs_traceability_days_left(trace) < 0)
        return _("its calibration has expired");
    CsState certified = cs_state_from_json(record->departure);
    if (cs_state_compare(&certified, state, CS_SET(CS_REG_MULTIPLIER)))
        return _("its multiplier has changed since its calibration");
    return NULL;
}

CsHostQuality *cs_host_quality(const CsRecord *record)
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

const CsRecord *cs_host_check(const CsState *state, const GPtrArray *history,
                              const CsProfile *profile, const CsBench *bench, CsTraceability *trace,
                              GError **error)
{
    if (cs_state_input_code(state) != CS_INPUT_HOST) {
        cs_fail(error, CS_ERROR_UNFIT,
                _("The unit (hardware type 0x%04X) is not a host for modules. Never connect "
                  "a sensor module to a voltage or 1 A/5 A unit. Use a calibrated unit of "
                  "input code 0xB."),
                state->raw[CS_REG_HARDWARE_TYPE]);
        return NULL;
    }
    const CsRecord *record = last_completed(history);
    trace->asset = g_strdup(cs_state_serial(state).text);
    trace->due = record ? valid_until(record, profile->host_valid_days) : NULL;
    const char *why = objection(state, bench, record, trace);
    if (!why)
        return record;
    cs_fail(error, CS_ERROR_UNFIT,
            _("Host %s cannot provision modules: %s. Calibrate it with the reference "
              "module first (profile host-ma or host-10v)."),
            trace->asset, why);
    return NULL;
}
