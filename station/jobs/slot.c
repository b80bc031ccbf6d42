#include "station/jobs/slot.h"

#include "station/device/describe.h"
#include "station/jobs/restore.h"

/* Leaving a unit in order is not cut short by a stop. */
static GCancellable *halt_of(const CsSlot *slot)
{
    return slot->released ? NULL : slot->job->halt;
}

gboolean cs_slot_set(CsSlot *slot, CsRegisterSet set, const CsState *values, GError **error)
{
    CsRegisterSet changed = cs_state_compare(&slot->ram, values, set);
    if (!changed)
        return TRUE;
    /* Registers that lie between changed ones go along, so that one frame does for them all. */
    CsRegister first = __builtin_ctzll(changed);
    CsRegister last = 63 - __builtin_clzll(changed);
    changed = set & CS_SET_SPAN(first, last);
    slot->checked = FALSE;
    if (!cs_device_write(&slot->device, changed, values, halt_of(slot), error))
        return FALSE;
    cs_state_copy(&slot->ram, values, changed);
    slot->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    return TRUE;
}

gboolean cs_slot_set_float(CsSlot *slot, CsRegister reg, double value, GError **error)
{
    CsState values = {0};
    cs_state_set_float(&values, reg, value);
    return cs_slot_set(slot, CS_SET(reg), &values, error);
}

gboolean cs_slot_set_word(CsSlot *slot, CsRegister reg, guint32 value, GError **error)
{
    CsState values = {0};
    values.raw[reg] = value;
    return cs_slot_set(slot, CS_SET(reg), &values, error);
}

gboolean cs_slot_put_back(CsSlot *slot, GError **error)
{
    return cs_slot_set(slot, CS_SET_SETTINGS, &slot->wanted, error);
}

gboolean cs_slot_check(CsSlot *slot, GError **error)
{
    slot->checked =
        cs_device_expect(&slot->device, CS_SET_STORED, &slot->ram, halt_of(slot), error);
    return slot->checked;
}

gboolean cs_slot_unlock(CsSlot *slot, GError **error)
{
    if (slot->unlocked)
        return TRUE;
    g_assert(slot->journaled);
    slot->unlocked = slot->lock_in_doubt = TRUE;
    return cs_device_command(&slot->device, CS_COMMAND_UNLOCK, slot->job->halt, error) &&
           cs_device_expect(&slot->device, CS_SET_NAMEPLATE, &slot->ram, slot->job->halt, error);
}

gboolean cs_slot_check_faults(const CsSlot *slot, guint32 errors, GError **error)
{
    const guint32 of_settings = CS_FAULT_RATIO | CS_FAULT_LIMIT_SWITCH | CS_FAULT_CHARACTERISTIC;
    const guint32 of_module = CS_FAULT_MODULE_EEPROM | CS_FAULT_MODULE_VALUE;
    guint32 faults = errors & ~slot->excused_faults;
    if (!faults)
        return TRUE;
    g_autofree char *words = cs_describe_faults(faults);
    if (faults & CS_FAULT_WATCHDOG)
        return cs_fail(error, CS_ERROR_UNIT,
                       _("The unit reports: %s. Check its supply and start again."), words);
    if (!(faults & ~of_module) && slot->job->profile->input->code == CS_INPUT_HOST)
        return cs_fail(error, CS_ERROR_WIRING, _("The unit reports: %s. Check the module's plug."),
                       words);
    return cs_fail(error, CS_ERROR_HARDWARE,
                   faults & ~of_settings
                       ? _("The unit reports: %s. Set it aside for repair.")
                       : _("The unit reports: %s. Correct that setting, then start again."),
                   words);
}

gboolean cs_slot_save(CsSlot *slot, CsCommand command, GError **error)
{
    CsRegisterSet table = cs_restore_table(command).registers;
    g_assert(!cs_state_compare(&slot->ram, &slot->wanted, table));
    cs_journal_entry_add_intent(slot->entry, command, &slot->wanted);
    return cs_journal_write(slot->job->station->database, slot->entry, error) &&
           cs_device_save(&slot->device, command, table | CS_SET_NAMEPLATE, &slot->ram,
                          slot->job->halt, error);
}

static gboolean confirm_saves(CsSlot *slot, GError **error)
{
    gboolean any = FALSE;
    for (guint i = 0; i < slot->entry->intents->len; i++) {
        CsIntent *intent = slot->entry->intents->pdata[i];
        CsTable table = cs_restore_table(intent->command);
        if (intent->confirmed)
            continue;
        if (cs_state_compare(&slot->ram, &slot->wanted, table.registers) ||
            slot->ram.raw[CS_REG_ERRORS] & table.fault)
            return cs_fail(
                error, CS_ERROR_UNIT,
                _("The save did not persist: the %s was gone after the restart. Check "
                  "the unit's supply and start again; if it recurs, the EEPROM is faulty."),
                _(table.name));
        any = intent->confirmed = TRUE;
    }
    return !any || cs_journal_write(slot->job->station->database, slot->entry, error);
}

gboolean cs_slot_lock(CsSlot *slot, GError **error)
{
    gboolean was_unlocked = slot->unlocked;
    slot->unlocked = FALSE;
    return !was_unlocked || cs_device_command(&slot->device, CS_COMMAND_LOCK, halt_of(slot), error);
}

gboolean cs_slot_prove_locked(CsSlot *slot, GError **error)
{
    if (slot->lock_in_doubt &&
        !cs_device_check_locked(&slot->device, &slot->ram, halt_of(slot), error))
        return FALSE;
    slot->lock_in_doubt = FALSE;
    return TRUE;
}

gboolean cs_slot_prepare_power_cycle(CsSlot *slot, GError **error)
{
    slot->unlocked = FALSE;
    if (!cs_device_mark(&slot->device, &slot->ram, halt_of(slot), error))
        return FALSE;
    /* The unit's supply may outlast a short break. */
    cs_device_request_restart(&slot->device, halt_of(slot));
    return TRUE;
}

static gboolean check_restarted(CsSlot *slot, GError **error)
{
    slot->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    if (!cs_device_read_surely(&slot->device, CS_SET_STORED | CS_SET_HEALTH, &slot->ram,
                               halt_of(slot), error))
        return FALSE;
    gboolean other_serial = cs_state_compare(&slot->ram, &slot->wanted, CS_SET(CS_REG_SERIAL)) != 0;
    if (other_serial && cs_state_compare(&slot->ram, &slot->arrival, CS_SET(CS_REG_SERIAL)) &&
        !(slot->ram.raw[CS_REG_ERRORS] & CS_FAULT_NAMEPLATE))
        return cs_device_fail_swapped(&slot->ram, error);
    return confirm_saves(slot, error) &&
           (!other_serial || cs_device_fail_swapped(&slot->ram, error));
}

gboolean cs_slot_restart(CsSlot *slot, GError **error)
{
    return cs_slot_lock(slot, error) &&
           cs_device_mark(&slot->device, &slot->ram, halt_of(slot), error) &&
           cs_device_restart(&slot->device, &slot->ram, halt_of(slot), error) &&
           check_restarted(slot, error);
}

gboolean cs_slot_await_restart(CsSlot *slot, GError **error)
{
    return cs_device_await_restart(&slot->device, &slot->ram, halt_of(slot), error) &&
           check_restarted(slot, error);
}

gboolean cs_slot_lacks_constants(const CsSlot *slot)
{
    return slot->excused_faults || slot->arrival.raw[CS_REG_ERRORS] & CS_FAULT_PARAMETERS;
}

double cs_slot_constant(const CsSlot *slot, CsRegister reg)
{
    double value = cs_state_float(&slot->ram, reg);
    return cs_register_map_constant_is_valid(slot->job->station->map, value) ? value : 1;
}

void cs_slot_adopt_constant(CsSlot *slot, CsRegister reg)
{
    CsConstantChange *change = cs_shape_append(&cs_constant_change_shape, slot->record->constants);
    change->name = g_strdup(cs_register_info(reg)->name);
    change->before = cs_state_float(&slot->wanted, reg);
    change->after = cs_state_float(&slot->ram, reg);
    cs_state_copy(&slot->wanted, &slot->ram, CS_SET(reg));
    if (reg == CS_REG_MODULE_VALUE)
        slot->save_module = TRUE;
    else
        slot->save_parameters = TRUE;
}
