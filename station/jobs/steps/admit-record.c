/* What a record says of its job, and the snapshots from which its results can be worked out again.
 */
#include "station/jobs/steps/steps.h"

#include "station/documents/departures.h"
#include "station/documents/documents.h"
#include "station/identity/visit.h"
#include "station/records/changes.h"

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

static void add_references(CsRecord *record, const CsJob *job)
{
    g_autoptr(GPtrArray) references = cs_plan_list_references(job->plan);
    while (references->len > 0) {
        CsReference *reference = g_ptr_array_steal_index(references, 0);
        const CsRecalibration *latest = job->plan->conditions.latest[reference->role];
        reference->identity = g_strdup(identity_of(job->rig, reference->role));
        if (latest && latest->apply_corrections)
            reference->corrections = cs_shape_copy(&cs_recalibration_shape, latest);
        g_ptr_array_add(record->references, reference);
    }
}

gboolean cs_slot_describe_job(CsSlot *slot, GError **error)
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
    for (guint i = 0; i < job->profile->steps->len; i++)
        record->required_steps +=
            cs_own_step_is_for(job->profile->steps->pdata[i], cs_job_names[record->job]);
    if (order) {
        record->order = g_strdup(order->number);
        record->customer = g_strdup(order->customer);
        record->customer_address = g_strdup(order->customer_address);
    }
    if (job->request->rework)
        record->rework = cs_shape_copy(&cs_rework_notes_shape, job->request->rework);
    add_references(record, job);
    if (job->procedure->for_bench)
        return TRUE;
    cs_visit_resume(record, slot->history, job->station->map);
    slot->vouched_points = record->points->len;
    if (!cs_departures_list(job->profile, cs_job_document_language(job), record->departures,
                            error) ||
        (!record->visit->is_new &&
         !cs_documents_inherit_customer(job->station, record, slot->history, error)))
        return FALSE;
    CsState received = cs_record_received(record);
    if (slot->origin == CS_ORIGIN_RESTORED ||
        (!record->visit->is_new && record->rework && !cs_state_serial(&received).text[0]))
        cs_job_remark(slot->job, slot, N_("The unit's identity was restored from the records."));
    return TRUE;
}

static char *keep(const CsJob *job, CsSetupPart part, GError **error)
{
    char *digest =
        cs_changes_keep(job->station->database, &part, job->request->operator_name, error);
    g_free((char *)part.text);
    return digest;
}

static gboolean keep_definition(CsJob *job, CsRole role, GError **error)
{
    const CsBenchInstrument *instrument = cs_plan_instrument(job->plan, role);
    if (!instrument)
        return TRUE;
    g_autofree char *digest =
        keep(job,
             (CsSetupPart){"instrument", instrument->instrument,
                           cs_shape_to_text(&cs_definition_shape, instrument->definition,
                                            CS_DEFINITION_FORMAT),
                           TRUE},
             error);
    CS_FOR_SLOTS (slot, job) {
        for (guint i = 0; i < slot->record->references->len; i++) {
            CsReference *reference = slot->record->references->pdata[i];
            /* Those of an earlier attempt keep their own. */
            if (reference->role == role && !reference->definition_digest &&
                g_str_equal(reference->trace.asset, instrument->trace.asset))
                reference->definition_digest = g_strdup(digest);
        }
    }
    return digest != NULL;
}

gboolean cs_job_keep_setup(CsJob *job, GError **error)
{
    g_autofree char *settings =
        keep(job,
             (CsSetupPart){
                 "settings", "settings.json",
                 cs_shape_to_text(&cs_settings_shape, job->station->settings, CS_SETTINGS_FORMAT)},
             error);
    g_autofree char *profile =
        !settings ? NULL
                  : keep(job,
                         (CsSetupPart){
                             "profile", job->profile->name,
                             cs_shape_to_text(&cs_profile_shape, job->profile, CS_PROFILE_FORMAT)},
                         error);
    g_autofree char *bench =
        !profile
            ? NULL
            : keep(job,
                   (CsSetupPart){"bench", job->bench->name,
                                 cs_shape_to_text(&cs_bench_shape, job->bench, CS_BENCH_FORMAT)},
                   error);
    g_autofree char *map =
        !bench ? NULL
               : keep(job,
                      (CsSetupPart){"register-map", "register-map.json",
                                    cs_register_map_to_text(job->station->map), TRUE},
                      error);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        slot->record->profile_digest = g_strdup(profile);
        slot->record->bench_digest = g_strdup(bench);
        slot->record->register_map_digest = g_strdup(map);
    }
    gboolean ok = map != NULL;
    for (CsRole role = 0; ok && role < CS_ROLE_COUNT; role++)
        ok = keep_definition(job, role, error);
    return ok;
}
