#include "station/engine/batch.h"

#include "base/claim.h"
#include "station/engine/stimulus.h"
#include "station/records/store.h"

static void on_stop(GCancellable *stop, gpointer job)
{
    g_autoptr(GError) reason = NULL;
    cs_check_not_stopped(stop, &reason);
    cs_job_halt(job, reason);
}

CsJob *cs_job_new(const CsProcedure *procedure, const CsJobRequest *request,
                  const CsListener *listener, GCancellable *stop)
{
    CsJob *job = g_new0(CsJob, 1);
    job->procedure = procedure;
    job->request = request;
    job->station = request->station;
    job->bench = request->bench;
    job->listener = listener;
    job->rig = cs_rig_new(job->bench);
    job->run = g_uuid_string_random();
    job->run_claim = cs_claim_take(job->run);
    g_mutex_init(&job->lock);
    job->halt = g_cancellable_new();
    job->slot_count = job->bench->slots->len;
    job->left_out = request->empty_slots & ~cs_bench_check_slots(job->bench);
    job->slots = g_new(CsSlot, job->slot_count);
    for (guint i = 0; i < job->slot_count; i++)
        cs_slot_init(&job->slots[i], job, i + 1);
    job->started = cs_clock_now();
    job->stop = stop;
    if (stop)
        job->stop_handler = g_cancellable_connect(stop, G_CALLBACK(on_stop), job, NULL);
    return job;
}

void cs_job_free(CsJob *job)
{
    cs_database_set_cancellable(NULL);
    g_cancellable_disconnect(job->stop, job->stop_handler);
    cs_rig_free(job->rig);
    CS_FOR_SLOTS (slot, job)
        cs_slot_clear(slot);
    g_free(job->slots);
    g_clear_pointer(&job->known_lines, g_array_unref);
    cs_issue_free(job->issue);
    cs_plan_free(job->plan);
    cs_profile_free(job->profile);
    g_clear_object(&job->run_claim);
    g_free(job->run);
    g_clear_error(&job->failure);
    g_object_unref(job->halt);
    g_mutex_clear(&job->lock);
    g_free(job);
}

CsSlot *cs_job_next_active(const CsJob *job, CsSlot *first)
{
    for (CsSlot *slot = first; slot < job->slots + job->slot_count; slot++) {
        if (cs_slot_is_active(slot))
            return slot;
    }
    return NULL;
}

CsSlotSet cs_job_slots_in(const CsJob *job, CsSlotState state)
{
    CsSlotSet slots = 0;
    CS_FOR_SLOTS (slot, job)
        slots |= slot->state == state ? cs_slot_bit(slot) : 0;
    return slots;
}

CsSlotSet cs_job_active_slots(const CsJob *job)
{
    CsSlotSet slots = 0;
    CS_FOR_ACTIVE_SLOTS (slot, job)
        slots |= cs_slot_bit(slot);
    return slots;
}

guint cs_job_count_active(const CsJob *job)
{
    return cs_slot_set_count(cs_job_active_slots(job));
}

gboolean cs_job_halt(CsJob *job, const GError *reason)
{
    g_mutex_lock(&job->lock);
    if (cs_error_is(reason, CS_ERROR_STANDBY))
        g_clear_error(&job->failure);
    if (!job->failure)
        job->failure = g_error_copy(reason);
    g_mutex_unlock(&job->lock);
    g_cancellable_cancel(job->halt);
    return FALSE;
}

typedef struct {
    CsJob *job;
    CsSlot *slot; /* NULL for the work beside the slots' */
    CsSlotFunc work;
    CsBenchFunc beside;
    GError *failure;
} Task;

static gpointer run_task(gpointer data)
{
    Task *task = data;
    cs_database_set_cancellable(task->job->halt);
    if (task->slot)
        task->work(task->slot, &task->failure);
    else
        task->beside(task->job, &task->failure);
    return NULL;
}

static gboolean settle_tasks(CsJob *job, Task *tasks, guint count, GError **error)
{
    gboolean blame_slots = cs_check_not_stopped(job->halt, error) && cs_stimulus_check(job, error);
    for (Task *task = tasks; task < tasks + count; task++) {
        if (blame_slots && task->failure && task->slot)
            cs_slot_drop(task->slot, task->failure);
        else if (blame_slots && task->failure)
            blame_slots = cs_fail_with(error, &task->failure);
        g_clear_error(&task->failure);
    }
    return blame_slots && cs_check_not_stopped(job->halt, error);
}

gboolean cs_job_run_slots(CsJob *job, CsSlotSet slots, CsSlotFunc work, CsBenchFunc beside,
                          GError **error)
{
    Task tasks[CS_BENCH_MAX_SLOTS + 1] = {{job, .beside = beside}};
    g_autoptr(GPtrArray) list = g_ptr_array_new();
    if (beside)
        g_ptr_array_add(list, tasks);
    slots &= cs_job_active_slots(job) | cs_job_slots_in(job, CS_SLOT_RESIDENT);
    CS_FOR_SLOTS (slot, job) {
        if (!(slots & cs_slot_bit(slot)))
            continue;
        tasks[list->len] = (Task){job, slot, work};
        g_ptr_array_add(list, &tasks[list->len]);
    }
    cs_clock_run_together(run_task, list);
    return list->len == 0 || settle_tasks(job, tasks, list->len, error);
}

gboolean cs_job_each_slot(CsJob *job, CsSlotFunc work, GError **error)
{
    return cs_job_run_slots(job, cs_job_active_slots(job), work, NULL, error);
}

gboolean cs_job_advance_background(CsJob *job, GError **error)
{
    CsBenchFunc piece = job->background.next;
    job->background.next = NULL;
    return !cs_job_count_active(job) || piece(job, error);
}

gboolean cs_job_finish_background(CsJob *job, GError **error)
{
    while (job->background.next) {
        if (!cs_job_advance_background(job, error))
            return FALSE;
    }
    return TRUE;
}

void cs_job_apply_to_slots(CsJob *job, CsSlotFunc work)
{
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        g_autoptr(GError) failure = NULL;
        if (!work(slot, &failure))
            cs_slot_drop(slot, failure);
    }
}

void cs_job_visit_slots(CsJob *job, gboolean (*chosen)(const CsSlot *slot), GThreadFunc work)
{
    g_autoptr(GPtrArray) slots = g_ptr_array_new();
    CS_FOR_SLOTS (slot, job) {
        if (!chosen || chosen(slot))
            g_ptr_array_add(slots, slot);
    }
    cs_clock_run_together(work, slots);
}

char *cs_job_serial_key(const CsJob *job, const char *serial)
{
    const CsOrder *order = job->request->order;
    return cs_serial_key(
        job->station->database, serial, job->bench->simulated,
        order && g_ptr_array_find_with_equal_func(order->serials, serial, g_str_equal, NULL));
}

GPtrArray *cs_job_history(const CsJob *job, const char *serial, GError **error)
{
    CsDatabase *database = job->station->database;
    GPtrArray *history = cs_store_history(database, serial, error);
    g_autofree char *key = serial ? cs_serial_key(database, serial, TRUE, FALSE) : NULL;
    if (history && !job->bench->simulated && g_strcmp0(key, serial) != 0)
        cs_store_drop_simulated(history);
    return history;
}
