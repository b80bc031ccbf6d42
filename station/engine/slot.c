#include "station/engine/batch.h"

#include "config.h"

#define TO(state) (1U << CS_SLOT_##state)

/* Every state may also go back to UNKNOWN, for a fresh look at the slot. */
static const guint moves[CS_SLOT_STATE_COUNT] = {
    [CS_SLOT_UNKNOWN] = TO(ACTIVE) | TO(DROPPED) | TO(SILENT) | TO(EMPTY),
    [CS_SLOT_ACTIVE] = TO(PROVEN) | TO(DROPPED) | TO(RESIDENT),
    [CS_SLOT_PROVEN] = TO(ACTIVE) | TO(DROPPED) | TO(PARKED),
    [CS_SLOT_DROPPED] = TO(PARKED) | TO(BLOCKING),
    [CS_SLOT_PARKED] = TO(DROPPED),
    [CS_SLOT_BLOCKING] = TO(REMOVED),
    [CS_SLOT_SILENT] = TO(EMPTY) | TO(DROPPED),
};

gboolean cs_slot_may_move(CsSlotState from, CsSlotState to)
{
    return to == CS_SLOT_UNKNOWN || (moves[from] & 1U << to) != 0;
}

void cs_slot_move(CsSlot *slot, CsSlotState to)
{
    if (to != slot->state && !cs_slot_may_move(slot->state, to))
        g_error("slot %u may not go from state %d to %d", slot->number, slot->state, to);
    slot->state = to;
    if (to == CS_SLOT_UNKNOWN)
        g_clear_error(&slot->failure);
}

void cs_slot_init(CsSlot *slot, CsJob *job, guint number)
{
    *slot = (CsSlot){job, number, job->bench->slots->pdata[number - 1]};
    slot->unit = (CsUnit){cs_device_for_slot(job->rig, number - 1, job->station->map), job->halt};
    slot->last.series_end = NAN;
    slot->values = g_array_new(FALSE, FALSE, sizeof(double));
    slot->record = cs_record_new();
    slot->record->job = job->request->kind;
    slot->record->simulated = job->bench->simulated;
    slot->record->operator_name = g_strdup(job->request->operator_name);
    slot->record->bench = g_strdup(job->bench->name);
    slot->record->slot = (int)number;
    slot->record->software = g_strdup("calstation " CS_VERSION);
    slot->entry = cs_journal_entry_new(slot->record);
}

void cs_slot_clear(CsSlot *slot)
{
    g_clear_error(&slot->early_failure);
    g_clear_error(&slot->failure);
    cs_journal_entry_free(slot->entry);
    g_clear_pointer(&slot->history, g_ptr_array_unref);
    g_free(slot->host);
    g_array_unref(slot->values);
    cs_baseline_free(slot->check.baseline);
    g_free(slot->check.alarm);
}

gboolean cs_slot_is_left_out(const CsSlot *slot)
{
    return slot->state == CS_SLOT_EMPTY || slot->job->left_out & cs_slot_bit(slot);
}

void cs_slot_fail(CsSlot *slot, const GError *reason)
{
    if (!cs_slot_is_active(slot))
        return;
    gboolean heard = slot->state != CS_SLOT_UNKNOWN ||
                     slot->unit.device.target.counts.answered > 0 ||
                     cs_error_is(reason, CS_ERROR_GARBLED);
    /* These two cast doubt on what the opening level has shown. */
    if (slot->state == CS_SLOT_PROVEN && !cs_error_is(reason, CS_ERROR_SWAPPED) &&
        !cs_error_is(reason, CS_ERROR_OVERLOAD))
        cs_slot_move(slot, CS_SLOT_PARKED);
    else
        cs_slot_move(slot, heard ? CS_SLOT_DROPPED : CS_SLOT_SILENT);
    slot->failure = g_error_copy(reason);
}

void cs_slot_drop(CsSlot *slot, const GError *reason)
{
    /* What cannot be recorded for one slot cannot be for the next. */
    if (cs_error_is(reason, CS_ERROR_STORAGE))
        cs_job_halt(slot->job, reason);
    if (slot->state == CS_SLOT_RESIDENT && !cs_error_is(reason, CS_ERROR_STOPPED)) {
        g_autoptr(GError) unproved =
            g_error_new(CS_ERROR, CS_ERROR_CHECK_UNIT,
                        _("The check unit in slot %u cannot prove the bench. %s"), slot->number,
                        reason->message);
        cs_job_halt(slot->job, unproved);
    }
    if (!cs_slot_is_active(slot) || cs_error_is(reason, CS_ERROR_STOPPED))
        return;
    cs_slot_fail(slot, reason);
    /* A silent slot is reported once the search for its unit has ended. */
    if (slot->state != CS_SLOT_SILENT)
        cs_job_emit(slot->job, (CsEvent){CS_EVENT_DROPPED, slot->number, reason->message});
}

gboolean cs_slot_halt_job(CsSlot *slot, GError **cause, GError **error)
{
    cs_job_halt(slot->job, *cause);
    return cs_fail_with(error, cause);
}

const char *cs_slot_given_serial(const CsSlot *slot)
{
    const char *const *serials = slot->job->request->serials;
    return serials && *serials[slot->number - 1] ? serials[slot->number - 1] : NULL;
}
