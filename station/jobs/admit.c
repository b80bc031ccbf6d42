/* Decides what each unit is to become. A unit that does not belong in the job refuses the whole
 * batch, because it is wired to the same source as the others. */
#include "station/jobs/steps.h"

#include "base/number.h"
#include "station/device/describe.h"
#include "station/jobs/admit-order.h"
#include "station/jobs/stimulus.h"
#include "station/records/numbers.h"

static const char *given_serial(const CsSlot *slot)
{
    const char *const *serials = slot->job->request->serials;
    return serials && *serials[slot->number - 1] ? serials[slot->number - 1] : NULL;
}

static gboolean choose_profile(CsJob *job, const CsSlot *slot, GError **error)
{
    if (job->profile)
        return TRUE;
    if (slot->wanted.raw[CS_REG_HARDWARE_TYPE] == 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit is blank, so its nameplate cannot choose the profile. Give one "
                         "with --profile."));
    return cs_job_plan(
        job, cs_profile_for_unit(&slot->wanted, job->station->map, job->station->data_dir, error),
        error);
}

/* This station wrote the type, and nothing has been certified under it. */
static gboolean type_may_be_corrected(const CsSlot *slot)
{
    gboolean came_blank = FALSE;
    for (guint i = 0; i < slot->history->len; i++) {
        const CsRecord *record = slot->history->pdata[i];
        if (cs_verdict_is_good(record->verdict))
            return FALSE;
        came_blank |= record->job == CS_JOB_CALIBRATE &&
                      cs_state_from_json(record->arrival).raw[CS_REG_HARDWARE_TYPE] == 0;
    }
    return came_blank && slot->job->request->kind == CS_JOB_CALIBRATE;
}

static gboolean admit_type(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    guint32 has = slot->wanted.raw[CS_REG_HARDWARE_TYPE];
    guint32 needs = cs_profile_hardware_type(job->profile, job->station->map);
    if (has == needs)
        return TRUE;
    if (has == 0 && job->request->kind != CS_JOB_CALIBRATE)
        return cs_fail(error, CS_ERROR_INPUT, _("The unit is blank. Calibrate it first."));
    g_autoptr(CsProfile) own =
        has ? cs_profile_for_unit(&slot->wanted, job->station->map, NULL, NULL) : NULL;
    if (has != 0 && !type_may_be_corrected(slot))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit is the wrong model: its nameplate says %s (0x%04X), and the "
                         "profile is %s. Take it out, or choose its profile."),
                       own ? own->name : _("another model"), has, job->profile->name);
    g_autofree char *question = g_strdup_printf(
        _("Slot %u: the unit was named as %s and has never passed. Correct its nameplate to %s?"),
        slot->number, own ? own->name : _("another model"), job->profile->name);
    if (has != 0 && !cs_stimulus_prompt(job, CS_WIRING_NONE, question, error))
        return FALSE;
    slot->wanted.raw[CS_REG_HARDWARE_TYPE] = needs;
    if (job->profile->hardware_version >= 0)
        slot->wanted.raw[CS_REG_HARDWARE_VERSION] = job->profile->hardware_version;
    return TRUE;
}

static gboolean admit_sensor(const CsSlot *slot, GError **error)
{
    guint32 has = slot->arrival.raw[CS_REG_MODULE_TYPE];
    guint32 needs = cs_profile_module_type(slot->job->profile);
    return !needs || !cs_module_amperes(has) || has == needs ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("The sensor is the wrong model: it is set up for %d A, and the profile is %s. "
                     "Take it out, or choose its profile."),
                   cs_module_amperes(has), slot->job->profile->name);
}

static gboolean admit_named_unit(const CsSlot *slot, const char *serial, GError **error)
{
    const char *given = given_serial(slot);
    if (given && !g_str_equal(given, serial))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit has the serial number %s already, and keeps it for ever. It "
                         "cannot become %s."),
                       serial, given);
    for (guint i = 0; i < slot->history->len; i++) {
        const CsRecord *record = slot->history->pdata[i];
        if (record->item == CS_ITEM_MODULE ||
            (cs_verdict_is_good(record->verdict) &&
             cs_state_from_json(record->departure).raw[CS_REG_HARDWARE_TYPE] !=
                 slot->wanted.raw[CS_REG_HARDWARE_TYPE]))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("In the records, serial number %s belongs to another item (%s). Set "
                             "this unit aside."),
                           serial, record->profile);
    }
    return TRUE;
}

static gboolean admit_serial(CsSlot *slot, GError **error)
{
    gboolean module = slot->job->profile->module;
    const char *given = given_serial(slot);
    if (slot->record->serial)
        return admit_named_unit(slot, slot->record->serial, error) &&
               cs_slot_check_not_superseded(slot, error);
    if (!module && slot->job->request->kind != CS_JOB_CALIBRATE)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit has no serial number. Calibrate it first."));
    CsSerialState state = CS_SERIAL_UNKNOWN;
    if (given && !cs_serial_state(slot->job->station->database, given, &state, error))
        return FALSE;
    /* A module's label is all that it has, so giving its number again means another attempt. */
    if (state == CS_SERIAL_ON_UNIT || (state == CS_SERIAL_ON_MODULE && !module))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The serial number %s has been used already, and names that item for "
                         "ever. Give another, or let the station choose."),
                       given);
    slot->record->serial = g_strdup(given);
    return state != CS_SERIAL_ON_MODULE || cs_slot_admit_known_module(slot, error);
}

static gboolean check_unique(const CsSlot *slot, GError **error)
{
    for (guint i = 0; slot->record->serial && i + 1 < slot->number; i++) {
        if (g_strcmp0(cs_job_slot(slot->job, i)->record->serial, slot->record->serial) == 0)
            return cs_fail(
                error, CS_ERROR_INPUT,
                _("The unit in slot %u has the serial number %s too. Take one of them out."), i + 1,
                slot->record->serial);
    }
    return TRUE;
}

static gboolean admit_slot(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    if (job->request->kind == CS_JOB_MODULE)
        return cs_slot_admit_host(slot, error) && admit_sensor(slot, error) &&
               admit_serial(slot, error);
    return (job->request->kind != CS_JOB_REWORK ||
            cs_slot_admit_returned(slot, given_serial(slot), error)) &&
           choose_profile(job, slot, error) && admit_type(slot, error) &&
           admit_sensor(slot, error) && admit_serial(slot, error) && check_unique(slot, error);
}

static gboolean check_factory_register(const CsSlot *slot, CsRegister reg, GError **error)
{
    const CsRegisterMap *map = slot->job->station->map;
    double value = cs_state_float(&slot->arrival, reg);
    gboolean plausible = reg == CS_REG_OUTPUT_B ? fabs(value) <= slot->job->profile->output->nominal
                                                : cs_register_map_constant_is_valid(map, value);
    /* A unit says so itself when one of its constants is invalid. */
    return plausible || reg == CS_REG_MODULE_VALUE ||
           slot->arrival.raw[CS_REG_ERRORS] & CS_FAULT_CONSTANT ||
           cs_fail(
               error, CS_ERROR_REGISTER_MAP,
               _("\"%s\" is not at 0x%04X, where the register map has it: that reads %s. "
                 "Nothing was written. Find it with \"calstation probe\", and correct the map."),
               cs_register_info(reg)->name, map->address[reg], cs_number(value).text);
}

static gboolean check_factory_registers(CsSlot *slot, GError **error)
{
    const CsPlan *plan = slot->job->plan;
    if (slot->job->request->kind == CS_JOB_VERIFY)
        return TRUE;
    for (guint i = 0; i < plan->range_count; i++) {
        if (!check_factory_register(slot, plan->ranges[i].constant, error))
            return FALSE;
    }
    return !plan->output.meter || (check_factory_register(slot, CS_REG_OUTPUT_A, error) &&
                                   check_factory_register(slot, CS_REG_OUTPUT_B, error));
}

static gboolean open_meters(CsJob *job, GError **error)
{
    const CsPlan *plan = job->plan;
    if (!plan->output.meter && job->profile->output)
        cs_job_emit(
            job,
            (CsEvent){
                CS_EVENT_WARNING,
                .text =
                    _("The bench has no output meter, so the analog output is not calibrated.")});
    return (!plan->chain.meter || cs_rig_open_instrument(job->rig->reference_meter,
                                                         plan->chain.meter, job->halt, error)) &&
           (!plan->output.meter ||
            cs_rig_open_instrument(job->rig->output_meter, plan->output.meter, job->halt, error));
}

static const char *identity_of(const CsRig *rig, CsRole role)
{
    const CsInstrument *instrument = role == CS_ROLE_SOURCE ? rig->source : NULL;
    if (role == CS_ROLE_REFERENCE_METER || role == CS_ROLE_OUTPUT_METER)
        instrument = role == CS_ROLE_OUTPUT_METER ? rig->output_meter : rig->reference_meter;
    return instrument ? instrument->identity : NULL;
}

static CsItemKind item_kind(const CsProfile *profile)
{
    if (profile->module)
        return CS_ITEM_MODULE;
    if (!cs_profile_has_sensor(profile))
        return CS_ITEM_UNIT;
    return profile->input->code == CS_INPUT_HOST ? CS_ITEM_HOST : CS_ITEM_PAIR;
}

static gboolean describe_job(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsOrder *order = job->request->order;
    CsRecord *record = slot->record;
    record->item = item_kind(job->profile);
    record->profile = g_strdup(job->profile->name);
    record->input = g_strdup(job->profile->input->description);
    record->output = job->profile->output ? g_strdup(job->profile->output->description) : NULL;
    record->decision_rule = job->profile->decision_rule;
    record->required_points = cs_plan_required_points(job->plan);
    if (order) {
        record->order = g_strdup(order->number);
        record->customer = g_strdup(order->customer);
        record->customer_address = g_strdup(order->customer_address);
    }
    if (job->request->rework)
        record->rework = cs_shape_copy(&cs_rework_notes_shape, job->request->rework);
    cs_plan_list_references(job->plan, record->references);
    for (guint i = 0; i < record->references->len; i++) {
        CsReference *reference = record->references->pdata[i];
        reference->identity = g_strdup(identity_of(job->rig, reference->role));
    }
    return TRUE;
}

/* A bench none of whose ports opens is not fit; one whose slots are empty has a fault. */
static gboolean admit_empty_bench(CsJob *job, GError **error)
{
    for (guint i = 0; i < job->slots->len; i++) {
        if (!cs_error_is(cs_job_slot(job, i)->failure, CS_ERROR_LINK))
            return job->admitted = TRUE;
    }
    g_propagate_error(error, g_error_copy(cs_job_slot(job, 0)->failure));
    return FALSE;
}

gboolean cs_step_admit(CsJob *job, GError **error)
{
    if (!cs_job_has_active_slots(job))
        return admit_empty_bench(job, error);
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        if (!slot->failure && !admit_slot(slot, error)) {
            g_prefix_error(error, _("Slot %u: "), slot->number);
            return FALSE;
        }
    }
    guint units = 0;
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        units += !slot->failure;
        if (!slot->failure && !cs_slot_admit_to_line(slot, error))
            return FALSE;
    }
    if (!cs_job_admit_to_order(job, error) || !cs_plan_check_burden(job->plan, units, error) ||
        !open_meters(job, error) || !cs_job_check_ambient(job, error))
        return FALSE;
    job->admitted = TRUE;
    cs_job_apply_to_slots(job, describe_job);
    cs_job_apply_to_slots(job, check_factory_registers);
    return TRUE;
}
