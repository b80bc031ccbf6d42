#include "station/engine/save.h"

#include "station/device/describe.h"
#include "station/engine/restore.h"
#include "station/identity/visit.h"

gboolean cs_slot_open_journal(CsSlot *slot, GError **error)
{
    CsJournalEntry *entry = slot->entry;
    CsLineSettings line = cs_device_settings(&slot->unit.device);
    entry->run = g_strdup(slot->job->run);
    entry->link = g_strdup(slot->place->place.parsed_link->endpoint);
    entry->bench_file = g_strdup(slot->job->bench->path);
    entry->read_only = slot->job->procedure->read_only;
    entry->address = line.address;
    entry->baud = line.format.baud;
    entry->parity = line.format.parity;
    if (!cs_journal_write(slot->job->station->database, entry, error))
        return FALSE;
    entry->stage = CS_ENTRY_OPEN;
    return TRUE;
}

void cs_job_journal_points(CsJob *job)
{
    CsDatabase *database = job->station->database;
    if (!job->has_new_points)
        return;
    job->has_new_points = FALSE;
    g_autoptr(GCancellable) no_waiting = g_cancellable_new();
    g_cancellable_cancel(no_waiting);
    cs_database_set_cancellable(no_waiting);
    if (cs_database_begin(database, NULL)) {
        gboolean ok = TRUE;
        CS_FOR_ACTIVE_SLOTS (slot, job)
            ok = ok && (slot->entry->stage != CS_ENTRY_OPEN ||
                        cs_journal_write(database, slot->entry, NULL));
        cs_database_end(database, ok, NULL);
    }
    cs_database_set_cancellable(job->halt);
}

gboolean cs_slot_unlock(CsSlot *slot, GError **error)
{
    g_assert(slot->entry->stage == CS_ENTRY_OPEN);
    return cs_unit_unlock(&slot->unit, error);
}

gboolean cs_slot_put_back(CsSlot *slot, GError **error)
{
    return cs_unit_set(&slot->unit, CS_SET_SETTINGS, &slot->wanted, error);
}

gboolean cs_slot_check_faults(const CsSlot *slot, GError **error)
{
    const guint32 of_settings = CS_FAULT_RATIO | CS_FAULT_LIMIT_SWITCH | CS_FAULT_CHARACTERISTIC;
    guint32 faults = slot->unit.ram.raw[CS_REG_ERRORS] & ~slot->excused_faults;
    if (!faults)
        return TRUE;
    g_autofree char *words = cs_describe_faults(faults);
    if (faults & CS_FAULT_WATCHDOG)
        return cs_fail(error, CS_ERROR_UNIT,
                       _("The unit reports: %s. Check its supply and start again."), words);
    if (!(faults & ~CS_FAULTS_OF_MODULE) && slot->job->profile->input->code == CS_INPUT_HOST)
        return cs_fail(
            error, CS_ERROR_WIRING,
            _("The unit reports: %s. Check the module's plug, with the auxiliary supply off."),
            words);
    g_autoptr(GString) meanings = g_string_new(NULL);
    CsLanguage language = cs_job_document_language(slot->job);
    for (guint bit = 0; bit < 32; bit++) {
        if (faults >> bit & 1)
            g_string_append_printf(meanings, "%s%s", meanings->len ? "; " : "",
                                   cs_words(language, cs_fault_meaning(bit)));
    }
    g_free(slot->record->finding);
    slot->record->finding =
        g_strdup_printf(cs_words(language, "The unit reports: %s."), meanings->str);
    return cs_fail(error, CS_ERROR_HARDWARE,
                   faults & ~of_settings
                       ? _("The unit reports: %s. Set it aside for repair.")
                       : _("The unit reports: %s. Correct that setting, then start again."),
                   words);
}

gboolean cs_slot_save(CsSlot *slot, CsCommand command, GError **error)
{
    CsRegisterSet table = cs_restore_table(command).registers;
    g_assert(!cs_state_compare(&slot->unit.ram, &slot->wanted, table));
    cs_journal_entry_add_intent(slot->entry, command, &slot->wanted);
    return cs_journal_write(slot->job->station->database, slot->entry, error) &&
           cs_device_save(&slot->unit.device, command, table | CS_SET_NAMEPLATE, &slot->unit.ram,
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
        if (cs_state_compare(&slot->unit.ram, &slot->wanted, table.registers) ||
            slot->unit.ram.raw[CS_REG_ERRORS] & table.fault)
            return cs_fail(
                error, CS_ERROR_UNIT,
                _("The save did not persist: the %s was gone after the restart. Check "
                  "the unit's supply and start again; if it recurs, the EEPROM is faulty."),
                _(table.name));
        any = intent->confirmed = TRUE;
    }
    return !any || cs_journal_write(slot->job->station->database, slot->entry, error);
}

gboolean cs_slot_prepare_power_cycle(CsSlot *slot, GError **error)
{
    CsUnit *unit = &slot->unit;
    if (unit->lock == CS_LOCK_OPEN)
        unit->lock = CS_LOCK_UNPROVEN;
    if (!cs_device_mark(&unit->device, &unit->ram, unit->stop, error))
        return FALSE;
    /* The unit's supply may outlast a short break. */
    cs_device_request_restart(&unit->device, unit->stop);
    return TRUE;
}

static gboolean check_restarted(CsSlot *slot, GError **error)
{
    CsUnit *unit = &slot->unit;
    const CsRegisterSet serial = CS_SET(CS_REG_SERIAL);
    unit->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    if (!cs_device_read_surely(&unit->device, CS_SET_STORED | CS_SET_HEALTH, &unit->ram, unit->stop,
                               error))
        return FALSE;
    gboolean other_serial = cs_state_compare(&unit->ram, &slot->wanted, serial) != 0;
    if (other_serial && cs_state_compare(&unit->ram, &slot->arrival, serial) &&
        !cs_state_has_fault(&unit->ram, CS_FAULT_NAMEPLATE))
        return cs_device_fail_swapped(&unit->ram, error);
    return confirm_saves(slot, error) &&
           (!other_serial || cs_device_fail_swapped(&unit->ram, error));
}

gboolean cs_slot_restart(CsSlot *slot, GError **error)
{
    CsUnit *unit = &slot->unit;
    return cs_unit_lock(unit, error) &&
           cs_device_mark(&unit->device, &unit->ram, unit->stop, error) &&
           cs_device_restart(&unit->device, &unit->ram, unit->stop, error) &&
           check_restarted(slot, error);
}

gboolean cs_slot_await_restart(CsSlot *slot, GError **error)
{
    CsUnit *unit = &slot->unit;
    return cs_device_await_restart(&unit->device, &unit->ram, unit->stop, error) &&
           check_restarted(slot, error);
}

gboolean cs_slot_lacks_constants(const CsSlot *slot)
{
    return slot->excused_faults || cs_state_has_fault(&slot->arrival, CS_FAULT_PARAMETERS);
}

double cs_slot_unity(const CsSlot *slot, CsRegister factor)
{
    return CS_SET(factor) & CS_SET_CONSTANTS &&
                   cs_state_has_fault(&slot->arrival, CS_FAULT_PARAMETERS)
               ? cs_constant_applied(slot->job->station->map, &slot->arrival, factor)
               : 1;
}

void cs_slot_adopt_constant(CsSlot *slot, CsRegister constant)
{
    const CsRegisterMap *map = slot->job->station->map;
    CsConstantChange *change = cs_visit_find_change(slot->record, constant);
    /* An earlier attempt's change still has the value that the item came with. */
    if (!change) {
        change = cs_shape_append(&cs_constant_change_shape, slot->record->constants);
        change->name = g_strdup(cs_register_info(constant)->name);
        change->before = cs_constant_get(map, &slot->wanted, constant);
    }
    change->after = cs_constant_get(map, &slot->unit.ram, constant);
    cs_state_copy(&slot->wanted, &slot->unit.ram, CS_SET(constant));
    slot->unsaved |= CS_SET(constant);
}
