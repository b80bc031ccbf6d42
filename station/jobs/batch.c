#include "station/jobs/batch.h"

#include "base/claim.h"
#include "config.h"
#include "station/jobs/stimulus.h"

static CsSlot *slot_new(CsJob *job, guint index)
{
    CsSlot *slot = g_new0(CsSlot, 1);
    slot->job = job;
    slot->number = index + 1;
    slot->device = cs_device_for_slot(job->rig, index, job->station->map);
    slot->last.value = NAN;
    slot->record = cs_record_new();
    slot->record->job = job->request->kind;
    slot->record->simulated = job->bench->simulated;
    slot->record->operator_name = g_strdup(job->request->operator_name);
    slot->record->bench = g_strdup(job->bench->name);
    slot->record->slot = (int)slot->number;
    slot->record->software = g_strdup("calstation " CS_VERSION);
    slot->entry = cs_journal_entry_new(slot->record);
    return slot;
}

static void slot_free(gpointer data)
{
    CsSlot *slot = data;
    g_clear_error(&slot->failure);
    cs_journal_entry_free(slot->entry);
    g_clear_pointer(&slot->history, g_ptr_array_unref);
    g_free(slot->host);
    g_free(slot);
}

static void on_stop(GCancellable *stop, gpointer job)
{
    g_autoptr(GError) reason = NULL;
    cs_check_not_stopped(stop, &reason);
    cs_job_halt(job, reason);
}

CsJob *cs_job_new(const CsJobRequest *request, const CsListener *listener, GCancellable *stop)
{
    CsJob *job = g_new0(CsJob, 1);
    job->request = request;
    job->station = request->station;
    job->bench = request->bench;
    job->listener = listener;
    job->rig = cs_rig_new(job->bench);
    job->run = g_uuid_string_random();
    job->run_claim = cs_claim_take(job->run);
    job->slots = g_ptr_array_new_with_free_func(slot_free);
    for (guint i = 0; i < job->bench->slots->len; i++)
        g_ptr_array_add(job->slots, slot_new(job, i));
    g_mutex_init(&job->lock);
    job->halt = g_cancellable_new();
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
    g_ptr_array_unref(job->slots);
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

gboolean cs_job_has_active_slots(const CsJob *job)
{
    for (guint i = 0; i < job->slots->len; i++) {
        if (!cs_job_slot(job, i)->failure)
            return TRUE;
    }
    return FALSE;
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

void cs_slot_drop(CsSlot *slot, const GError *reason)
{
    /* What cannot be recorded for one slot cannot be for the next. */
    if (cs_error_is(reason, CS_ERROR_STORAGE))
        cs_job_halt(slot->job, reason);
    if (slot->failure || cs_error_is(reason, CS_ERROR_STOPPED))
        return;
    slot->failure = g_error_copy(reason);
    cs_job_emit(slot->job, (CsEvent){CS_EVENT_DROPPED, slot->number, reason->message});
}

typedef struct {
    CsSlot *slot;
    CsSlotFunc work;
    GError *failure;
} Task;

static gpointer run_task(gpointer data)
{
    Task *task = data;
    cs_database_set_cancellable(task->slot->job->halt);
    task->work(task->slot, &task->failure);
    return NULL;
}

static void task_free(gpointer data)
{
    g_clear_error(&((Task *)data)->failure);
    g_free(data);
}

static gboolean run_tasks(CsJob *job, GPtrArray *tasks, gboolean together, GError **error)
{
    if (together)
        cs_clock_run_together(run_task, tasks);
    else
        run_task(tasks->pdata[0]);
    if (!cs_check_not_stopped(job->halt, error) || !cs_stimulus_check(job, error))
        return FALSE;
    for (guint i = 0; i < tasks->len; i++) {
        const Task *task = tasks->pdata[i];
        if (task->failure)
            cs_slot_drop(task->slot, task->failure);
    }
    return cs_check_not_stopped(job->halt, error);
}

static gboolean run_on_slots(CsJob *job, CsSlotFunc work, gboolean together, GError **error)
{
    g_autoptr(GPtrArray) tasks = g_ptr_array_new_with_free_func(task_free);
    for (guint i = 0; i < job->slots->len; i++) {
        Task task = {cs_job_slot(job, i), work};
        if (task.slot->failure)
            continue;
        g_ptr_array_add(tasks, g_memdup2(&task, sizeof task));
        if (together)
            continue;
        if (!run_tasks(job, tasks, FALSE, error))
            return FALSE;
        g_ptr_array_set_size(tasks, 0);
    }
    return tasks->len == 0 || run_tasks(job, tasks, TRUE, error);
}

gboolean cs_job_each_slot(CsJob *job, CsSlotFunc work, GError **error)
{
    return run_on_slots(job, work, TRUE, error);
}

gboolean cs_job_each_slot_in_turn(CsJob *job, CsSlotFunc work, GError **error)
{
    return run_on_slots(job, work, FALSE, error);
}

void cs_job_apply_to_slots(CsJob *job, CsSlotFunc work)
{
    for (guint i = 0; i < job->slots->len; i++) {
        CsSlot *slot = cs_job_slot(job, i);
        g_autoptr(GError) failure = NULL;
        if (!slot->failure && !work(slot, &failure))
            cs_slot_drop(slot, failure);
    }
}

void cs_job_visit_slots(CsJob *job, gboolean (*chosen)(const CsSlot *slot), GThreadFunc work)
{
    g_autoptr(GPtrArray) slots = g_ptr_array_new();
    for (guint i = 0; i < job->slots->len; i++) {
        if (!chosen || chosen(cs_job_slot(job, i)))
            g_ptr_array_add(slots, cs_job_slot(job, i));
    }
    cs_clock_run_together(work, slots);
}

void cs_job_emit(CsJob *job, CsEvent event)
{
    /* Not `job->lock`: a listener that is slow must not hold up a stop. */
    static GMutex one_at_a_time;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&one_at_a_time);
    job->listener->event(&event, job->listener->user_data);
}

void cs_job_progress(CsJob *job, double part)
{
    cs_job_emit(job,
                (CsEvent){CS_EVENT_PROGRESS, .fraction = job->progress + part * job->step_share});
}

void cs_job_note(CsJob *job, const CsSlot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    cs_job_emit(job, (CsEvent){CS_EVENT_NOTE, slot ? slot->number : 0, text});
}

void cs_job_warn(CsJob *job, CsSlot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(_(format), arguments);
    va_end(arguments);
    va_start(arguments, format);
    g_autofree char *remark = g_strdup_vprintf(
        cs_words(job->issue ? job->issue->style.language : CS_LANGUAGE_ENGLISH, format), arguments);
    va_end(arguments);
    for (guint i = 0; i < job->slots->len; i++) {
        if (!slot || slot == cs_job_slot(job, i))
            g_ptr_array_add(cs_job_slot(job, i)->record->remarks, g_strdup(remark));
    }
    cs_job_emit(job, (CsEvent){CS_EVENT_WARNING, slot ? slot->number : 0, text});
}

static void slot_result_free(gpointer data)
{
    CsSlotResult *result = data;
    cs_record_free(result->record);
    g_free(result->number);
    g_free(result->pdf);
    g_free(result->dcc);
    g_free(result);
}

CsJobResult *cs_job_result_new(void)
{
    CsJobResult *result = g_new0(CsJobResult, 1);
    result->slots = g_ptr_array_new_with_free_func(slot_result_free);
    return result;
}

CsSlotResult *cs_job_result_add(CsJobResult *result, guint slot, CsRecord *record)
{
    CsSlotResult *added = g_new0(CsSlotResult, 1);
    added->slot = slot;
    added->record = record;
    g_ptr_array_add(result->slots, added);
    return added;
}

void cs_job_result_free(CsJobResult *result)
{
    if (!result)
        return;
    g_clear_error(&result->error);
    g_ptr_array_unref(result->slots);
    g_free(result);
}
