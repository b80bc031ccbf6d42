#include "station/engine/bystanders.h"

#include "fixtures/bench/switching.h"
#include "station/device/describe.h"
#include "station/engine/ending.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"

static gboolean has_power(const CsSlot *slot)
{
    return !cs_slot_is_sequenced(slot) || slot->job->rig->left_on & cs_slot_bit(slot);
}

static gboolean is_readable(const CsSlot *slot)
{
    return slot->state == CS_SLOT_DROPPED && has_power(slot);
}

static gboolean is_blocking(const CsSlot *slot)
{
    return slot->state == CS_SLOT_BLOCKING;
}

/* The powered slot whose unit would answer in its place, or NULL. */
static const CsSlot *find_rival(const CsSlot *slot)
{
    CS_FOR_SLOTS (other, slot->job) {
        if (other != slot && other->unit.device.line == slot->unit.device.line &&
            has_power(other) &&
            other->unit.device.target.address == slot->unit.device.target.address)
            return other;
    }
    return NULL;
}

static gboolean power_up(CsSlot *slot, GError **error)
{
    CsRig *rig = slot->job->rig;
    const CsSlot *rival = find_rival(slot);
    if (rival && (cs_slot_is_active(rival) || rival->state == CS_SLOT_RESIDENT))
        cs_slot_move(slot, CS_SLOT_BLOCKING);
    if (rival && (rival->state <= CS_SLOT_DROPPED || rival->state == CS_SLOT_RESIDENT))
        return TRUE;
    if ((rival && !cs_rig_set_power(rig, cs_slot_bit(rival), FALSE, error)) ||
        !cs_rig_set_power(rig, cs_slot_bit(slot), TRUE, error))
        return FALSE;
    cs_device_await_start(&slot->unit.device, slot->job->halt);
    return TRUE;
}

/* A failure here shows in the reading. The ending's restart undoes both writes. */
static gpointer set_up(gpointer data)
{
    CsSlot *slot = data;
    const CsJob *job = slot->job;
    CsUnit *unit = &slot->unit;
    if (slot->entry->stage != CS_ENTRY_OPEN || !cs_unit_check(unit, NULL))
        return NULL;
    if (job->plan->range_count > 1)
        cs_unit_select_range(unit, job->range->index, NULL);
    /* A blank module reads nothing until it has a type, and so would look like a missing one. */
    if (cs_profile_has_sensor(job->profile) &&
        !cs_module_amperes(unit->ram.raw[CS_REG_MODULE_TYPE]) && !job->procedure->read_only &&
        cs_unit_unlock(unit, NULL))
        cs_unit_set_module_type(unit, cs_module_type(job->range->nominal), NULL);
    return NULL;
}

gboolean cs_bystanders_prepare(CsJob *job, GError **error)
{
    CS_FOR_SLOTS (slot, job) {
        if (slot->state == CS_SLOT_DROPPED && !has_power(slot) && !power_up(slot, error))
            return FALSE;
    }
    cs_job_visit_slots(job, is_readable, set_up);
    return cs_check_not_stopped(job->halt, error);
}

static gboolean can_bear(CsSlot *slot)
{
    const CsJob *job = slot->job;
    CsUnit unit = slot->unit;
    double nominal = 0;
    double first = 0;
    double second = 0;
    /* Afresh, since the unit may have restarted, or be another. */
    if (!cs_wait_until(job->stimulus.steady_at, job->halt, NULL) ||
        !cs_unit_refresh(&unit, CS_SET(CS_REG_HARDWARE_TYPE) | CS_SET(CS_REG_RATIO), NULL) ||
        !cs_unit_read_nominal(&unit, &nominal, NULL) || !cs_unit_read_rms(&unit, &first, NULL) ||
        !cs_unit_read_rms(&unit, &second, NULL))
        return FALSE;
    /* A host without a module has nothing on the conductor. A blank unit shows nothing at all. */
    if (nominal == 0)
        return cs_state_input_code(&unit.ram) == CS_INPUT_HOST &&
               cs_state_has_fault(&unit.ram, CS_FAULT_MODULE_EEPROM);
    /* reading / nominal is the fraction of full scale, even if the nameplate is wrong. */
    double ratio =
        fmax(first, second) / nominal / (job->measuring.reference.value / job->range->nominal);
    gboolean frozen = first == second && first > 0 && ratio < CS_NO_SIGNAL;
    return first >= 0 && second >= 0 && ratio >= 0 && !frozen &&
           ratio <= cs_plan_opening_limit(job->plan, job->range);
}

static gpointer judge(gpointer slot)
{
    cs_slot_move(slot, can_bear(slot) ? CS_SLOT_PARKED : CS_SLOT_BLOCKING);
    return NULL;
}

gboolean cs_bystanders_judge(CsJob *job, GError **error)
{
    gboolean any = FALSE;
    CS_FOR_SLOTS (slot, job)
        any |= is_readable(slot);
    cs_job_visit_slots(job, is_readable, judge);
    /* Had the source dropped out, every unit would have read low. */
    return !any || (cs_check_not_stopped(job->halt, error) && cs_stimulus_check(job, error));
}

static gboolean answers(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    CsState state = {0};
    return cs_device_await_start(&slot->unit.device, slot->job->halt) ||
           cs_device_read(&slot->unit.device, CS_SET(CS_REG_HARDWARE_TYPE), &state, slot->job->halt,
                          &failure) ||
           cs_error_is(failure, CS_ERROR_GARBLED);
}

static gboolean ask_to_remove(CsJob *job, GError **error)
{
    CsSlotSet slots = 0;
    gboolean supply_live = FALSE;
    CS_FOR_SLOTS (slot, job) {
        slots |= is_blocking(slot) ? cs_slot_bit(slot) : 0;
        supply_live |= is_blocking(slot) && !slot->place->power;
    }
    g_autofree char *list = cs_slot_set_describe(slots);
    g_autofree char *request = g_strdup_printf(
        cs_slot_set_count(slots) > 1
            ? _("Take the units out of slots %s: they have not shown that they can bear a higher "
                "level.")
            : _("Take the unit out of slot %s: it has not shown that it can bear a higher level."),
        list);
    g_autofree char *text = g_strjoin(" ", request, supply_live ? cs_supply_warning() : NULL, NULL);
    return cs_rig_set_power(job->rig, slots, FALSE, error) &&
           cs_stimulus_prompt(job, CS_WIRING_NONE, text, error);
}

static gboolean confirm_removed(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    gboolean present = !job->listener->attended;
    if (job->seen_present & cs_slot_bit(slot) &&
        !cs_rig_read_presence(job->rig, slot->number - 1, &present, error))
        return FALSE;
    if (present || cs_slot_solo(slot, answers, NULL))
        return cs_fail(error, CS_ERROR_WIRING,
                       _("The unit in slot %u has not shown at the opening level that it can bear "
                         "a higher one. Take it out and start again."),
                       slot->number);
    cs_slot_move(slot, CS_SLOT_REMOVED);
    return cs_check_not_stopped(job->halt, error);
}

gboolean cs_bystanders_remove(CsJob *job, GError **error)
{
    /* A check unit keeps its own address, and must not take what is meant for another. */
    CsSlotSet residents = cs_job_slots_in(job, CS_SLOT_RESIDENT);
    if (!cs_stimulus_standby(job, error) || !cs_job_power_sequenced(job, residents, FALSE, error))
        return FALSE;
    cs_job_visit_slots(job, is_blocking, cs_slot_release);
    if (job->listener->attended && !ask_to_remove(job, error))
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (is_blocking(slot) && !confirm_removed(slot, error))
            return FALSE;
    }
    return cs_job_power_sequenced(job, residents, TRUE, error);
}
