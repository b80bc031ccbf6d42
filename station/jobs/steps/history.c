/* A returned unit's past: its records, and its drift since the last certificate. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/device/describe.h"
#include "station/engine/save.h"
#include "station/records/history.h"

#define HISTORY_SHOWN 10

gboolean cs_step_history_show(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    g_autofree char *line =
        cs_line_settings_describe(cs_device_settings(&slot->unit.device), &slot->arrival);
    cs_job_note(job, slot, _("Found %s at %s."),
                slot->record->serial ? slot->record->serial : _("a blank unit"), line);
    if (slot->arrival.raw[CS_REG_ERRORS]) {
        g_autofree char *faults = cs_describe_faults(slot->arrival.raw[CS_REG_ERRORS]);
        cs_job_note(job, slot, _("On arrival the unit reported: %s."), faults);
    }
    guint count = slot->history->len;
    if (count == 0)
        cs_job_note(job, slot, _("It has no history in these records."));
    for (guint i = count > HISTORY_SHOWN ? count - HISTORY_SHOWN : 0; i < count; i++) {
        const CsRecord *record = slot->history->pdata[i];
        cs_job_note(job, slot, _("History: %.10s, %s by %s: %s"), record->finished,
                    cs_job_names[record->job], record->operator_name,
                    cs_verdict_names[record->verdict]);
    }
    return TRUE;
}

static const CsPoint *find_twin(const CsRecord *record, const CsPoint *point)
{
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *other = record->points->pdata[i];
        if (other->phase == cs_record_deciding_phase(record) &&
            other->quantity == point->quantity && other->nominal == point->nominal &&
            other->level_percent == point->level_percent && other->frequency == point->frequency)
            return other;
    }
    return NULL;
}

gboolean cs_step_history_compare(CsSlot *slot, GError **error)
{
    const CsRecord *certified = cs_history_last_certified(slot->history);
    CsState received = cs_record_received(slot->record);
    /* Without its constants, a unit's error says nothing of drift. */
    if (!certified || cs_slot_lacks_constants(slot) ||
        cs_state_has_fault(&received,
                           CS_FAULT_PARAMETERS | CS_FAULT_CONSTANT | CS_FAULTS_OF_MODULE))
        return TRUE;
    const CsPoint *worst = NULL;
    double worst_drift = 0;
    for (guint i = 0; i < slot->record->points->len; i++) {
        const CsPoint *point = slot->record->points->pdata[i];
        const CsPoint *then = find_twin(certified, point);
        double drift = then ? point->error_percent - then->error_percent : 0;
        if (then && point->nominal == slot->job->range->nominal &&
            fabs(drift) >= fabs(worst_drift)) {
            worst = point;
            worst_drift = drift;
        }
    }
    if (worst) {
        g_autofree char *where = cs_point_describe(worst);
        g_autofree char *day = g_strndup(certified->finished, strlen("2026-12-31"));
        cs_job_remark(slot->job, slot,
                      N_("Drift since the certificate of %s: up to %s %% of nominal, at %s."), day,
                      cs_number_signed(worst_drift, 3).text, where);
    }
    return TRUE;
}
