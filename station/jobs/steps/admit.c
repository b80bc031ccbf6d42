/* The last point at which a job can be refused. An item that does not belong in it refuses the
 * whole batch, because it is wired to the same source as the others. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/engine/occupancy.h"
#include "station/engine/shared-line.h"
#include "station/identity/visit.h"

static gboolean check_factory_register(const CsSlot *slot, CsRegister reg, GError **error)
{
    const CsRegisterMap *map = slot->job->station->map;
    double value = cs_constant_get(map, &slot->arrival, reg);
    gboolean plausible = reg == CS_REG_OUTPUT_B ? fabs(value) <= slot->job->profile->output->nominal
                                                : cs_constant_is_valid(map, value);
    g_autofree char *where = cs_constant_locate(map, reg);
    /* A unit says so itself when one of its constants is invalid. */
    return plausible || reg == CS_REG_MODULE_VALUE ||
           cs_state_has_fault(&slot->arrival, CS_FAULT_CONSTANT) ||
           cs_fail(error, CS_ERROR_REGISTER_MAP,
                   _("The register map has %s, but that reads %s. Nothing was written. Find the "
                     "constant with \"calstation probe\", and correct the map."),
                   where, cs_number(value).text);
}

static gboolean check_factory_registers(CsSlot *slot, GError **error)
{
    const CsPlan *plan = slot->job->plan;
    if (slot->job->procedure->read_only)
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
        cs_job_alert(job, NULL,
                     _("The bench has no output meter, so the analog output is not calibrated."));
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
    cs_visit_resume(record, slot->history, job->station->map);
    slot->vouched_points = record->points->len;
    CsState received = cs_record_received(record);
    if (slot->origin == CS_ORIGIN_RESTORED ||
        (!record->visit->is_new && record->rework && !cs_state_serial(&received).text[0]))
        cs_job_warn(slot->job, slot, N_("The unit's identity was restored from the records."));
    return TRUE;
}

/* A bench none of whose ports opens is not fit; one whose units are silent has a fault. */
static gboolean admit_empty_bench(CsJob *job, GError **error)
{
    const GError *closed_port = NULL;
    CS_FOR_SLOTS (slot, job) {
        if (cs_slot_is_left_out(slot))
            continue;
        if (!cs_error_is(slot->failure, CS_ERROR_LINK))
            return job->admitted = TRUE;
        closed_port = closed_port ? closed_port : slot->failure;
    }
    if (!closed_port)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Every slot is empty. Load the fixture, and start again."));
    g_propagate_error(error, g_error_copy(closed_port));
    return FALSE;
}

static guint count_loaded(const CsJob *job)
{
    guint count = 0;
    CS_FOR_SLOTS (slot, job)
        count += slot->state != CS_SLOT_EMPTY && slot->state != CS_SLOT_SILENT;
    return count;
}

gboolean cs_step_admit(CsJob *job, GError **error)
{
    if (!cs_job_count_active(job))
        return admit_empty_bench(job, error);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (!cs_slot_admit_item(slot, error)) {
            g_prefix_error(error, _("Slot %u: "), slot->number);
            return FALSE;
        }
    }
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (!cs_slot_admit_to_line(slot, error))
            return FALSE;
    }
    if (!cs_job_check_other_slots(job, error) || !cs_job_secure_numbers(job, error) ||
        !cs_job_admit_to_order(job, error) ||
        !cs_plan_check_burden(job->plan, count_loaded(job), error) || !open_meters(job, error) ||
        !cs_job_check_ambient(job, error))
        return FALSE;
    job->admitted = TRUE;
    cs_job_apply_to_slots(job, describe_job);
    cs_job_apply_to_slots(job, check_factory_registers);
    return TRUE;
}
