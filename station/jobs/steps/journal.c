/* Reserves the serial numbers, and puts each unit's state on disk before the first write. */
#include "station/jobs/steps/steps.h"

#include "station/device/describe.h"
#include "station/engine/save.h"
#include "station/orders/book.h"

static gboolean mark_module(const CsSlot *slot, const char *key, GError **error)
{
    CsDatabase *database = slot->job->station->database;
    const CsRecord *record = slot->record;
    CsSerialState state = CS_SERIAL_UNKNOWN;
    if (!cs_serial_state(database, key, &state, error))
        return FALSE;
    /* One that has a type may have been given its number by another station. */
    if (state == CS_SERIAL_ON_MODULE || cs_module_amperes(slot->arrival.raw[CS_REG_MODULE_TYPE]))
        return cs_serial_mark(database, key, CS_SERIAL_ON_MODULE, error);
    return cs_serial_claim(database, key, CS_SERIAL_ON_MODULE, record->id, error);
}

static gboolean reserve_serial(CsSlot *slot, GError **error)
{
    const CsStation *station = slot->job->station;
    gboolean module = slot->job->profile->module;
    CsSeries series =
        cs_series_of_serials(station->settings->serials, module, cs_series_this_year());
    const CsOrder *order = slot->job->request->order;
    if (!slot->record->serial && order && order->serials->len > 0 &&
        !(slot->record->serial =
              cs_orders_next_serial(station->database, order, cs_job_order_use(slot->job), error)))
        return FALSE;
    if (!slot->record->serial &&
        !(slot->record->serial = cs_number_allocate(
              station->database, cs_station_number_source(station), &series, error)))
        return FALSE;
    g_autofree char *key = cs_job_serial_key(slot->job, slot->record->serial);
    if (module)
        return mark_module(slot, key, error);
    CsSerialState state =
        cs_state_serial(&slot->arrival).text[0] ? CS_SERIAL_ON_UNIT : CS_SERIAL_RESERVED;
    cs_state_set_serial(&slot->wanted, slot->record->serial);
    return cs_serial_mark(station->database, key, state, error);
}

static gboolean journal_slots(CsJob *job, GError **error)
{
    if (!cs_job_keep_setup(job, error))
        return FALSE;
    /* The numbers that were given come first, so that none of them is allocated to another slot. */
    for (gboolean allocating = FALSE; allocating <= TRUE; allocating++) {
        CS_FOR_ACTIVE_SLOTS (slot, job) {
            if (!slot->entry->run && (allocating || slot->record->serial) &&
                !(reserve_serial(slot, error) && cs_slot_open_journal(slot, error)))
                return FALSE;
        }
    }
    return TRUE;
}

gboolean cs_step_journal(CsJob *job, GError **error)
{
    CsDatabase *database = job->station->database;
    gboolean written = cs_database_begin(database, error) &&
                       cs_database_end(database, journal_slots(job, error), error);
    CS_FOR_SLOTS (slot, job) {
        if (!written)
            slot->entry->stage = CS_ENTRY_UNWRITTEN;
        if (slot->entry->stage == CS_ENTRY_OPEN)
            cs_job_emit(job, (CsEvent){CS_EVENT_SERIAL, slot->number, slot->record->serial});
        else if (!cs_state_serial(&slot->arrival).text[0])
            g_clear_pointer(&slot->record->serial, g_free);
    }
    return written;
}
