/* Single writes. Each is in the journal and the ledger before it is made. */
#include "station/service/session.h"

#include "base/number.h"
#include "station/device/describe.h"
#include "station/engine/ending.h"
#include "station/engine/restore.h"
#include "station/engine/save.h"
#include "station/people/accounts.h"
#include "station/people/approvals.h"
#include "station/records/log.h"

#define TRIAL_REGISTERS                                                                            \
    (CS_SET_CONSTANTS | CS_SET(CS_REG_MODULE_VALUE) | CS_SET(CS_REG_OUTPUT) |                      \
     CS_SET(CS_REG_DIGITAL_OUTPUT))
#define SAVED_REGISTERS                                                                            \
    (CS_SET_SPAN(CS_REG_RATIO, CS_REG_OUTPUT_SOURCE) | CS_SET(CS_REG_HARDWARE_VERSION))

CsWriteKind cs_service_write_kind(CsRegister reg)
{
    if (CS_SET(reg) & SAVED_REGISTERS)
        return CS_WRITE_SAVED;
    return CS_SET(reg) & TRIAL_REGISTERS ? CS_WRITE_TRIAL : CS_WRITE_NEVER;
}

static gboolean parse_word(const char *text, guint32 *word, GError **error)
{
    gboolean hexadecimal = g_ascii_strncasecmp(text, "0x", 2) == 0;
    guint64 number = 0;
    if (!g_ascii_string_to_unsigned(text + (hexadecimal ? 2 : 0), hexadecimal ? 16 : 10, 0, 0xFFFF,
                                    &number, NULL))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Give a whole number from 0 to 65535, or from 0x0000 to 0xFFFF."));
    *word = (guint32)number;
    return TRUE;
}

gboolean cs_service_parse_value(CsRegister reg, const char *text, const CsRegisterMap *map,
                                CsState *value, GError **error)
{
    g_autofree char *plain = g_strdelimit(g_strstrip(g_strdup(text)), ",", '.');
    if (cs_register_info(reg)->type != CS_TYPE_FLOAT)
        return parse_word(plain, &value->raw[reg], error);
    double number = 0;
    if (!cs_number_parse(plain, &number, NULL) || fabs(number) > G_MAXFLOAT)
        return cs_fail(error, CS_ERROR_INPUT, _("Give a number, such as 1.002."));
    gboolean is_factor =
        reg == CS_REG_MODULE_VALUE || CS_SET(reg) & CS_SET_SPAN(CS_REG_MULTIPLIER, CS_REG_OUTPUT_A);
    if (is_factor && !cs_constant_is_valid(map, number))
        return cs_fail(error, CS_ERROR_INPUT, _("Give a number from %s to %s."),
                       cs_number(map->constant_min).text, cs_number(map->constant_max).text);
    if (!(CS_SET(reg) & CS_SET_CONSTANTS)) {
        cs_state_set_float(value, reg, number);
        return TRUE;
    }
    cs_constant_set(map, value, reg, number);
    return cs_constant_check_known(map, reg, error);
}

static CsCommand save_command(CsRegister reg)
{
    return reg == CS_REG_HARDWARE_VERSION ? CS_COMMAND_SAVE_NAMEPLATE : CS_COMMAND_SAVE_PARAMETERS;
}

static gboolean admit_write(const CsSlot *slot, CsRegister reg, GError **error)
{
    const CsJob *job = slot->job;
    CsWriteKind kind = cs_service_write_kind(reg);
    if (!cs_accounts_require(job->station->database, job->request->operator_name, CS_ENGINEER,
                             error) ||
        !cs_approvals_check(&(CsSetupInUse){job->station, job->bench}, error))
        return FALSE;
    if (kind == CS_WRITE_NEVER)
        return cs_fail(error, CS_ERROR_INPUT, _("This register cannot be written here."));
    if (slot->place->check_unit)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("This slot holds the check unit, which is never written to."));
    if (!slot->record->serial)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit has no serial number to record a write under. Calibrate it "
                         "first."));
    /* A save would make its default constants look like good ones. */
    if (kind == CS_WRITE_SAVED &&
        slot->unit.ram.raw[CS_REG_ERRORS] & cs_restore_table(save_command(reg)).fault)
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("The table that holds this register is blank or corrupt. Rework the unit."));
    return TRUE;
}

static gboolean log_write(const CsSlot *slot, const char *what, const char *change, GError **error)
{
    const CsJob *job = slot->job;
    g_autofree char *detail = g_strdup_printf("%s%s: %s", slot->record->serial,
                                              job->bench->simulated ? " (simulated)" : "", change);
    return cs_log_event(job->station->database, job->request->operator_name, what, detail, error);
}

static char *describe_change(const CsRegisterMap *map, const CsState *from, const CsState *to,
                             CsRegister reg)
{
    const CsRegisterInfo *info = cs_register_info(reg);
    gboolean scaled = (CS_SET(reg) & CS_SET_CONSTANTS) != 0;
    if (info->type != CS_TYPE_FLOAT)
        return g_strdup_printf("%s 0x%04X -> 0x%04X", info->name, from->raw[reg], to->raw[reg]);
    return g_strdup_printf(
        "%s %s -> %s", info->name,
        cs_number_digits(scaled ? cs_constant_get(map, from, reg) : cs_state_float(from, reg), 7)
            .text,
        cs_number_digits(scaled ? cs_constant_get(map, to, reg) : cs_state_float(to, reg), 7).text);
}

static gboolean write_to_ram(CsSlot *slot, CsRegister reg, const CsState *value, GError **error)
{
    guint32 errors = slot->unit.ram.raw[CS_REG_ERRORS];
    if (!cs_slot_unlock(slot, error) || !cs_unit_set(&slot->unit, CS_SET(reg), value, error) ||
        !cs_unit_refresh(&slot->unit, CS_SET_HEALTH, error))
        return FALSE;
    guint32 caused = slot->unit.ram.raw[CS_REG_ERRORS] & ~errors;
    g_autofree char *words = cs_describe_faults(caused);
    return !caused || cs_fail(error, CS_ERROR_INPUT,
                              _("With that value the unit reports: %s. Nothing was saved."), words);
}

static gboolean try_out(CsSlot *slot, CsRegister reg, const CsState *value, GError **error)
{
    return write_to_ram(slot, reg, value, error) && cs_unit_lock(&slot->unit, error);
}

/* A save takes the whole table, so a restart first drops whatever is only in RAM. */
static gboolean save(CsSlot *slot, CsRegister reg, const CsState *value, GError **error)
{
    if (!cs_slot_restart(slot, error) || !admit_write(slot, reg, error))
        return FALSE;
    slot->wanted = slot->unit.ram;
    /* This is what a save that a power cut tears has to go back to. */
    json_object_put(slot->record->arrival);
    slot->record->arrival = cs_state_to_json(&slot->unit.ram);
    cs_state_copy(&slot->wanted, value, CS_SET(reg));
    return write_to_ram(slot, reg, value, error) && cs_slot_save(slot, save_command(reg), error) &&
           cs_slot_restart(slot, error);
}

gboolean cs_session_write(CsSession *session, CsRegister reg, const CsState *value, GError **error)
{
    CsSlot *slot = session->slot;
    g_autoptr(GError) failure = NULL;
    if (!admit_write(slot, reg, &failure))
        return cs_session_refuse(session, failure);
    gboolean saved = cs_service_write_kind(reg) == CS_WRITE_SAVED;
    g_autofree char *change = describe_change(slot->unit.device.map, &slot->unit.ram, value, reg);
    if (!cs_unit_check(&slot->unit, error) ||
        (slot->entry->stage == CS_ENTRY_UNWRITTEN && !cs_slot_open_journal(slot, error)) ||
        !log_write(slot, saved ? "service-write" : "service-trial", change, error))
        return FALSE;
    if (!(saved ? save : try_out)(slot, reg, value, &failure) ||
        !cs_unit_prove_locked(&slot->unit, &failure)) {
        log_write(slot, "service-write-failed", failure->message, NULL);
        return cs_fail_with(error, &failure);
    }
    cs_job_note(session->job, slot,
                saved ? _("%s is saved, and came back after a restart. The unit is locked.")
                      : _("%s is on trial until you disconnect. The unit is locked."),
                _(cs_register_info(reg)->label));
    return TRUE;
}

gboolean cs_session_release(CsSession *session, GError **error)
{
    CsSlot *slot = session->slot;
    if (slot->entry->stage == CS_ENTRY_UNWRITTEN)
        return TRUE;
    /* The way of a unit that has failed is the one with a restart. */
    cs_slot_fail(slot, session->job->failure);
    cs_slot_release(slot);
    if (slot->entry->stage != CS_ENTRY_IN_ORDER)
        return cs_fail(error, CS_ERROR_INTERRUPTED,
                       _("The unit could not be put in order. Put it back, powered, and recover."));
    return cs_journal_close(session->job->station->database, slot->entry, error);
}
