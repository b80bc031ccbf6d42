/* The journal, and the first writes to a unit. */
#include "station/jobs/steps.h"

#include "base/number.h"
#include "station/device/describe.h"
#include "station/jobs/slot.h"
#include "station/orders/book.h"
#include "station/records/changes.h"
#include "station/records/numbers.h"

static gboolean mark_module(const CsSlot *slot, GError **error)
{
    CsDatabase *database = slot->job->station->database;
    const CsRecord *record = slot->record;
    CsSerialState state = CS_SERIAL_UNKNOWN;
    if (!cs_serial_state(database, record->serial, &state, error))
        return FALSE;
    /* One that has a type may have been given its number by another station. */
    if (state == CS_SERIAL_ON_MODULE || cs_module_amperes(slot->arrival.raw[CS_REG_MODULE_TYPE]))
        return cs_serial_mark(database, record->serial, CS_SERIAL_ON_MODULE, error);
    return cs_serial_claim(database, record->serial, CS_SERIAL_ON_MODULE, record->id, error);
}

static gboolean reserve_serial(CsSlot *slot, GError **error)
{
    const CsStation *station = slot->job->station;
    gboolean module = slot->job->profile->module;
    CsSeries series =
        cs_series_of_serials(station->settings->serials, module, cs_series_this_year());
    const CsOrder *order = slot->job->request->order;
    if (!slot->record->serial && order && order->serials->len > 0 &&
        !(slot->record->serial = cs_orders_next_serial(station->database, order, error)))
        return FALSE;
    if (!slot->record->serial &&
        !(slot->record->serial = cs_number_allocate(
              station->database, cs_station_number_source(station), &series, error)))
        return FALSE;
    if (module)
        return mark_module(slot, error);
    CsSerialState state =
        cs_state_serial(&slot->arrival).text[0] ? CS_SERIAL_ON_UNIT : CS_SERIAL_RESERVED;
    cs_state_set_serial(&slot->wanted, slot->record->serial);
    return cs_serial_mark(station->database, slot->record->serial, state, error);
}

static gboolean keep_setup(const CsJob *job, char **profile, char **bench, GError **error)
{
    CsDatabase *database = job->station->database;
    const char *who = job->request->operator_name;
    const CsSetupPart parts[] = {
        {"settings", "settings.json", &cs_settings_shape, job->station->settings,
         CS_SETTINGS_FORMAT},
        {"profile", job->profile->name, &cs_profile_shape, job->profile, CS_PROFILE_FORMAT},
        {"bench", job->bench->name, &cs_bench_shape, job->bench, CS_BENCH_FORMAT},
    };
    g_autofree char *settings = cs_changes_keep(database, &parts[0], who, error);
    return settings && (*profile = cs_changes_keep(database, &parts[1], who, error)) &&
           (*bench = cs_changes_keep(database, &parts[2], who, error));
}

static gboolean journal_slot(CsSlot *slot, const char *profile, const char *bench, GError **error)
{
    CsLineSettings line = cs_device_settings(&slot->device);
    slot->entry->run = g_strdup(slot->job->run);
    slot->entry->link = g_strdup(cs_modbus_line_link(slot->device.line)->endpoint);
    slot->entry->address = line.address;
    slot->entry->baud = line.format.baud;
    slot->entry->parity = line.format.parity;
    slot->record->profile_digest = g_strdup(profile);
    slot->record->bench_digest = g_strdup(bench);
    return reserve_serial(slot, error) &&
           cs_journal_write(slot->job->station->database, slot->entry, error);
}

static gboolean journal_slots(CsJob *job, GError **error)
{
    g_autofree char *profile = NULL;
    g_autofree char *bench = NULL;
    if (!keep_setup(job, &profile, &bench, error))
        return FALSE;
    /* The numbers that were given come first, so that none of them is allocated to another slot. */
    for (gboolean allocating = FALSE; allocating <= TRUE; allocating++) {
        for (guint i = 0; i < job->slots->len; i++) {
            CsSlot *slot = cs_job_slot(job, i);
            if (!slot->failure && !slot->entry->run && (allocating || slot->record->serial) &&
                !journal_slot(slot, profile, bench, error))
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
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        slot->journaled = written && !slot->failure;
        if (slot->journaled)
            cs_job_emit(job, (CsEvent){CS_EVENT_SERIAL, slot->number, slot->record->serial});
        else if (!cs_state_serial(&slot->arrival).text[0])
            g_clear_pointer(&slot->record->serial, g_free);
    }
    return written;
}

/* Another job with the same data folder may have been given the same reserved number. */
static gboolean commit_serial(CsSlot *slot, GError **error)
{
    CsDatabase *database = slot->job->station->database;
    const char *serial = slot->record->serial;
    if (slot->job->request->kind != CS_JOB_CALIBRATE || cs_state_serial(&slot->arrival).text[0])
        return TRUE;
    if (!cs_database_begin(database, error))
        return FALSE;
    CsSerialState state = CS_SERIAL_UNKNOWN;
    gboolean ok = cs_serial_state(database, serial, &state, error) &&
                  (state == CS_SERIAL_RESERVED ||
                   cs_fail(error, CS_ERROR_INPUT,
                           _("Another job has just used the serial number %s."), serial)) &&
                  cs_serial_claim(database, serial, CS_SERIAL_ON_UNIT, slot->record->id, error);
    return cs_database_end(database, ok, error);
}

static gboolean write_nameplate(CsSlot *slot, GError **error)
{
    if (!cs_state_compare(&slot->ram, &slot->wanted, CS_SET_NAMEPLATE))
        return TRUE;
    return cs_slot_unlock(slot, error) &&
           cs_slot_set(slot, CS_SET_NAMEPLATE, &slot->wanted, error) &&
           commit_serial(slot, error) && cs_slot_save(slot, CS_COMMAND_SAVE_NAMEPLATE, error);
}

static guint32 curable_faults(const CsJob *job)
{
    const guint32 of_module = CS_FAULT_MODULE_EEPROM | CS_FAULT_MODULE_VALUE;
    const guint32 of_table = CS_FAULT_PARAMETERS | CS_FAULT_CONSTANT;
    if (job->request->kind == CS_JOB_VERIFY)
        return 0;
    if (job->profile->module)
        return of_module;
    return of_table | (job->profile->input->code == CS_INPUT_PAIR ? of_module : 0);
}

/* The type goes to RAM only. It is saved together with the value, once that has been seen to act.
 */
static gboolean write_module_type(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    guint32 needed = cs_profile_module_type(job->profile);
    guint32 has = slot->ram.raw[CS_REG_MODULE_TYPE];
    if (job->plan->chain.module && cs_module_amperes(has) != job->plan->chain.module->amperes)
        return cs_fail(error, CS_ERROR_WIRING,
                       _("The host does not find the reference module of %s A: the module is "
                         "missing, or is another. Plug it in, with the power off."),
                       cs_number(job->plan->chain.module->amperes).text);
    if (!needed || has == needed || job->request->kind == CS_JOB_VERIFY)
        return TRUE;
    slot->wanted.raw[CS_REG_MODULE_TYPE] = needed;
    slot->save_module = TRUE;
    g_autoptr(GError) failure = NULL;
    if (cs_slot_unlock(slot, &failure) &&
        cs_slot_set_word(slot, CS_REG_MODULE_TYPE, needed, &failure))
        return TRUE;
    if (cs_error_is(failure, CS_ERROR_UNIT))
        g_prefix_error(&failure, _("The module may be missing. "));
    return cs_fail_with(error, &failure);
}

static gboolean name_alone(CsSlot *slot, GError **error)
{
    cs_device_await_start(&slot->device, slot->job->halt);
    return write_nameplate(slot, error) && cs_slot_take_working_address(slot, error) &&
           cs_slot_prepare_power_cycle(slot, error);
}

static gboolean name_unit(CsSlot *slot, GError **error)
{
    return cs_slot_is_sequenced(slot) ? cs_slot_solo(slot, name_alone, error)
                                      : write_nameplate(slot, error);
}

static gboolean restart_unit(CsSlot *slot, GError **error)
{
    /* The restart also shows what is really stored: constants that were only in RAM are gone. */
    if (cs_slot_is_sequenced(slot) ? !cs_slot_await_restart(slot, error)
                                   : !cs_slot_restart(slot, error))
        return FALSE;
    cs_state_copy(&slot->wanted, &slot->ram, CS_SET_CONSTANTS | CS_SET_MODULE);
    slot->excused_faults = slot->ram.raw[CS_REG_ERRORS] & curable_faults(slot->job);
    if (slot->excused_faults & CS_FAULT_PARAMETERS)
        slot->save_parameters = TRUE;
    /* With a blank table, a module's value is invalid only once it has a type. */
    if (slot->excused_faults & CS_FAULT_MODULE_EEPROM)
        slot->excused_faults |= CS_FAULT_MODULE_VALUE;
    return write_module_type(slot, error) &&
           cs_slot_check_faults(slot, slot->ram.raw[CS_REG_ERRORS], error);
}

gboolean cs_step_start_unit(CsJob *job, GError **error)
{
    return cs_job_each_slot(job, name_unit, error) && cs_job_power_sequenced(job, error) &&
           cs_job_each_slot(job, restart_unit, error);
}
