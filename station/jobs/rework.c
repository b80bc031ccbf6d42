/* What only a returned unit needs: its past, and its identity and settings back from the records.
 */
#include "station/jobs/steps.h"

#include "base/number.h"
#include "station/device/describe.h"
#include "station/jobs/slot.h"
#include "station/jobs/stimulus.h"
#include "station/records/history.h"
#include "station/records/store.h"

#define HISTORY_SHOWN 10

void cs_slot_tell_history(CsSlot *slot)
{
    CsJob *job = slot->job;
    g_autofree char *line =
        cs_line_settings_describe(cs_device_settings(&slot->device), &slot->arrival);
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
}

static gboolean restore_identity(CsSlot *slot, const char *serial, GError **error)
{
    CsJob *job = slot->job;
    if (!serial)
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("The unit's nameplate is blank or corrupt. To restore it from the records, "
              "give the number on its case with --serial."));
    g_ptr_array_unref(slot->history);
    slot->history = cs_store_history(job->station->database, serial, error);
    if (!slot->history)
        return FALSE;
    CsState backup = {0};
    if (!cs_history_backup(slot->history, CS_FAULT_NAMEPLATE, &backup))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The records hold no nameplate of a unit %s. Check the number, or "
                         "calibrate the board as a new unit."),
                       serial);
    g_autofree char *question = g_strdup_printf(_("Slot %u: give this board the identity of unit "
                                                  "%s? Its old board must never be used again."),
                                                slot->number, serial);
    if (!cs_stimulus_prompt(job, CS_WIRING_NONE, question, error))
        return FALSE;
    cs_state_copy(&slot->wanted, &backup, CS_SET_NAMEPLATE);
    if ((backup.raw[CS_REG_HARDWARE_TYPE] & 0xF) == CS_INPUT_PAIR)
        cs_state_copy(&slot->wanted, &backup, CS_SET(CS_REG_MODULE_TYPE));
    slot->record->serial = g_strdup(serial);
    cs_job_warn(job, slot, N_("The unit's identity was restored from the records."));
    return TRUE;
}

/* The constants stay behind: they belong to a board that may be gone, and are measured anew. */
static void restore_settings(CsSlot *slot)
{
    CsState backup = {0};
    if (!cs_history_backup(slot->history, CS_FAULT_PARAMETERS, &backup)) {
        cs_job_warn(slot->job, slot,
                    N_("The unit's settings were lost and are not in the records. It leaves with "
                       "the defaults."));
        return;
    }
    cs_state_copy(&slot->wanted, &backup, CS_SET_SETTINGS);
    slot->save_parameters = TRUE;
    cs_job_warn(slot->job, slot, N_("The unit's settings were restored from the records."));
}

gboolean cs_slot_admit_returned(CsSlot *slot, const char *given_serial, GError **error)
{
    guint32 errors = slot->arrival.raw[CS_REG_ERRORS];
    gboolean nameless = !slot->record->serial;
    if (nameless && !restore_identity(slot, given_serial, error))
        return FALSE;
    CsState backup = {0};
    if (errors & CS_FAULT_MODULE_EEPROM &&
        (slot->wanted.raw[CS_REG_HARDWARE_TYPE] & 0xF) == CS_INPUT_PAIR &&
        cs_history_backup(slot->history, CS_FAULT_MODULE_EEPROM, &backup))
        cs_state_copy(&slot->wanted, &backup, CS_SET(CS_REG_MODULE_TYPE));
    if (errors & CS_FAULT_PARAMETERS)
        restore_settings(slot);
    return TRUE;
}

gboolean cs_slot_check_not_superseded(const CsSlot *slot, GError **error)
{
    gboolean held_these_constants = FALSE;
    for (guint i = 0;
         !(slot->arrival.raw[CS_REG_ERRORS] & CS_FAULT_PARAMETERS) && i < slot->history->len; i++) {
        const CsRecord *record = slot->history->pdata[i];
        CsState came = cs_state_from_json(record->arrival);
        CsState left = cs_state_from_json(record->departure);
        gboolean these = !cs_state_compare(&left, &slot->arrival, CS_SET_CONSTANTS | CS_SET_MODULE);
        gboolean new_board = record->job == CS_JOB_REWORK && !cs_state_serial(&came).text[0] &&
                             cs_state_serial(&left).text[0];
        if (held_these_constants && new_board && !these)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("This is the old board of %s: its identity went to another board on "
                             "%.10s. Set it aside."),
                           record->serial, record->finished);
        held_these_constants |= these && cs_verdict_is_good(record->verdict);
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

gboolean cs_step_report_drift(CsSlot *slot, GError **error)
{
    const CsRecord *certified = cs_history_last_certified(slot->history);
    /* Without its constants, a unit's error says nothing of drift. */
    if (!certified || cs_slot_lacks_constants(slot))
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
        cs_job_warn(slot->job, slot,
                    N_("Drift since the certificate of %.10s: up to %s %% of nominal, at %s."),
                    certified->finished, cs_number_signed(worst_drift, 3).text, where);
    }
    return TRUE;
}
