/* The ending of every job: standby, units in order, records, documents. Nothing cuts it short. */
#include "station/jobs/steps.h"

#include "fixtures/bench/plc.h"
#include "fixtures/bench/switching.h"
#include "station/documents/documents.h"
#include "station/documents/labels.h"
#include "station/folder/plant-access.h"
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
    /* A unit starts with both off, and these were written only if the meter was used. */
    if (!slot->job->plan->output.meter && slot->arrival.raw[CS_REG_OUTPUT] == 0)
        manual &= ~CS_SET(CS_REG_OUTPUT);
    return !manual || (cs_device_read(&slot->device, manual, &slot->ram, NULL, error) &&
                       cs_slot_set(slot, manual, &slot->arrival, error));
}

static gboolean release_sound_unit(CsSlot *slot, GError **error)
{
    if (cs_slot_is_sequenced(slot)
            ? !cs_slot_await_restart(slot, error) ||
                  !cs_slot_check_faults(slot, slot->ram.raw[CS_REG_ERRORS], error)
            : !cs_slot_put_back(slot, error) || (!slot->checked && !cs_slot_check(slot, error)) ||
                  !put_back_outputs(slot, error))
        return FALSE;
    return cs_slot_prove_locked(slot, error);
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
    if (cs_device_mark(&slot->device, &slot->ram, NULL, NULL))
        cs_device_restart(&slot->device, &slot->ram, NULL, NULL);
    slot->in_order = !cs_restore_has_open_save(slot->entry);
    return cs_fail(error, CS_ERROR_SWAPPED, _("It is no longer in the slot."));
}

static gboolean release(CsSlot *slot, GError **error)
{
    return (!slot->failure && release_sound_unit(slot, &slot->failure)) ||
           release_by_journal(slot, error);
}

gpointer cs_slot_release(gpointer data)
{
    CsSlot *slot = data;
    if (slot->released || !slot->journaled)
        return NULL;
    slot->released = TRUE;
    g_autoptr(GError) failure = NULL;
    if (cs_slot_is_sequenced(slot) ? cs_slot_solo(slot, release, &failure)
                                   : release(slot, &failure)) {
        slot->in_order = TRUE;
        slot->record->departure = cs_state_to_json(&slot->ram);
        return NULL;
    }
    if (!slot->in_order)
        cs_job_warn(slot->job, slot,
                    N_("The unit could not be put in order. %s Put it back, powered, and run "
                       "\"calstation recover\"."),
                    failure->message);
    if (!slot->failure)
        slot->failure = g_steal_pointer(&failure);
    return NULL;
}

static void release_slots(CsJob *job)
{
    g_autoptr(GError) error = NULL;
    gboolean may_switch = !job->stimulus.live && job->admitted;
    if (may_switch && !cs_rig_reset_relays(job->rig, &error))
        cs_job_warn(job, NULL, "%s", error->message);
    cs_job_visit_slots(job, NULL, cs_slot_release);
    if (may_switch && !error && !cs_rig_set_power(job->rig, G_MAXUINT32, FALSE, &error))
        cs_job_warn(job, NULL, "%s", error->message);
}

/* Returns whether Start has been taken back. While the source may be live, the slots stay busy. */
static gboolean tell_plc(CsJob *job)
{
    CsPlcSignal signals[CS_BENCH_MAX_SLOTS];
    if (!job->plc_busy || job->stimulus.live)
        return FALSE;
    for (guint i = 0; i < job->slots->len; i++) {
        signals[i] = cs_verdict_is_good(cs_job_slot(job, i)->record->verdict) ? CS_SIGNAL_PASS
                                                                              : CS_SIGNAL_FAIL;
    }
    g_autoptr(GError) error = NULL;
    gboolean start = TRUE;
    if (!cs_plc_read_start(job->rig, &start, &error) || !cs_plc_signal(job->rig, signals, &error))
        cs_job_emit(job, (CsEvent){CS_EVENT_WARNING, .text = error->message});
    return !start;
}

static void keep_instrument_remarks(CsJob *job)
{
    CsInstrument *instruments[] = {job->rig->source, job->rig->reference_meter,
                                   job->rig->output_meter};
    for (gsize i = 0; i < G_N_ELEMENTS(instruments); i++) {
        for (guint j = 0; instruments[i] && j < instruments[i]->remarks->len; j++)
            cs_job_warn(job, NULL, N_("%s had in its error queue: %s"),
                        instruments[i]->definition->name,
                        (const char *)instruments[i]->remarks->pdata[j]);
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
        if (!cs_store_add_issue(database, cs_station_number_source(job->station), slot->record,
                                issues->pdata[i], error))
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

typedef struct {
    const CsStation *station;
    GPtrArray *slots; /* CsSlotResult */
    gint next;
    GError *error;
} Press;

static gpointer work_press(gpointer data)
{
    Press *press = data;
    for (guint i = 0; (i = g_atomic_int_add(&press->next, 1)) < press->slots->len;) {
        CsSlotResult *slot = press->slots->pdata[i];
        GError *error = NULL;
        if (!slot->number ||
            cs_documents_write(press->station, slot->number, NULL, &slot->pdf, &slot->dcc, &error))
            continue;
        g_prefix_error(&error,
                       _("The record is stored, but its files are not: run \"calstation "
                         "certificate copy %s\" once this is cured. "),
                       slot->number);
        if (!g_atomic_pointer_compare_and_exchange(&press->error, NULL, error))
            g_error_free(error);
    }
    return NULL;
}

static void write_documents(CsJob *job, const GPtrArray *issues, CsJobResult *result)
{
    /* A document waits for the disk about as long as it computes; each thread costs memory. */
    const guint threads = 3;
    Press press = {job->station, result->slots};
    g_autoptr(GPtrArray) workers = g_ptr_array_new();
    for (guint i = 0; i < issues->len; i++) {
        const CsIssue *issue = issues->pdata[i];
        ((CsSlotResult *)result->slots->pdata[i])->number = issue ? g_strdup(issue->number) : NULL;
        if (i < threads)
            g_ptr_array_add(workers, &press);
    }
    cs_clock_run_together(work_press, workers);
    if (!result->error)
        result->error = g_steal_pointer(&press.error);
    g_clear_error(&press.error);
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
        tell_plc(job);
        result->outcome = CS_OUTCOME_REFUSED;
        return result;
    }
    cs_job_emit(
        job, (CsEvent){CS_EVENT_STEP, .text = _("Finish and record"), .fraction = job->progress});
    release_slots(job);
    keep_instrument_remarks(job);
    g_autoptr(GPtrArray) issues = record_slots(job, result);
    gboolean start_released = tell_plc(job);
    g_clear_pointer(&job->rig, cs_rig_free);
    g_clear_object(&job->run_claim);
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        cs_job_emit(job, (CsEvent){CS_EVENT_VERDICT, slot->number, .record = slot->record});
        cs_job_result_add(result, slot->number, g_steal_pointer(&slot->entry->record));
    }
    cs_job_emit(job, (CsEvent){CS_EVENT_BENCH_FREE, .live = job->stimulus.live,
                               .start_released = start_released});
    make_labels(job, result);
    write_documents(job, issues, result);
    cs_station_start_sync(job->station);
    result->outcome = outcome_of(result);
    return result;
}
