#include "station/engine/recover.h"

#include "fixtures/bench/switching.h"
#include "station/engine/occupancy.h"
#include "station/engine/restore.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"
#include "station/folder/plant-access.h"
#include "station/records/store.h"

/* None of the three tells a bench alone: an adapter that is plugged in again may get another name,
 * a file may be moved, and two benches may have one name. */
static gboolean ran_in(const CsJournalEntry *entry, const CsSlot *slot)
{
    const CsBench *bench = slot->job->bench;
    int agreeing = g_str_equal(entry->link, slot->place->place.parsed_link->endpoint) +
                   (g_strcmp0(entry->record->bench, bench->name) == 0) +
                   (!entry->bench_file || g_str_equal(entry->bench_file, bench->path));
    return entry->record->slot == (int)slot->number && agreeing >= 2;
}

/* A blank unit can be known by its slot alone; a named one anywhere. */
static gboolean is_unit_of(const CsJournalEntry *entry, const CsSlot *slot, const CsState *state)
{
    return cs_restore_is_same_unit(entry, state) &&
           (cs_state_serial(state).text[0] || ran_in(entry, slot));
}

static gboolean record_and_close(CsDatabase *database, CsJournalEntry *entry, gboolean close,
                                 GError **error)
{
    g_autoptr(CsRecord) stored = NULL;
    if (!cs_store_find_record(database, entry->record->id, &stored, error))
        return FALSE;
    if (stored) {
        cs_record_free(entry->record);
        entry->record = g_steal_pointer(&stored);
    } else {
        g_autoptr(GError) reason =
            g_error_new(CS_ERROR, CS_ERROR_INTERRUPTED,
                        _("The run was interrupted by a crash or a power cut. Start it again."));
        cs_record_conclude(entry->record, reason);
        if (!cs_store_add_record(database, entry->record, error))
            return FALSE;
    }
    return !close || cs_journal_close(database, entry, error);
}

static gboolean settle(const CsJob *job, CsJournalEntry *entry, gboolean close, GError **error)
{
    CsDatabase *database = job->station->database;
    return cs_database_begin(database, error) &&
           cs_database_end(database, record_and_close(database, entry, close, error), error);
}

static const char *name_of(const CsJournalEntry *entry)
{
    return entry->record->serial ? entry->record->serial : _("a blank unit");
}

static gboolean put_in_order(CsSlot *slot, CsJournalEntry *entry, CsState *state, GError **error)
{
    if (!cs_restore_unit(&slot->unit.device, entry, state, error))
        return FALSE;
    json_object_put(entry->record->departure);
    entry->record->departure = cs_state_to_json(state);
    cs_job_note(
        slot->job, slot,
        _("The interrupted run of %s is recorded as aborted. The unit is locked and in order."),
        name_of(entry));
    CsState arrival = cs_state_from_json(entry->record->arrival);
    if (entry->record->item == CS_ITEM_MODULE &&
        state->raw[CS_REG_ERRORS] & ~arrival.raw[CS_REG_ERRORS] & CS_FAULT_MODULE_EEPROM)
        cs_job_note(slot->job, slot,
                    _("The module that is plugged in has no valid table. Provision it again."));
    return settle(slot->job, entry, TRUE, error);
}

/* The slot holds another unit, so the entry's has been without power, which does for its RAM. */
static gboolean settle_absent(CsSlot *slot, CsJournalEntry *entry, GError **error)
{
    gboolean in_order = !cs_restore_has_open_save(entry);
    cs_job_note(slot->job, slot,
                in_order ? _("The interrupted run of %s is recorded as aborted. The slot holds "
                             "another unit, which was not touched.")
                         : _("The run of %s was interrupted during a save, and the slot holds "
                             "another unit, which was not touched. "
                             "Put the first one back and run \"calstation recover\"."),
                name_of(entry));
    return settle(slot->job, entry, in_order, error);
}

gboolean cs_slot_recover_first(CsSlot *slot, GError **error)
{
    g_autoptr(GPtrArray) entries = cs_journal_abandoned(slot->job->station->database, error);
    for (guint i = 0; entries && i < entries->len; i++) {
        CsJournalEntry *entry = entries->pdata[i];
        if (is_unit_of(entry, slot, &slot->arrival)
                ? !put_in_order(slot, entry, &slot->arrival, error)
                : ran_in(entry, slot) && !settle_absent(slot, entry, error))
            return FALSE;
    }
    return entries != NULL;
}

static const CsJournalEntry *last_entry_of(const CsSlot *slot, const GPtrArray *entries)
{
    for (guint i = entries->len; i-- > 0;) {
        if (ran_in(entries->pdata[i], slot))
            return entries->pdata[i];
    }
    return NULL;
}

static gboolean recover_slot(CsSlot *slot, GError **error)
{
    const CsJournalEntry *entry = last_entry_of(slot, slot->job->abandoned);
    if (!entry && slot->place->power)
        cs_device_await_start(&slot->unit.device, slot->job->halt);
    if (entry ? !cs_restore_find(&slot->unit.device, entry, &slot->arrival, error)
              : !cs_device_read_all(&slot->unit.device, &slot->arrival, slot->job->halt, NULL))
        return !entry;
    return cs_slot_recover_first(slot, error);
}

static void secure_source(CsJob *job, CsJobResult *result)
{
    g_autoptr(GError) error = NULL;
    if (job->bench->source->definition->manual && !job->listener->has_person) {
        cs_job_note(job, NULL,
                    _("Switch the manual source's output off before you touch the fixture."));
        /* Nobody can confirm that, so no relay may move. */
        job->stimulus.live = TRUE;
        return;
    }
    if (cs_stimulus_open(job, &error)) {
        cs_rig_reset_relays(job->rig, &result->error);
        return;
    }
    if (cs_error_is(error, CS_ERROR_UNFIT) || cs_error_is(error, CS_ERROR_STANDBY)) {
        cs_stimulus_standby(job, NULL);
        result->error = g_steal_pointer(&error);
        return;
    }
    job->stimulus.live = TRUE;
    result->error =
        g_error_new(CS_ERROR, CS_ERROR_STANDBY,
                    _("DANGER: THE SOURCE MAY STILL BE LIVE. Do not touch the fixture until "
                      "you have seen that it is off. %s"),
                    error->message);
    cs_job_emit(job, (CsEvent){CS_EVENT_DANGER, .text = result->error->message, .live = TRUE});
}

/* A job that could not confirm standby leaves nothing in the journal. */
static void check_idle_source(CsJob *job, CsJobResult *result)
{
    g_autoptr(GError) error = NULL;
    if (!job->rig->source || cs_stimulus_open(job, &error))
        return;
    if (cs_error_is(error, CS_ERROR_STANDBY))
        result->error = g_steal_pointer(&error);
    else
        cs_job_note(job, NULL, _("The source was not seen to be in standby. %s"), error->message);
}

static gpointer recover_in_thread(gpointer data)
{
    CsSlot *slot = data;
    g_autoptr(GError) error = NULL;
    if (!cs_slot_solo(slot, recover_slot, &error))
        cs_slot_drop(slot, error);
    return NULL;
}

static const CsSlot *slot_of(const CsJob *job, const CsJournalEntry *entry)
{
    guint index = (guint)entry->record->slot - 1;
    return index < job->slot_count && ran_in(entry, &job->slots[index]) ? &job->slots[index] : NULL;
}

static void report(CsJob *job, CsJournalEntry *entry, gboolean give_up, CsJobResult *result)
{
    const CsSlot *slot = slot_of(job, entry);
    gboolean open = cs_journal_holds(job->station->database, entry);
    if (open && !slot && !give_up) {
        cs_job_note(job, NULL,
                    _("The run of %s was interrupted on bench \"%s\" (%s). Recover it there."),
                    name_of(entry), entry->record->bench,
                    entry->bench_file ? entry->bench_file : entry->link);
        return;
    }
    g_autoptr(GError) error = NULL;
    if (settle(job, entry, give_up, &error) && open && !give_up)
        cs_fail(&error, CS_ERROR_INTERRUPTED,
                _("%s could not be put in order. %s Put it back in slot %d, powered, and recover "
                  "again; "
                  "if it is gone for good, give it up (--give-up)."),
                name_of(entry),
                slot->failure ? slot->failure->message : _("It is no longer in the slot."),
                entry->record->slot);
    if (give_up && slot)
        cs_slot_forget_lost_unit(slot);
    if (error && !result->error)
        result->error = g_steal_pointer(&error);
    guint number = (guint)entry->record->slot;
    cs_job_result_add(result, number, g_steal_pointer(&entry->record));
}

CsJobResult *cs_job_recover(const CsJobRequest *request, gboolean give_up,
                            const CsListener *listener, GCancellable *stop)
{
    g_autoptr(CsJob) job = cs_job_new(NULL, request, listener, stop);
    CsJobResult *result = cs_job_result_new();
    g_autoptr(GPtrArray) entries = cs_journal_abandoned(job->station->database, &result->error);
    job->abandoned = entries;
    if (entries && entries->len > 0)
        secure_source(job, result);
    else if (entries)
        check_idle_source(job, result);
    /* Another job has the bench, or it is not the bench that the file describes. */
    gboolean refused = !entries || cs_error_is(result->error, CS_ERROR_UNFIT);
    if (!refused && entries->len > 0)
        cs_job_visit_slots(job, NULL, recover_in_thread);
    for (guint i = 0; !refused && i < entries->len; i++)
        report(job, entries->pdata[i], give_up, result);
    if (result->slots->len > 0)
        cs_station_start_sync(job->station);
    if (result->error && !refused && !job->stimulus.live)
        cs_job_alert(job, NULL, "%s", cs_supply_warning());
    if (result->error)
        result->outcome = refused ? CS_OUTCOME_REFUSED : CS_OUTCOME_ABORTED;
    return result;
}
