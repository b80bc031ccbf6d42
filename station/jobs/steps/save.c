#include "station/jobs/steps/steps.h"

#include "station/engine/save.h"
#include "station/engine/shared-line.h"

/* The save takes the whole table, so everything that was changed for measuring goes back first. */
gboolean cs_step_save(CsSlot *slot, GError **error)
{
    if (!slot->unsaved)
        return TRUE;
    if (!cs_slot_put_back(slot, error) || !cs_slot_unlock(slot, error) ||
        (slot->unsaved & CS_SET_MODULE && !cs_slot_save(slot, CS_COMMAND_SAVE_MODULE, error)) ||
        (slot->unsaved & CS_SET_PARAMETERS &&
         !cs_slot_save(slot, CS_COMMAND_SAVE_PARAMETERS, error)) ||
        !cs_slot_restart(slot, error))
        return FALSE;
    slot->unsaved = 0;
    slot->excused_faults = 0;
    if (cs_state_compare(&slot->unit.ram, &slot->wanted, CS_SET_CONSTANTS | CS_SET_MODULE))
        return cs_fail(error, CS_ERROR_UNIT,
                       _("The unit came back from its restart with other constants. Start again."));
    return cs_slot_check_faults(slot, error);
}

gboolean cs_step_save_final_settings(CsSlot *slot, GError **error)
{
    /* A unit that has not passed stays where the next attempt will look for it. */
    const CsOrder *order = slot->job->request->order;
    const CsOrderSettings *settings =
        order && cs_verdict_is_good(cs_record_judge(slot->record)) ? order->settings : NULL;
    if (cs_slot_is_sequenced(slot))
        return cs_slot_set_final_address(slot, settings, error) &&
               cs_slot_prepare_power_cycle(slot, error);
    if (!settings)
        return TRUE;
    cs_order_apply(settings, slot->job->station->map, &slot->wanted);
    slot->unsaved |= CS_SET_SETTINGS;
    return cs_step_save(slot, error);
}
