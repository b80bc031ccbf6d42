/* The last point at which a job can be refused. An item that does not belong in it refuses the
 * whole batch, because it is wired to the same source as the others. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/engine/occupancy.h"
#include "station/engine/shared-line.h"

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
                     "constant with \"calstation commission\"."),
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

gboolean cs_job_open_meters(CsJob *job, GError **error)
{
    const CsPlan *plan = job->plan;
    if (!plan->output.meter && job->profile->output && !job->procedure->for_bench)
        cs_job_alert(job, NULL,
                     _("The bench has no output meter, so the analog output is not calibrated."));
    return (!plan->chain.meter || cs_rig_open_instrument(job->rig->reference_meter,
                                                         plan->chain.meter, job->halt, error)) &&
           (!plan->output.meter ||
            cs_rig_open_instrument(job->rig->output_meter, plan->output.meter, job->halt, error));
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

gboolean cs_job_check_burden(CsJob *job, GError **error)
{
    CsSlotSet unloaded = cs_job_slots_in(job, CS_SLOT_EMPTY) | cs_job_slots_in(job, CS_SLOT_SILENT);
    return cs_plan_check_burden(job->plan, job->slot_count - cs_slot_set_count(unloaded), error);
}

gboolean cs_step_admit(CsJob *job, GError **error)
{
    if (!cs_job_count_active(job))
        return admit_empty_bench(job, error);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (!cs_slot_admit_item(slot, error) ||
            !cs_slot_check_module(slot, &slot->arrival, error)) {
            g_prefix_error(error, _("Slot %u: "), slot->number);
            return FALSE;
        }
    }
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (!cs_slot_admit_to_line(slot, error))
            return FALSE;
    }
    if (!cs_job_check_other_slots(job, error) || !cs_job_secure_numbers(job, error) ||
        !cs_job_admit_to_order(job, error) || !cs_job_admit_check_units(job, error) ||
        !cs_job_check_burden(job, error) || !cs_job_open_meters(job, error) ||
        !cs_job_check_ambient(job, error))
        return FALSE;
    job->admitted = TRUE;
    cs_job_apply_to_slots(job, cs_slot_describe_job);
    cs_job_apply_to_slots(job, check_factory_registers);
    return TRUE;
}
