#include "station/engine/ending.h"

#include "fixtures/bench/plc.h"
#include "fixtures/bench/switching.h"
#include "station/documents/documents.h"
#include "station/documents/labels.h"
#include "station/engine/check-units.h"
#include "station/engine/occupancy.h"
#include "station/engine/stimulus.h"
#include "station/folder/plant-access.h"
#include "station/records/store.h"

/* Returns whether relays have switched every unit off. */
static gboolean release_slots(CsJob *job)
{
    g_autoptr(GError) error = NULL;
    gboolean may_switch = !job->stimulus.live && job->has_bench;
    if (may_switch && job->admitted && !cs_rig_reset_relays(job->rig, &error))
        cs_job_warn(job, NULL, "%s", error->message);
    cs_job_visit_slots(job, NULL, cs_slot_release);
    cs_job_remember_units(job);
    if (may_switch && !error && !cs_rig_set_power(job->rig, G_MAXUINT32, FALSE, &error))
        cs_job_warn(job, NULL, "%s", error->message);
    gboolean cut = may_switch && !error;
    CS_FOR_SLOTS (slot, job)
        cut &= slot->place->power != NULL;
    if (may_switch && !cut)
        cs_job_note(job, NULL, "%s", cs_supply_warning());
    return cut;
}

/* Returns whether Start has been taken back. While the source may be live, the slots stay busy. */
static gboolean tell_plc(CsJob *job)
{
    CsPlcSignal signals[CS_BENCH_MAX_SLOTS];
    g_autoptr(GError) error = NULL;
    if (!job->has_bench && !cs_plc_withdraw_passes(job->bench, &error))
        cs_job_alert(job, NULL, "%s", error->message);
    if (!job->bench->plc || !job->has_bench || job->stimulus.live)
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        CsPlcSignal signal =
            cs_verdict_is_good(slot->record->verdict) ? CS_SIGNAL_PASS : CS_SIGNAL_FAIL;
        /* Either signal would have the line take a check unit away. */
        signals[slot->number - 1] =
            slot->place->check_unit || job->procedure->for_bench ? CS_SIGNAL_NONE : signal;
    }
    gboolean start = TRUE;
    if (!cs_plc_read_start(job->rig, &start, &error) || !cs_plc_signal(job->rig, signals, &error))
        cs_job_alert(job, NULL, "%s", error->message);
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

static gboolean overrides(const GError *failure, const GError *of_slot)
{
    /* No verdict may invite a hand into a fixture that could be live. */
    if (cs_error_is(failure, CS_ERROR_STANDBY))
        return TRUE;
    /* A bench that is in doubt fails no unit. */
    return cs_error_is(of_slot, CS_ERROR_HARDWARE) &&
           (cs_error_is(failure, CS_ERROR_DISAGREEMENT) ||
            cs_error_is(failure, CS_ERROR_CHECK_UNIT) ||
            cs_error_is(failure, CS_ERROR_OUT_OF_CONTROL));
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
    CS_FOR_SLOTS (slot, job) {
        if (slot->failure && overrides(failure, slot->failure)) {
            g_error_free(slot->failure);
            slot->failure = g_error_copy(failure);
        }
        if (failure)
            cs_slot_fail(slot, failure);
    }
    return failure;
}

static gboolean store_slot(const CsSlot *slot, CsSlotResult *result, GError **error)
{
    const CsStation *station = slot->job->station;
    if (!cs_store_add_record(station->database, slot->record, error) ||
        (slot->entry->stage == CS_ENTRY_IN_ORDER &&
         !cs_journal_close(station->database, slot->entry, error)))
        return FALSE;
    if (slot->record->verdict == CS_VERDICT_ABORTED || slot->job->procedure->for_bench)
        return TRUE;
    g_autoptr(CsIssue) issue = cs_shape_copy(&cs_issue_shape, slot->job->issue);
    if (!cs_documents_add(station, slot->record, issue, error))
        return FALSE;
    result->number = g_strdup(issue->number);
    return TRUE;
}

static gboolean store_slots(CsJob *job, const GPtrArray *results, GError **error)
{
    for (guint i = 0; job->admitted && i < results->len; i++) {
        CsSlotResult *result = results->pdata[i];
        const CsSlot *slot = &job->slots[result->slot - 1];
        if (cs_slot_was_read(slot) && !store_slot(slot, result, error))
            return FALSE;
    }
    return cs_job_store_checks(job, error);
}

/* Moves each slot's record into `result`, and stores it. */
static void record_slots(CsJob *job, CsJobResult *result)
{
    CsDatabase *database = job->station->database;
    CS_FOR_SLOTS (slot, job) {
        if (cs_slot_is_left_out(slot))
            continue;
        slot->record->cycle_s = round((double)(cs_clock_now() - job->started) / 1e4) / 100;
        cs_record_conclude(slot->record, slot->failure);
        cs_job_result_add(result, slot->number, slot->record);
    }
    g_autoptr(GError) error = NULL;
    gboolean stored = cs_database_begin(database, &error) &&
                      cs_database_end(database, store_slots(job, result->slots, &error), &error);
    /* A result that is not stored is no result. The journal still has the runs. */
    g_prefix_error(&error, _("The result cannot be stored, so it does not count. "));
    for (guint i = 0; i < result->slots->len; i++) {
        CsSlotResult *slot = result->slots->pdata[i];
        job->slots[slot->slot - 1].entry->record = NULL;
        if (!stored)
            g_clear_pointer(&slot->number, g_free);
        if (!stored && !cs_error_is(result->error, CS_ERROR_STANDBY))
            cs_record_conclude(slot->record, error);
    }
    if (!result->error)
        result->error = g_steal_pointer(&error);
}

typedef struct {
    const CsStation *station;
    GPtrArray *slots; /* CsSlotResult */
    gint next;
    GError *error;
} DocumentQueue;

static gpointer write_queued_documents(gpointer data)
{
    DocumentQueue *queue = data;
    for (guint i = 0; (i = g_atomic_int_add(&queue->next, 1)) < queue->slots->len;) {
        CsSlotResult *slot = queue->slots->pdata[i];
        GError *error = NULL;
        if (!slot->number ||
            cs_documents_write(queue->station, slot->number, NULL, &slot->pdf, &slot->dcc, &error))
            continue;
        g_prefix_error(&error,
                       _("The record is stored, but its files are not: run \"calstation "
                         "certificate copy %s\" once this is cured. "),
                       slot->number);
        if (!g_atomic_pointer_compare_and_exchange(&queue->error, NULL, error))
            g_error_free(error);
    }
    return NULL;
}

static void write_documents(const CsJob *job, CsJobResult *result)
{
    /* A document waits for the disk about as long as it computes; each thread costs memory. */
    const guint threads = 3;
    DocumentQueue queue = {job->station, result->slots};
    g_autoptr(GPtrArray) workers = g_ptr_array_new();
    while (workers->len < MIN(threads, result->slots->len))
        g_ptr_array_add(workers, &queue);
    cs_clock_run_together(write_queued_documents, workers);
    if (!result->error)
        result->error = g_steal_pointer(&queue.error);
    g_clear_error(&queue.error);
}

static void make_labels(CsJob *job, const CsJobResult *result)
{
    for (guint i = 0; i < result->slots->len; i++) {
        const CsRecord *record = ((const CsSlotResult *)result->slots->pdata[i])->record;
        g_autoptr(GError) error = NULL;
        if (!cs_verdict_is_good(record->verdict) || job->procedure->for_bench ||
            cs_labels_make(job->station, record->serial, &error))
            continue;
        /* One timeout is enough to know that the printer is off. */
        cs_job_alert(job, NULL,
                     _("The labels from %s on were not made. %s Print them later with \"calstation "
                       "label SERIAL\"."),
                     record->serial, error->message);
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

CsJobResult *cs_job_end(CsJob *job)
{
    CsJobResult *result = cs_job_result_new();
    result->error = stop_the_source(job);
    if (!job->admitted && !cs_error_is(result->error, CS_ERROR_STOPPED) &&
        !cs_error_is(result->error, CS_ERROR_STANDBY)) {
        release_slots(job);
        tell_plc(job);
        result->outcome = CS_OUTCOME_REFUSED;
        return result;
    }
    cs_job_emit(
        job, (CsEvent){CS_EVENT_STEP, .text = _("Finish and record"), .fraction = job->progress});
    gboolean supply_cut = release_slots(job);
    keep_instrument_remarks(job);
    record_slots(job, result);
    gboolean start_released = tell_plc(job);
    g_clear_pointer(&job->rig, cs_rig_free);
    g_clear_object(&job->run_claim);
    for (guint i = 0; i < result->slots->len; i++) {
        const CsSlotResult *slot = result->slots->pdata[i];
        cs_job_emit(job, (CsEvent){CS_EVENT_VERDICT, slot->slot, .record = slot->record});
    }
    cs_job_emit(job, (CsEvent){CS_EVENT_BENCH_FREE, .live = job->stimulus.live,
                               .start_released = start_released, .supply_cut = supply_cut});
    make_labels(job, result);
    write_documents(job, result);
    cs_station_start_sync(job->station);
    result->outcome = outcome_of(result);
    return result;
}
