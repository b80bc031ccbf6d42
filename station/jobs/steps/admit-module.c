/* The reference module is known by its calibration value, since a module has no serial number in
 * it. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/assurance/references.h"
#include "station/device/describe.h"
#include "station/records/store.h"

static double value_of(const CsState *state)
{
    return cs_state_float(state, CS_REG_MODULE_VALUE);
}

static gboolean holds_module_of(const CsState *state, double amperes)
{
    return cs_module_amperes(state->raw[CS_REG_MODULE_TYPE]) == amperes &&
           !cs_state_has_fault(state, CS_FAULTS_OF_MODULE);
}

/* Before its first use, the batch's hosts can at least agree. */
static double first_in_batch(const CsJob *job)
{
    CS_FOR_SLOTS (slot, job) {
        if (!cs_slot_is_left_out(slot) &&
            holds_module_of(&slot->arrival, job->plan->chain.module->amperes))
            return value_of(&slot->arrival);
    }
    return NAN;
}

static gboolean check_is_reference(const CsSlot *slot, const CsState *state, double known,
                                   GError **error)
{
    const CsReferenceModule *module = slot->job->plan->chain.module;
    known = isnan(known) ? first_in_batch(slot->job) : known;
    /* One that is missing, or of another size, stops only its own slot. */
    return isnan(known) || !holds_module_of(state, module->amperes) ||
           cs_module_value_matches(value_of(state), known) ||
           cs_fail(error, CS_ERROR_WIRING,
                   _("The host's module holds the value %s, and reference module %s holds %s. Plug "
                     "the reference module in, with the auxiliary supply off. If it was calibrated "
                     "anew, give its \"value\" in the bench file."),
                   cs_number_digits(value_of(state), 7).text, module->trace.asset,
                   cs_number_digits(known, 7).text);
}

static gboolean check_is_not_reference(const CsSlot *slot, const CsState *state, double known,
                                       GError **error)
{
    const CsReferenceModule *module = slot->job->bench->reference_module;
    g_autoptr(CsRecord) host = NULL;
    if (slot->record->host_record && !cs_store_find_record(slot->job->station->database,
                                                           slot->record->host_record, &host, error))
        return FALSE;
    /* The host may have been calibrated on a bench with another reference module. */
    CsState calibrated = cs_state_from_json(host ? host->departure : NULL);
    gboolean is_reference = (module && holds_module_of(state, module->amperes) &&
                             cs_module_value_matches(value_of(state), known)) ||
                            (host && !cs_state_compare(state, &calibrated, CS_SET_MODULE));
    return !is_reference || cs_fail(error, CS_ERROR_INPUT,
                                    _("The module holds the value %s, so it is the reference "
                                      "module, which is never written to. Plug in the module that "
                                      "is to be provisioned, with the auxiliary supply off."),
                                    cs_number_digits(value_of(state), 7).text);
}

gboolean cs_slot_check_module(const CsSlot *slot, const CsState *state, GError **error)
{
    const CsJob *job = slot->job;
    double known = NAN;
    if (!job->plan->chain.module && !job->profile->module)
        return TRUE;
    return cs_reference_module_value(job->station->database, job->bench, &known, error) &&
           (job->profile->module ? check_is_not_reference : check_is_reference)(slot, state, known,
                                                                                error);
}
