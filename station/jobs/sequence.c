/* Slots that share a line and have power relays. Blank units all answer at one address, so each is
 * powered alone to be read and named, gets a working address for the job, and is powered alone once
 * more at its final one. */
#include "station/jobs/steps.h"

#include "fixtures/bench/switching.h"
#include "station/jobs/slot.h"

#define FIRST_WORKING_ADDRESS 200

gboolean cs_slot_is_sequenced(const CsSlot *slot)
{
    return cs_bench_slot_is_sequenced(slot->job->bench, slot->number - 1);
}

/* A unit that stays powered would answer in its neighbours' place. */
static gboolean switched(CsSlot *slot, gboolean ok, GError **failure, GError **error)
{
    if (ok)
        return TRUE;
    cs_job_halt(slot->job, *failure);
    return cs_fail_with(error, failure);
}

gboolean cs_slot_solo(CsSlot *slot, CsSlotFunc work, GError **error)
{
    CsJob *job = slot->job;
    guint index = slot->number - 1;
    const CsBenchSlot *place = job->bench->slots->pdata[index];
    if (!place->power)
        return work(slot, error);
    if (job->stimulus.live)
        return cs_fail(error, CS_ERROR_STANDBY,
                       _("No relay may move while the source may be live."));
    g_autoptr(GError) failure = NULL;
    gboolean shared = !slot->device.alone;
    gboolean powered =
        switched(slot, cs_rig_begin_solo(job->rig, index, &failure), &failure, error);
    slot->device.alone = TRUE;
    gboolean ok = powered && work(slot, error);
    slot->device.alone = !shared;
    gboolean off = cs_rig_end_solo(job->rig, index, &failure);
    return switched(slot, off, &failure, ok ? error : NULL) && ok;
}

gboolean cs_job_power_sequenced(CsJob *job, GError **error)
{
    g_assert(!job->stimulus.live);
    CsSlotSet slots = 0;
    for (guint i = 0; i < job->slots->len; i++)
        slots |= !cs_job_slot(job, i)->failure && cs_slot_is_sequenced(cs_job_slot(job, i))
                     ? CS_SLOT(i)
                     : 0;
    return cs_rig_set_power(job->rig, slots, TRUE, error);
}

static int address_of(const CsSlot *slot)
{
    CsLineSettings line;
    return cs_state_line_settings(&slot->wanted, &line) ? line.address
                                                        : slot->device.target.address;
}

static gboolean is_taken(const CsSlot *slot, int address)
{
    const CsOrder *order = slot->job->request->order;
    for (guint i = 0; i < slot->job->slots->len; i++) {
        const CsSlot *other = cs_job_slot(slot->job, i);
        if (other != slot && other->present && other->device.line == slot->device.line &&
            (address_of(other) == address || other->entry->working_address == address))
            return TRUE;
    }
    return address >= FIRST_WORKING_ADDRESS && order && order->settings &&
           order->settings->address == address;
}

/* A serial server's rate is not the station's to change, so a unit that changed its own would be
 * lost. */
static gboolean check_reachable(const CsSlot *slot, GError **error)
{
    const CsOrder *order = slot->job->request->order;
    CsState final = slot->wanted;
    if (order && order->settings)
        cs_order_apply(order->settings, slot->job->station->map, &final);
    gboolean same_format = final.raw[CS_REG_LINE] >> 8 == slot->arrival.raw[CS_REG_LINE] >> 8 &&
                           !cs_state_compare(&final, &slot->arrival, CS_SET(CS_REG_UART_FORMAT));
    return same_format || !cs_modbus_line_link(slot->device.line)->host ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("Slot %u: the unit is to get another baud rate or parity, which cannot be "
                     "checked through a serial server or gateway. Use a slot on a serial port."),
                   slot->number);
}

gboolean cs_slot_admit_to_line(CsSlot *slot, GError **error)
{
    const CsOrder *order = slot->job->request->order;
    if (!check_reachable(slot, error))
        return FALSE;
    if (!cs_slot_is_sequenced(slot))
        return slot->device.alone || !order || !order->settings || !order->settings->address ||
               cs_fail(error, CS_ERROR_INPUT,
                       _("Order %s would give all units on the line one address. That needs power "
                         "relays."),
                       order->number);
    if (!is_taken(slot, address_of(slot)))
        return TRUE;
    if (slot->job->request->kind == CS_JOB_VERIFY)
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

static void set_address(CsState *state, int address)
{
    state->raw[CS_REG_LINE] = (state->raw[CS_REG_LINE] & 0xFF00) | (guint32)address;
}

gboolean cs_slot_take_working_address(CsSlot *slot, GError **error)
{
    if (!slot->entry->working_address)
        return TRUE;
    set_address(&slot->wanted, slot->entry->working_address);
    return cs_slot_put_back(slot, error) && cs_slot_unlock(slot, error) &&
           cs_slot_save(slot, CS_COMMAND_SAVE_PARAMETERS, error);
}

gboolean cs_slot_send_home(CsSlot *slot, const CsOrderSettings *settings, GError **error)
{
    gboolean moves = slot->entry->working_address && !slot->sent_home;
    slot->sent_home = TRUE;
    if (moves)
        set_address(&slot->wanted, slot->entry->home_address);
    if (settings)
        cs_order_apply(settings, slot->job->station->map, &slot->wanted);
    if (!cs_slot_put_back(slot, error))
        return FALSE;
    return (!moves && !settings) ||
           (cs_slot_unlock(slot, error) && cs_slot_save(slot, CS_COMMAND_SAVE_PARAMETERS, error) &&
            cs_slot_lock(slot, error));
}
