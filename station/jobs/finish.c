/* The ending of every job: standby, units in order, records, documents. Nothing cuts it short. */
#include "station/jobs/steps.h"

#include "station/jobs/documents.h"
#include "station/jobs/labels.h"
#include "station/jobs/restore.h"
#include "station/jobs/slot.h"
#include "station/jobs/stimulus.h"
#include "station/records/store.h"

/* Outputs that the owner sets by Modbus are in no table, so they go back separately. */
static gboolean put_back_outputs(CsSlot *slot, GError **error)
{
    int none = slot->job->station->map->source_none;
    CsRegisterSet manual = 0;
    if ((int)(slot->wanted.raw[CS_REG_OUTPUT_SOURCE] & 0xF) == none)
        manual |= CS_SET(CS_REG_OUTPUT);
    if ((int)(slot->wanted.raw[CS_REG_DIGITAL_SOURCE] & 0xF) == none)
        manual |= CS_SET(CS_REG_DIGITAL_OUTPUT);
    return cs_slot_set(slot, manual, &slot->arrival, error);
}

static gboolean release_sound_unit(CsSlot *slot, GError **error)
{
    const CsRegisterSet live =
        CS_SET_HEALTH | CS_SET(CS_REG_OUTPUT) | CS_SET(CS_REG_DIGITAL_OUTPUT);
    return cs_slot_put_back(slot, error) && cs_slot_check(slot, error) &&
           cs_device_read(&slot->device, live, &slot->ram, NULL, error) &&
           cs_slot_check_faults(slot, slot->ram.raw[CS_REG_ERRORS], error) &&
           put_back_outputs(slot, error) &&
           (!slot->ever_unlocked || cs_device_check_locked(&slot->device, NULL, error));
}

static gboolean release_by_journal(CsSlot *slot, GError **error)
{
    CsState expected = slot->ram;
    if (!cs_restore_find(&slot->device, slot->entry, &slot->ram, error))
        return FALSE;
    if (cs_restore_is_same_unit(slot->entry, &slot->ram)) {
        if (cs_error_is(slot->failure, CS_ERROR_READING) &&
            cs_state_compare(&slot->ram, &expected, CS_SET_STORED))
            g_prefix_error(&slot->failure, _("The unit restarted or lost power in mid-job. "));
        return cs_restore_unit(&slot->device, slot->entry, &slot->ram, error);
    }
    /* The newcomer may have taken writes that were meant for the other; a restart drops them. */
    cs_device_command(&slot->device, CS_COMMAND_LOCK, NULL, NULL);
    cs_device_restart(&slot->device, NULL, NULL);
    slot->in_order = !cs_restore_has_open_save(slot->entry);
    return cs_fail(error, CS_ERROR_SWAPPED, _("It is no longer in the slot."));
}

gpointer cs_slot_release(gpointer data)
{
    CsSlot *slot = data;
    if (slot->released || !slot->journaled)
        return NULL;
    slot->released = TRUE;
    g_autoptr(GError) failure = NULL;
    if (!slot->failure && !release_sound_unit(slot, &failure))
        slot->failure = g_steal_pointer(&failure);
    if (!slot->failure || release_by_journal(slot, &failure)) {
        slot->in_order = TRUE;
        slot->record->departure = cs_state_to_json(&slot->ram);
    } else if (!slot->in_order) {
        cs_job_warn(slot->job, slot,
                    _("The unit could not be put in order. %s Put it back, powered, and run "
                      "\"calstation recover\"."),
                    failure->message);
    }
    return NULL;
}

static void keep_instrument_remarks(CsJob *job)
{
    CsInstrument *instruments[] = {job->rig->source, job->rig->reference_meter,
                                   job->rig->output_meter};
    for (gsize i = 0; i < G_N_ELEMENTS(instruments); i++) {
        for (guint j = 0; instruments[i] && j < instruments[i]->remarks->len; j++)
            cs_job_warn(job, NULL, "%s", (const char *)instruments[i]->remarks->pdata[j]);
    }
}

/* From here on a stop changes nothing. Returns what ended the job early, or NULL. */
static GError *stop_the_source(CsJob *job)
{
    g_autoptr(GError) error = NULL;
    g_mutex_lock(&job->lock);
    GError *failure = g_steal_pointer(&job->failure);
    g_mutex_unlock(&job->lock);
    if (!cs_stimulus_standby(job, &error) && (!failure || cs_error_is(error, CS_ERROR_STANDBY))) {
        g_clear_error(&failure);
        failure = g_steal_pointer(&error);
    }
    for (guint i = 0; failure && i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        /* No verdict may invite a hand into a fixture that could be live. */
        if (cs_error_is(failure, CS_ERROR_STANDBY))
            g_clear_error(&slot->failure);
        if (!slot->failure)
            slot->failure = g_error_copy(failure);
    }
    return failure;
}

static gboolean store_slots(CsJob *job, GPtrArray *issues, GError **error)
{
    CsDatabase *database = job->station->database;
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        if (!slot->present || !job->admitted)
            continue;
        if (!cs_store_add_record(database, slot->record, error) ||
            (slot->in_order && !cs_journal_close(database, slot->entry, error)))
            return FALSE;
        if (slot->record->verdict == CS_VERDICT_ABORTED)
            continue;
        issues->pdata[i] = cs_shape_copy(&cs_issue_shape, job->issue);
        if (!cs_store_add_issue(database, slot->record, issues->pdata[i], error))
            return FALSE;
    }
    return TRUE;
}

/* Returns the CsIssue of each slot, NULL for those without a document. */
static GPtrArray *record_slots(CsJob *job, CsJobResult *result)
{
    CsDatabase *database = job->station->database;
    GPtrArray *issues = g_ptr_array_new_with_free_func((GDestroyNotify)cs_issue_free);
    g_ptr_array_set_size(issues, (int)job->slots->len);
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        slot->record->cycle_s = round((double)(cs_clock_now() - job->started) / 1e4) / 100;
        cs_record_conclude(slot->record, slot->failure);
    }
    g_autoptr(GError) error = NULL;
    if (cs_database_begin(database, &error) &&
        cs_database_end(database, store_slots(job, issues, &error), &error))
        return issues;
    /* A result that is not stored is no result. The journal still has the runs. */
    g_prefix_error(&error, _("The result cannot be stored, so it does not count. "));
    for (guint i = 0; i < job->slots->len; i++) {
        g_clear_pointer(&issues->pdata[i], cs_issue_free);
        if (!cs_error_is(result->error, CS_ERROR_STANDBY))
            cs_record_conclude(cs_job_slot(job, i)->record, error);
    }
    if (!result->error)
        result->error = g_steal_pointer(&error);
    return issues;
}

static void write_documents(CsJob *job, const GPtrArray *issues, CsJobResult *result)
{
    for (guint i = 0; i < issues->len; i++) {
        const CsIssue *issue = issues->pdata[i];
        CsSlotResult *slot = result->slots->pdata[i];
        g_autoptr(GError) error = NULL;
        if (!issue)
            continue;
        slot->number = g_strdup(issue->number);
        if (!cs_documents_write(job->station, issue->number, NULL, &slot->pdf, &slot->dcc,
                                &error) &&
            !result->error)
            result->error = g_error_new(CS_ERROR, CS_ERROR_STORAGE,
                                        _("%s The record is stored: once that is cured, run "
                                          "\"calstation certificate copy %s\"."),
                                        error->message, issue->number);
    }
}

static void make_labels(CsJob *job, const CsJobResult *result)
{
    for (guint i = 0; i < result->slots->len; i++) {
        const CsRecord *record = ((const CsSlotResult *)result->slots->pdata[i])->record;
        g_autoptr(GError) error = NULL;
        if (!cs_verdict_is_good(record->verdict) ||
            cs_labels_make(job->station, record->serial, &error))
            continue;
        /* One timeout is enough to know that the printer is off. */
        g_autofree char *text = g_strdup_printf(_("The labels from %s on were not made. %s Print "
                                                  "them later with \"calstation label SERIAL\"."),
                                                record->serial, error->message);
        cs_job_emit(job, (CsEvent){CS_EVENT_WARNING, .text = text});
        return;
    }
}

static CsOutcome outcome_of(const CsJobResult *result)
{
    CsOutcome outcome = result->error ? CS_OUTCOME_ABORTED : CS_OUTCOME_PASSED;
    for (guint i = 0; i < result->slots->len; i++) {
        CsVerdict verdict = ((const CsSlotResult *)result->slots->pdata[i])->record->verdict;
        if (!cs_verdict_is_good(verdict))
            outcome =
                MAX(outcome, verdict == CS_VERDICT_FAIL ? CS_OUTCOME_FAILED : CS_OUTCOME_ABORTED);
    }
    return outcome;
}

CsJobResult *cs_job_finish(CsJob *job)
{
    CsJobResult *result = cs_job_result_new();
    result->error = stop_the_source(job);
    if (!job->admitted && !cs_error_is(result->error, CS_ERROR_STOPPED) &&
        !cs_error_is(result->error, CS_ERROR_STANDBY)) {
        result->outcome = CS_OUTCOME_REFUSED;
        return result;
    }
    cs_job_emit(
        job, (CsEvent){CS_EVENT_STEP, .text = _("Finish and record"), .fraction = job->progress});
    cs_job_visit_slots(job, NULL, cs_slot_release);
    keep_instrument_remarks(job);
    g_autoptr(GPtrArray) issues = record_slots(job, result);
    g_clear_pointer(&job->rig, cs_rig_free);
    g_clear_object(&job->run_claim);
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        cs_job_emit(job, (CsEvent){CS_EVENT_VERDICT, slot->number, .record = slot->record});
        cs_job_result_add(result, slot->number, g_steal_pointer(&slot->entry->record));
    }
    cs_job_emit(job, (CsEvent){CS_EVENT_BENCH_FREE});
    make_labels(job, result);
    write_documents(job, issues, result);
    result->outcome = outcome_of(result);
    return result;
}
