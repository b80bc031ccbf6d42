#include "station/engine/restore.h"

#include "base/wait.h"
#include "station/device/discovery.h"
#include "station/device/model.h"
#include "station/identity/visit.h"

/* Long enough for a unit to start again, or an adapter to be plugged back in. */
#define PATIENCE CS_SECONDS(4)
#define RESTORE_TRIES 2

CsTable cs_restore_table(CsCommand save)
{
    if (save == CS_COMMAND_SAVE_NAMEPLATE)
        return (CsTable){N_("nameplate"), CS_SET_NAMEPLATE, CS_FAULT_NAMEPLATE};
    if (save == CS_COMMAND_SAVE_MODULE)
        return (CsTable){N_("module table"), CS_SET_MODULE, CS_FAULT_MODULE_EEPROM};
    return (CsTable){N_("parameter table"), CS_SET_PARAMETERS, CS_FAULT_PARAMETERS};
}

static gboolean has_intent(const CsJournalEntry *entry, CsCommand save, gboolean confirmed)
{
    for (guint i = 0; i < entry->intents->len; i++) {
        const CsIntent *intent = entry->intents->pdata[i];
        if (intent->command == save && intent->confirmed == confirmed)
            return TRUE;
    }
    return FALSE;
}

/* A job may give a named unit another type, but a unit that leaves the job early keeps it only if a
 * measurement has shown it. */
static gboolean has_unproven_type(const CsJournalEntry *entry, const CsState *state)
{
    CsState arrival = cs_state_from_json(entry->record->arrival);
    guint32 before = cs_state_hardware_type(&arrival);
    guint32 changed = before ^ state->raw[CS_REG_HARDWARE_TYPE];
    return before != 0 && ((changed & 0x0F && !cs_visit_has_shown(entry->record, FALSE)) ||
                           (changed & 0xF0 && !cs_visit_has_shown(entry->record, TRUE)));
}

gboolean cs_restore_has_open_save(const CsJournalEntry *entry)
{
    for (guint i = 0; i < entry->intents->len; i++) {
        CsState saved = cs_state_from_json(((const CsIntent *)entry->intents->pdata[i])->state);
        if (has_unproven_type(entry, &saved))
            return TRUE;
    }
    for (CsCommand save = CS_COMMAND_SAVE_PARAMETERS; save < CS_COMMAND_COUNT; save++) {
        if (has_intent(entry, save, FALSE))
            return TRUE;
    }
    return entry->working_address && has_intent(entry, CS_COMMAND_SAVE_PARAMETERS, TRUE);
}

/* The working address is saved after the nameplate, so a blank unit without it is another one. */
static gboolean has_left_home(const CsJournalEntry *entry, const CsState *state)
{
    return has_intent(entry, CS_COMMAND_SAVE_PARAMETERS, FALSE) && entry->working_address &&
           cs_state_address(state) != entry->working_address;
}

gboolean cs_restore_is_same_unit(const CsJournalEntry *entry, const CsState *state)
{
    CsState arrival = cs_state_from_json(entry->record->arrival);
    CsSerialText came_as = cs_state_serial(&arrival);
    /* A name that is only in RAM comes with the error bit of a blank nameplate. */
    if (g_strcmp0(cs_state_raw_serial(state).text, entry->record->serial) == 0)
        return TRUE;
    if (cs_state_serial(state).text[0])
        return g_str_equal(cs_state_serial(state).text, came_as.text);
    if (!came_as.text[0])
        return !has_intent(entry, CS_COMMAND_SAVE_NAMEPLATE, TRUE) && !has_left_home(entry, state);
    /* A torn nameplate leaves only the unit's own constants to know it by. */
    return has_intent(entry, CS_COMMAND_SAVE_NAMEPLATE, FALSE) &&
           !(arrival.raw[CS_REG_ERRORS] & CS_FAULT_PARAMETERS) &&
           !cs_state_compare(state, &arrival, CS_SET_CONSTANTS);
}

gboolean cs_restore_find(CsDevice *device, const CsJournalEntry *entry, CsState *state,
                         GError **error)
{
    g_autoptr(GArray) hints = g_array_new(FALSE, FALSE, sizeof(CsLineSettings));
    cs_journal_entry_list_places(entry, hints);
    for (gint64 give_up = cs_clock_now() + PATIENCE;; cs_wait_for(CS_MS(100), NULL, NULL)) {
        g_autoptr(GError) failure = NULL;
        if (cs_device_find(device, &(CsSearch){CS_SEARCH_NEAR, hints}, NULL, &failure) &&
            cs_device_read_all(device, state, NULL, &failure))
            return TRUE;
        if (cs_clock_now() >= give_up)
            return cs_fail_with(error, &failure);
    }
}

static gboolean lock_and_restart(CsDevice *device, const CsJournalEntry *entry, CsState *state,
                                 GError **error)
{
    /* A restart in the middle of a save would tear it. */
    if (!cs_device_wait_idle(device, NULL, error) ||
        !cs_device_command(device, CS_COMMAND_LOCK, NULL, error) ||
        !cs_device_read(device,
                        CS_SET(CS_REG_LINE) | CS_SET_SPAN(CS_REG_UART_TIMEOUT, CS_REG_UART_FORMAT),
                        state, NULL, error) ||
        !cs_device_mark(device, state, NULL, error) ||
        !cs_device_restart(device, state, NULL, error) ||
        !cs_device_read_all(device, state, NULL, error))
        return FALSE;
    return cs_restore_is_same_unit(entry, state) ||
           cs_fail(error, CS_ERROR_SWAPPED,
                   _("The unit was swapped while it was being put in order."));
}

static gboolean is_torn(const CsJournalEntry *entry, CsCommand save, const CsState *arrival,
                        const CsState *state)
{
    guint32 fault = cs_restore_table(save).fault;
    /* A module has no serial register: the one that is plugged in now may be another. */
    if (save == CS_COMMAND_SAVE_MODULE && cs_state_input_code(state) != CS_INPUT_PAIR)
        return FALSE;
    gboolean at_risk = has_intent(entry, save, FALSE) ||
                       (save == CS_COMMAND_SAVE_PARAMETERS && entry->working_address);
    return at_risk && state->raw[CS_REG_ERRORS] & fault && !(arrival->raw[CS_REG_ERRORS] & fault);
}

static gboolean rewrite(CsDevice *device, const CsJournalEntry *entry, CsCommand save,
                        const CsState *arrival, CsState *state, GError **error)
{
    CsTable table = cs_restore_table(save);
    CsState expected = *state;
    cs_state_copy(&expected, arrival, table.registers);
    if (!cs_device_command(device, CS_COMMAND_UNLOCK, NULL, error) ||
        !cs_device_write(device, cs_state_compare(state, arrival, table.registers), arrival, NULL,
                         error) ||
        !cs_device_save(device, save, table.registers | CS_SET(CS_REG_SERIAL), &expected, NULL,
                        error) ||
        !lock_and_restart(device, entry, state, error))
        return FALSE;
    return (!cs_state_compare(state, arrival, table.registers) &&
            !(state->raw[CS_REG_ERRORS] & table.fault)) ||
           cs_fail(error, CS_ERROR_UNIT,
                   _("The %s cannot be saved again. The EEPROM may be faulty."), _(table.name));
}

static gboolean try_restore(CsDevice *device, const CsJournalEntry *entry, CsState *state,
                            GError **error)
{
    CsState arrival = cs_state_from_json(entry->record->arrival);
    if (!lock_and_restart(device, entry, state, error))
        return FALSE;
    for (CsCommand save = CS_COMMAND_SAVE_PARAMETERS; save < CS_COMMAND_COUNT; save++) {
        if (is_torn(entry, save, &arrival, state) &&
            !rewrite(device, entry, save, &arrival, state, error))
            return FALSE;
    }
    if (entry->intents->len > 0 && has_unproven_type(entry, state) &&
        !rewrite(device, entry, CS_COMMAND_SAVE_NAMEPLATE, &arrival, state, error))
        return FALSE;
    if (entry->working_address && cs_state_address(state) == entry->working_address) {
        CsState home = *state;
        cs_state_set_address(&home, entry->home_address);
        if (!rewrite(device, entry, CS_COMMAND_SAVE_PARAMETERS, &home, state, error))
            return FALSE;
    }
    return entry->read_only || cs_device_check_locked(device, state, NULL, error);
}

static void undo_nudges(CsDevice *device, const GArray *unlisted)
{
    for (guint i = 0; i + 1 < unlisted->len; i += 2) {
        guint address = (guint)g_array_index(unlisted, double, i);
        guint16 word = (guint16)g_array_index(unlisted, double, i + 1);
        guint16 seen = 0;
        if (cs_device_read_words(device, address, 1, &seen, NULL, NULL) && seen != word)
            cs_device_write_words(device, address, 1, &word, NULL, NULL);
    }
}

/* A unit that will not restart keeps its RAM, so undo by hand what was changed there. */
static void undo_in_ram(CsDevice *device, const CsJournalEntry *entry)
{
    CsState arrival = cs_state_from_json(entry->record->arrival);
    CsState state = {0};
    if (!cs_device_read_all(device, &state, NULL, NULL) || !cs_restore_is_same_unit(entry, &state))
        return;
    CsRegisterSet changed = cs_state_compare(&state, &arrival, CS_SET_PARAMETERS | CS_SET_MODULE);
    if (has_intent(entry, CS_COMMAND_SAVE_PARAMETERS, FALSE) ||
        has_intent(entry, CS_COMMAND_SAVE_PARAMETERS, TRUE))
        changed &= CS_SET_SETTINGS;
    /* Commissioning has read the unit without the map's constants. */
    if (entry->record->job == CS_JOB_COMMISSION)
        changed &= ~CS_SET_CONSTANTS;
    if (changed & ~CS_SET_SETTINGS || entry->unlisted->len > 0)
        cs_device_command(device, CS_COMMAND_UNLOCK, NULL, NULL);
    undo_nudges(device, entry->unlisted);
    cs_device_write(device, changed, &arrival, NULL, NULL);
    cs_device_command(device, CS_COMMAND_LOCK, NULL, NULL);
}

gboolean cs_restore_unit(CsDevice *device, const CsJournalEntry *entry, CsState *state,
                         GError **error)
{
    for (int try = 1;; try++) {
        g_autoptr(GError) failure = NULL;
        if (try_restore(device, entry, state, &failure))
            return TRUE;
        if (try < RESTORE_TRIES && cs_restore_find(device, entry, state, NULL) &&
            cs_restore_is_same_unit(entry, state))
            continue;
        undo_in_ram(device, entry);
        return cs_fail_with(error, &failure);
    }
}
