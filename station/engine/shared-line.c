#include "station/engine/shared-line.h"

#include "fixtures/bench/switching.h"
#include "station/engine/save.h"

#define FIRST_WORKING_ADDRESS 200

gboolean cs_slot_is_sequenced(const CsSlot *slot)
{
    return cs_bench_slot_is_sequenced(slot->job->bench, slot->number - 1);
}

gboolean cs_slot_solo(CsSlot *slot, CsSlotFunc work, GError **error)
{
    CsJob *job = slot->job;
    CsDevice *device = &slot->unit.device;
    if (!slot->place->power)
        return work(slot, error);
    if (job->stimulus.live)
        return cs_fail(error, CS_ERROR_STANDBY,
                       _("No relay may move while the source may be live."));
    g_autoptr(GError) stuck = NULL;
    gboolean was_alone = device->alone;
    device->alone = TRUE;
    gboolean ok = cs_rig_begin_solo(job->rig, slot->number - 1, &stuck) && work(slot, error);
    device->alone = was_alone;
    gboolean work_failed = !ok && !stuck;
    cs_rig_end_solo(job->rig, slot->number - 1, stuck ? NULL : &stuck);
    /* A unit that stays powered would answer in its neighbours' place. */
    return stuck ? cs_slot_halt_job(slot, &stuck, work_failed ? NULL : error) : ok;
}

gboolean cs_job_power_sequenced(CsJob *job, CsSlotSet slots, gboolean on, GError **error)
{
    g_assert(!job->stimulus.live);
    CS_FOR_SLOTS (slot, job)
        slots &= cs_slot_is_sequenced(slot) ? CS_ALL_SLOTS : ~cs_slot_bit(slot);
    if (!cs_rig_set_power(job->rig, slots, on, error))
        return FALSE;
    /* The others are awaited by the restart that they were told of. */
    CS_FOR_SLOTS (slot, job) {
        if (on && slots & cs_slot_bit(slot) && slot->entry->stage == CS_ENTRY_UNWRITTEN)
            cs_device_await_start(&slot->unit.device, job->halt);
    }
    return TRUE;
}

static int address_of(const CsSlot *slot)
{
    CsLineSettings line;
    return cs_state_line_settings(&slot->wanted, &line) ? line.address
                                                        : slot->unit.device.target.address;
}

static gboolean is_taken(const CsSlot *slot, int address)
{
    const CsOrder *order = slot->job->request->order;
    CS_FOR_SLOTS (other, slot->job) {
        if (other != slot && cs_slot_was_read(other) &&
            other->unit.device.line == slot->unit.device.line &&
            (address_of(other) == address || other->entry->working_address == address))
            return TRUE;
    }
    return address >= FIRST_WORKING_ADDRESS && order && order->settings &&
           order->settings->address == address;
}

/* Refuses line settings at which the station could not prove the unit, or find it again. */
static gboolean check_reachable(const CsSlot *slot, GError **error)
{
    const CsOrder *order = slot->job->request->order;
    const CsOrderSettings *settings = order ? order->settings : NULL;
    CsState final = slot->wanted;
    if (settings)
        cs_order_apply(settings, slot->job->station->map, &final);
    /* A serial server's rate is not the station's to change. */
    if (!cs_state_same_format(&final, &slot->arrival) && slot->place->place.parsed_link->host)
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("Slot %u: the unit is to get another baud rate or parity, which cannot be "
              "checked through a serial server or gateway. Use a slot on a serial port."),
            slot->number);
    if (slot->unit.device.alone || slot->place->power)
        return TRUE;
    if (settings && settings->address)
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("Order %s would give all units on the line one address. That needs power relays."),
            order->number);
    if (settings && !cs_state_same_format(&final, &slot->wanted))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Order %s would give the units on a shared line another baud rate or "
                         "parity. That needs power relays, or a line for each slot."),
                       order->number);
    return address_of(slot) == slot->unit.device.target.address ||
           !is_taken(slot, address_of(slot)) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("Slot %u: the unit is to have address %d, which another unit on the line has. "
                     "Take one of them out."),
                   slot->number, address_of(slot));
}

gboolean cs_slot_admit_to_line(CsSlot *slot, GError **error)
{
    if (!check_reachable(slot, error))
        return FALSE;
    if (!cs_slot_is_sequenced(slot) || !is_taken(slot, address_of(slot)))
        return TRUE;
    if (slot->job->procedure->read_only)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Another unit on the line has address %d too, and verify saves nothing to "
                         "a unit. Verify them one at a time, or use rework."),
                       address_of(slot));
    slot->entry->home_address = address_of(slot);
    int address = FIRST_WORKING_ADDRESS;
    for (; address == address_of(slot) || is_taken(slot, address);
         address = address % CS_HIGHEST_ADDRESS + 1)
        continue;
    slot->entry->working_address = address;
    return TRUE;
}

gboolean cs_slot_take_working_address(CsSlot *slot, GError **error)
{
    if (!slot->entry->working_address)
        return TRUE;
    cs_state_set_address(&slot->wanted, slot->entry->working_address);
    return cs_slot_put_back(slot, error) && cs_slot_unlock(slot, error) &&
           cs_slot_save(slot, CS_COMMAND_SAVE_PARAMETERS, error);
}

gboolean cs_slot_set_final_address(CsSlot *slot, const CsOrderSettings *settings, GError **error)
{
    gboolean moves = slot->entry->working_address &&
                     cs_state_address(&slot->wanted) == slot->entry->working_address;
    if (moves)
        cs_state_set_address(&slot->wanted, slot->entry->home_address);
    if (settings)
        cs_order_apply(settings, slot->job->station->map, &slot->wanted);
    if (!cs_slot_put_back(slot, error))
        return FALSE;
    return (!moves && !settings) ||
           (cs_slot_unlock(slot, error) && cs_slot_save(slot, CS_COMMAND_SAVE_PARAMETERS, error) &&
            cs_unit_lock(&slot->unit, error));
}
