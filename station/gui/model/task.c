#include "station/gui/model/task.h"

#include "station/people/accounts.h"

/* Not an idle priority, which drawing could starve. */
static void post(GSourceFunc handle, gpointer message, GDestroyNotify free_message)
{
    g_idle_add_full(G_PRIORITY_DEFAULT, handle, message, free_message);
}

typedef struct {
    CsTask *task;
    CsEvent event;
} Report;

/* Through text, because cs_shape_copy() shares JSON, whose counts are not safe between threads. */
static CsRecord *copy_record(const CsRecord *record)
{
    g_autofree char *text = cs_shape_to_text(&cs_record_shape, record, CS_RECORD_FORMAT);
    return cs_shape_from_text(&cs_record_shape, text, CS_RECORD_FORMAT, "record", NULL);
}

static GPtrArray *copy_history(const GPtrArray *history)
{
    GPtrArray *copy = g_ptr_array_new_with_free_func((GDestroyNotify)cs_record_free);
    for (guint i = 0; i < history->len; i++)
        g_ptr_array_add(copy, copy_record(history->pdata[i]));
    return copy;
}

static void report_free(gpointer data)
{
    CsEvent *event = &((Report *)data)->event;
    g_free((gpointer)event->text);
    g_free((gpointer)event->state);
    cs_shape_free(&cs_point_shape, (gpointer)event->point);
    cs_record_free((CsRecord *)event->record);
    if (event->history)
        g_ptr_array_unref((GPtrArray *)event->history);
    g_free(data);
}

static void give_up_bench(CsTask *task)
{
    CsDesk *desk = task->desk;
    if (desk->holder != task)
        return;
    desk->holder = NULL;
    if (desk->source == CS_SOURCE_LIVE || desk->source == CS_SOURCE_UNKNOWN)
        cs_desk_set_source(desk, CS_SOURCE_DANGER, _("The source has not confirmed standby."));
}

static gboolean deliver_report(gpointer data)
{
    CsTask *task = ((Report *)data)->task;
    const CsEvent *event = &((Report *)data)->event;
    if (event->kind == CS_EVENT_SOURCE)
        cs_desk_set_source(task->desk, event->live ? CS_SOURCE_LIVE : CS_SOURCE_STANDBY,
                           event->text);
    else if (event->kind == CS_EVENT_DANGER)
        cs_desk_set_source(task->desk, CS_SOURCE_DANGER, event->text);
    task->alarmed |= event->kind == CS_EVENT_DANGER;
    if (task->kind->event)
        task->kind->event(task, event);
    if (event->kind == CS_EVENT_BENCH_FREE) {
        task->desk->supply_cut = event->supply_cut;
        give_up_bench(task);
        cs_desk_changed(task->desk);
    }
    return G_SOURCE_REMOVE;
}

static void on_event(const CsEvent *event, gpointer task)
{
    Report *report = g_new0(Report, 1);
    *report = (Report){task, *event};
    report->event.text = event->text ? g_utf8_make_valid(event->text, -1) : NULL;
    report->event.state = event->state ? g_memdup2(event->state, sizeof(CsState)) : NULL;
    report->event.point = event->point ? cs_shape_copy(&cs_point_shape, event->point) : NULL;
    report->event.record = event->record ? copy_record(event->record) : NULL;
    report->event.history = event->history ? copy_history(event->history) : NULL;
    post(deliver_report, report, report_free);
}

typedef struct {
    CsAsking asking;
    CsDesk *desk;
} Prompt;

static gboolean raise_prompt(gpointer data)
{
    Prompt *prompt = data;
    CsDesk *desk = prompt->desk;
    desk->asking = &prompt->asking;
    if (prompt->asking.insists && desk->source < CS_SOURCE_UNKNOWN)
        desk->source = CS_SOURCE_UNKNOWN;
    cs_desk_changed(desk);
    return G_SOURCE_REMOVE;
}

static gboolean withdraw_prompt(gpointer data)
{
    Prompt *prompt = data;
    if (prompt->desk->asking == &prompt->asking) {
        prompt->desk->asking = NULL;
        cs_desk_changed(prompt->desk);
    }
    return G_SOURCE_REMOVE;
}

static void prompt_free(gpointer data)
{
    Prompt *prompt = data;
    g_async_queue_unref(prompt->asking.answers);
    g_free(prompt->asking.text);
    g_free(prompt);
}

static void wake_up(GCancellable *stop, gpointer answers)
{
    g_async_queue_push(answers, g_strdup(""));
}

static char *on_ask(const CsPrompt *asked, GCancellable *stop, gpointer task)
{
    GAsyncQueue *answers = g_async_queue_new_full(g_free);
    Prompt *prompt = g_new0(Prompt, 1);
    *prompt =
        (Prompt){{asked->kind, asked->wiring, asked->slots, g_strdup(asked->text), !stop, answers},
                 ((CsTask *)task)->desk};
    post(raise_prompt, prompt, NULL);
    gulong handler = stop ? g_cancellable_connect(stop, G_CALLBACK(wake_up), answers, NULL) : 0;
    g_autofree char *answer = g_async_queue_timeout_pop(answers, asked->timeout);
    g_cancellable_disconnect(stop, handler);
    post(withdraw_prompt, prompt, prompt_free);
    return g_cancellable_is_cancelled(stop) ? NULL : g_steal_pointer(&answer);
}

static void task_free(gpointer data)
{
    CsTask *task = data;
    if (task->kind->free_data)
        task->kind->free_data(task->data);
    cs_setup_unref(task->setup);
    g_object_unref(task->stop);
    g_clear_error(&task->error);
    g_free(task->operator_name);
    g_free(task);
}

static gboolean finish(gpointer data)
{
    CsTask *task = data;
    g_thread_join(task->thread);
    task->desk->has_accounts = task->has_accounts;
    task->desk->locked |= task->has_accounts && !task->desk->signed_in;
    if (cs_error_is(task->error, CS_ERROR_STANDBY) && !task->alarmed)
        cs_desk_set_source(task->desk, CS_SOURCE_DANGER, task->error->message);
    give_up_bench(task);
    if (task->kind->done)
        task->kind->done(task);
    else
        cs_desk_report(task->desk, task->error);
    g_ptr_array_remove(task->desk->tasks, task);
    cs_desk_changed(task->desk);
    return G_SOURCE_REMOVE;
}

static gpointer run(gpointer data)
{
    CsTask *task = data;
    /* Accounts may have been switched on since a name was typed. That name then counts for nothing.
     */
    task->has_accounts = cs_accounts_in_force(task->setup->station->database);
    if (task->has_accounts && !task->signed_in && task->operator_name)
        task->operator_name[0] = '\0';
    task->kind->work(task, &task->error);
    post(finish, task, task_free);
    return NULL;
}

CsTask *cs_task_start(CsDesk *desk, const CsTaskKind *kind, gpointer owner, gpointer data)
{
    g_assert(!kind->takes_bench || !desk->holder);
    CsTask *task = g_new0(CsTask, 1);
    *task = (CsTask){
        .kind = kind,
        .desk = desk,
        .owner = owner,
        .data = data,
        .setup = cs_setup_ref(desk->setup),
        .operator_name = g_strdup(desk->operator_name),
        .signed_in = desk->signed_in,
        .stop = g_cancellable_new(),
        .listener = {on_event, on_ask, task, TRUE, TRUE, TRUE},
    };
    g_ptr_array_add(desk->tasks, task);
    task->thread = g_thread_new("task", run, task);
    if (kind->takes_bench) {
        desk->holder = task;
        desk->supply_cut = FALSE;
        cs_desk_changed(desk);
    }
    return task;
}
