/* Gathers the facts about one slot's item, and carries out what station/identity decides. */
#include "station/jobs/steps/steps.h"

#include "station/engine/stimulus.h"
#include "station/identity/host.h"
#include "station/records/store.h"

static gboolean admit_host(CsSlot *slot, const CsRecord **calibration, GError **error)
{
    const CsJob *job = slot->job;
    CsReference *reference = cs_shape_append(&cs_reference_shape, slot->record->references);
    reference->role = CS_ROLE_HOST;
    const CsRecord *record = *calibration = cs_host_check(
        &slot->arrival, slot->history, job->profile, job->bench, &reference->trace, error);
    if (!record || !cs_store_document_number(job->station->database, record->id,
                                             &reference->trace.certificate, error))
        return FALSE;
    if (!reference->trace.certificate)
        reference->trace.certificate = g_strdup(record->id);
    reference->model = g_strdup(record->profile);
    slot->record->host_record = g_strdup(record->id);
    slot->host = cs_host_quality(record);
    CsHostQuality *worst = &job->plan->worst_host;
    worst->standard_percent = fmax(worst->standard_percent, slot->host->standard_percent);
    worst->error_percent = fmax(worst->error_percent, slot->host->error_percent);
    return cs_plan_check_fit(job->plan, slot->host, error);
}

static gboolean choose_profile(CsJob *job, const CsState *nameplate, GError **error)
{
    const CsStation *station = job->station;
    return job->profile || cs_state_hardware_type(nameplate) == 0 ||
           cs_job_plan(job, cs_profile_for_unit(nameplate, station->map, station->data_dir, error),
                       error);
}

static gboolean check_unique(const CsSlot *slot, GError **error)
{
    for (const CsSlot *other = slot->job->slots; slot->record->serial && other < slot; other++) {
        if (g_strcmp0(other->record->serial, slot->record->serial) == 0)
            return cs_fail(
                error, CS_ERROR_INPUT,
                _("The unit in slot %u has the serial number %s too. Take one of them out."),
                other->number, slot->record->serial);
    }
    return TRUE;
}

static gboolean carry_out(CsSlot *slot, const CsDecision *decision, GError **error)
{
    CsJob *job = slot->job;
    if (decision->action == CS_ACTION_REFUSE)
        return cs_fail(error, CS_ERROR_INPUT, "%s", decision->text);
    if (decision->action == CS_ACTION_ASK) {
        g_autofree char *prefix = g_strdup_printf(_("Slot %u: "), slot->number);
        g_autofree char *question = g_strconcat(prefix, decision->text, NULL);
        if (!cs_stimulus_prompt(job, CS_WIRING_NONE, question, error))
            return FALSE;
    } else if (decision->text) {
        cs_job_note(job, slot, "%s", decision->text);
    }
    if (!slot->record->serial)
        slot->record->serial = g_strdup(cs_slot_given_serial(slot));
    slot->origin = decision->origin;
    slot->wanted = decision->wanted;
    if (decision->settings == CS_SETTINGS_RESTORED) {
        slot->unsaved |= CS_SET_SETTINGS;
        cs_job_remark(job, slot, N_("The unit's settings were restored from the records."));
    } else if (decision->settings == CS_SETTINGS_LOST) {
        cs_job_remark(job, slot,
                      N_("The unit's settings were lost and are not in the records. It leaves with "
                         "the defaults."));
    }
    return check_unique(slot, error);
}

gboolean cs_slot_admit_item(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    CsDatabase *database = job->station->database;
    CsItemFacts facts = {job->request->kind, job->station->map, &slot->arrival,
                         cs_slot_given_serial(slot)};
    g_autoptr(GPtrArray) history = slot->record->serial ? g_ptr_array_ref(slot->history)
                                                        : cs_job_history(job, facts.given, error);
    g_autofree char *key = facts.given ? cs_job_serial_key(job, facts.given) : NULL;
    facts.history = history;
    if (!history || (key && !cs_serial_state(database, key, &facts.given_state, error)) ||
        (job->procedure->for_modules && !admit_host(slot, &facts.host_record, error)))
        return FALSE;
    g_autoptr(GPtrArray) lookalikes = NULL;
    if (!cs_state_serial(&slot->arrival).text[0] &&
        cs_constants_are_adjusted(facts.map, &slot->arrival) &&
        !(facts.lookalikes = lookalikes =
              cs_store_find_by_constants(database, &slot->arrival, error)))
        return FALSE;
    CsState nameplate = cs_identity_restore(&facts);
    if (!choose_profile(job, &nameplate, error))
        return FALSE;
    facts.profile = job->profile;
    facts.order = job->request->order;
    facts.profile_was_given = job->request->profile != NULL;
    facts.attended = job->listener->attended;
    facts.shows_output_kind = job->plan && cs_plan_shows_output_kind(job->plan);
    facts.address_is_preset = !slot->unit.device.alone && !slot->place->power;
    g_auto(CsDecision) decision = cs_identity_decide(&facts);
    if (!carry_out(slot, &decision, error))
        return FALSE;
    /* From here on it is the item's, which for a module is not its host's. */
    g_ptr_array_unref(slot->history);
    slot->history = g_steal_pointer(&history);
    return TRUE;
}
