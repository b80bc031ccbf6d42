#include "station/engine/find.h"

#include "station/engine/recover.h"
#include "station/engine/shared-line.h"
#include "station/records/store.h"

static void report_search(CsSerialFormat format, double fraction, gpointer slot)
{
    cs_job_note(((CsSlot *)slot)->job, slot, _("Searching at %d baud, %s parity (%d %% done)"),
                format.baud, _(cs_parity_names[format.parity]), (int)(100 * fraction));
}

static gboolean find_unit(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    CsSearch search = {job->procedure->search, NULL, report_search, slot};
    CsDatabase *database = job->station->database;
    g_autoptr(GArray) hints = search.depth == CS_SEARCH_NEAR
                                  ? cs_journal_working_settings(database, (int)slot->number, error)
                                  : cs_store_line_settings(database, error);
    search.hints = hints;
    if (!hints)
        return FALSE;
    g_autoptr(GError) failure = NULL;
    if (cs_device_find(&slot->unit.device, &search, job->halt, &failure))
        return TRUE;
    if (!cs_error_is(failure, CS_ERROR_SILENT))
        return cs_fail_with(error, &failure);
    return cs_fail(
        error, CS_ERROR_SILENT, _("The slot is empty, or its unit is silent. %s %s"),
        failure->message,
        search.depth == CS_SEARCH_ALL
            ? _("Every address, rate and parity was tried. Short jumper J2 and power the "
                "unit up, which forces the default line settings.")
            : _("A unit with other line settings is found by the rework job."));
}

/* Both would take every write, and so the same serial number. */
static gboolean check_one_unit(const CsSlot *slot, GError **error)
{
    const CsModbusCounts *counts = &slot->unit.device.target.counts;
    return counts->strays * 4 < counts->answered * 3 ||
           cs_fail(error, CS_ERROR_GARBLED,
                   _("Nearly every request gets two replies. Two units are on address %d, or the "
                     "adapter repeats frames. Leave one unit on the line."),
                   slot->unit.device.target.address);
}

static gboolean identify(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    if (slot->place->power)
        cs_device_await_start(&slot->unit.device, job->halt);
    if (!find_unit(slot, error) ||
        !cs_device_read_all(&slot->unit.device, &slot->arrival, job->halt, error) ||
        !check_one_unit(slot, error) || !cs_slot_recover_first(slot, error))
        return FALSE;
    cs_slot_move(slot, CS_SLOT_ACTIVE);
    slot->wanted = slot->unit.ram = slot->arrival;
    slot->record->arrival = cs_state_to_json(&slot->arrival);
    CsSerialText serial = cs_state_serial(&slot->arrival);
    if (serial.text[0] && !job->procedure->for_modules)
        slot->record->serial = g_strdup(serial.text);
    slot->history = cs_store_history(job->station->database, serial.text, error);
    if (!slot->history)
        return FALSE;
    cs_job_emit(job, (CsEvent){CS_EVENT_UNIT, slot->number, .state = &slot->arrival,
                               .history = slot->history});
    return TRUE;
}

gboolean cs_slot_identify(CsSlot *slot, GError **error)
{
    return cs_slot_solo(slot, identify, error);
}
