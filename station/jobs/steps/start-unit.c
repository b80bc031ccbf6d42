/* The first writes to a unit: its nameplate, a restart, and a module's type. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/device/describe.h"
#include "station/engine/save.h"
#include "station/engine/shared-line.h"
#include "station/records/log.h"

/* Another job with the same data folder may have been given the same reserved number. */
static gboolean commit_serial(CsSlot *slot, GError **error)
{
    CsDatabase *database = slot->job->station->database;
    const char *serial = slot->record->serial;
    if (slot->origin != CS_ORIGIN_NEW)
        return TRUE;
    if (!cs_database_begin(database, error))
        return FALSE;
    g_autofree char *key = cs_job_serial_key(slot->job, serial);
    CsSerialState state = CS_SERIAL_UNKNOWN;
    gboolean ok = cs_serial_state(database, key, &state, error) &&
                  (state == CS_SERIAL_RESERVED ||
                   cs_fail(error, CS_ERROR_INPUT,
                           _("Another job has just used the serial number %s."), serial)) &&
                  cs_serial_claim(database, key, CS_SERIAL_ON_UNIT, slot->record->id, error);
    return cs_database_end(database, ok, error);
}

static gboolean log_correction(const CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    g_autofree char *detail = g_strdup_printf(
        "%s%s: 0x%04X -> 0x%04X, record %s", slot->record->serial,
        job->bench->simulated ? " (simulated)" : "", cs_state_hardware_type(&slot->arrival),
        cs_state_hardware_type(&slot->wanted), slot->record->id);
    return slot->origin != CS_ORIGIN_NAMED ||
           cs_log_event(job->station->database, job->request->operator_name, "type-correction",
                        detail, error);
}

static gboolean write_nameplate(CsSlot *slot, GError **error)
{
    /* A corrupt nameplate may still show the right name. */
    if (!cs_state_compare(&slot->unit.ram, &slot->wanted, CS_SET_NAMEPLATE) &&
        slot->origin == CS_ORIGIN_NAMED)
        return TRUE;
    return log_correction(slot, error) && cs_slot_unlock(slot, error) &&
           cs_unit_set(&slot->unit, CS_SET_NAMEPLATE, &slot->wanted, error) &&
           commit_serial(slot, error) && cs_slot_save(slot, CS_COMMAND_SAVE_NAMEPLATE, error);
}

static guint32 curable_faults(const CsJob *job)
{
    const guint32 of_table = CS_FAULT_PARAMETERS | CS_FAULT_CONSTANT;
    if (job->procedure->read_only)
        return 0;
    if (job->profile->module)
        return CS_FAULTS_OF_MODULE;
    return of_table | (job->profile->input->code == CS_INPUT_PAIR ? CS_FAULTS_OF_MODULE : 0);
}

/* In RAM only: the type is saved with the value, once that has been seen to act. */
static gboolean write_module_type(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    guint32 needed = cs_profile_module_type(job->profile);
    guint32 has = slot->unit.ram.raw[CS_REG_MODULE_TYPE];
    if (job->plan->chain.module && cs_module_amperes(has) != job->plan->chain.module->amperes)
        return cs_fail(error, CS_ERROR_WIRING,
                       _("The host does not find the reference module of %s A: the module is "
                         "missing, or is another. Plug it in, with the auxiliary supply off."),
                       cs_number(job->plan->chain.module->amperes).text);
    g_autoptr(GError) failure = NULL;
    /* A blank unit shows its module only now. */
    if (!cs_slot_check_module(slot, &slot->unit.ram, &failure)) {
        g_prefix_error(&failure, _("Slot %u: "), slot->number);
        return cs_slot_halt_job(slot, &failure, error);
    }
    if (!needed || has == needed || job->procedure->read_only)
        return TRUE;
    slot->wanted.raw[CS_REG_MODULE_TYPE] = needed;
    slot->unsaved |= CS_SET_MODULE;
    if (cs_slot_unlock(slot, &failure) && cs_unit_set_module_type(&slot->unit, needed, &failure))
        return TRUE;
    if (cs_error_is(failure, CS_ERROR_UNIT))
        g_prefix_error(&failure, _("The module may be missing. "));
    return cs_fail_with(error, &failure);
}

static gboolean name_alone(CsSlot *slot, GError **error)
{
    cs_device_await_start(&slot->unit.device, slot->job->halt);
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
    cs_state_copy(&slot->wanted, &slot->unit.ram, CS_SET_CONSTANTS | CS_SET_MODULE);
    slot->excused_faults = slot->unit.ram.raw[CS_REG_ERRORS] & curable_faults(slot->job);
    if (slot->excused_faults & CS_FAULT_PARAMETERS)
        slot->unsaved |= CS_SET_PARAMETERS;
    /* With a blank table, a module's value is invalid only once it has a type. */
    if (slot->excused_faults & CS_FAULT_MODULE_EEPROM)
        slot->excused_faults |= CS_FAULT_MODULE_VALUE;
    return write_module_type(slot, error) && cs_slot_check_faults(slot, error);
}

gboolean cs_step_start_unit(CsJob *job, GError **error)
{
    return cs_job_each_slot(job, name_unit, error) &&
           cs_job_power_sequenced(job,
                                  cs_job_active_slots(job) | cs_job_slots_in(job, CS_SLOT_RESIDENT),
                                  TRUE, error) &&
           cs_job_each_slot(job, restart_unit, error);
}
