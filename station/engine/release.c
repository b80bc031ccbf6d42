/* Leaving a unit in order at the end of its job. */
#include "station/engine/ending.h"

#include "station/engine/restore.h"
#include "station/engine/save.h"
#include "station/engine/shared-line.h"

static gboolean release_sound_unit(CsSlot *slot, GError **error)
{
    CsUnit *unit = &slot->unit;
    if (cs_slot_is_sequenced(slot)
            ? !cs_slot_await_restart(slot, error) || !cs_slot_check_faults(slot, error)
            : !cs_slot_put_back(slot, error) || (!unit->checked && !cs_unit_check(unit, error)) ||
                  !cs_unit_restore_outputs(unit, &slot->arrival,
                                           slot->job->plan->output.meter != NULL, error))
        return FALSE;
    return cs_unit_prove_locked(unit, error);
}

static gboolean release_by_journal(CsSlot *slot, GError **error)
{
    CsDevice *device = &slot->unit.device;
    CsState *ram = &slot->unit.ram;
    CsState expected = *ram;
    if (!cs_restore_find(device, slot->entry, ram, error))
        return FALSE;
    if (cs_restore_is_same_unit(slot->entry, ram)) {
        if (cs_error_is(slot->failure, CS_ERROR_READING) &&
            cs_state_compare(ram, &expected, CS_SET_STORED))
            g_prefix_error(&slot->failure, _("The unit restarted or lost power in mid-job. "));
        return cs_restore_unit(device, slot->entry, ram, error);
    }
    /* The new unit may have taken writes that were meant for the other; a restart drops them. */
    cs_device_command(device, CS_COMMAND_LOCK, NULL, NULL);
    if (cs_device_mark(device, ram, NULL, NULL))
        cs_device_restart(device, ram, NULL, NULL);
    if (!cs_restore_has_open_save(slot->entry))
        slot->entry->stage = CS_ENTRY_IN_ORDER;
    return cs_fail(error, CS_ERROR_SWAPPED, _("It is no longer in the slot."));
}

static gboolean release(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    if (cs_slot_is_active(slot) && release_sound_unit(slot, &failure))
        return TRUE;
    cs_slot_fail(slot, failure);
    return release_by_journal(slot, error);
}

gpointer cs_slot_release(gpointer data)
{
    CsSlot *slot = data;
    CsJournalEntry *entry = slot->entry;
    if (entry->stage != CS_ENTRY_OPEN)
        return NULL;
    entry->stage = CS_ENTRY_STRANDED;
    slot->unit.stop = NULL;
    g_autoptr(GError) failure = NULL;
    if (cs_slot_is_sequenced(slot) ? cs_slot_solo(slot, release, &failure)
                                   : release(slot, &failure)) {
        entry->stage = CS_ENTRY_IN_ORDER;
        slot->record->departure = cs_state_to_json(&slot->unit.ram);
        return NULL;
    }
    if (entry->stage == CS_ENTRY_STRANDED)
        cs_job_warn(slot->job, slot,
                    N_("The unit could not be put in order. %s Put it back, powered, and run "
                       "\"calstation recover\"."),
                    failure->message);
    cs_slot_fail(slot, failure);
    return NULL;
}
