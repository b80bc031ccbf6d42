/* Running batch after batch at the PLC's word. */
#include "station/cli/cli.h"

#include "fixtures/bench/plc.h"

typedef struct {
    const CsJobRequest *request;
    const CsListener *terminal;
    GCancellable *stop;
    gboolean json;
    GAsyncQueue *bench_free;
    GThread *previous; /* whose results are printed first */
    gboolean told;
    gboolean go_on;
    gboolean start_released;
} Batch;

static void tell_bench_free(Batch *batch)
{
    if (!batch->told)
        g_async_queue_push(batch->bench_free, g_memdup2(batch, sizeof *batch));
    batch->told = TRUE;
}

static void on_event(const CsEvent *event, gpointer data)
{
    Batch *batch = data;
    batch->terminal->event(event, batch->terminal->user_data);
    if (event->kind == CS_EVENT_BENCH_FREE) {
        batch->go_on = !event->live;
        batch->start_released = event->start_released;
        tell_bench_free(batch);
    }
}

static gpointer run_batch(gpointer data)
{
    g_autofree Batch *batch = data;
    CsListener listener = *batch->terminal;
    listener.event = on_event;
    listener.user_data = batch;
    g_autoptr(CsJobResult) result = cs_job_run(batch->request, &listener, batch->stop);
    /* After a refusal the line stands still: the next batch would meet the same. */
    tell_bench_free(batch);
    int worst = batch->previous ? GPOINTER_TO_INT(g_thread_join(batch->previous)) : 0;
    int outcome = cs_cli_report(result, batch->json);
    return GINT_TO_POINTER(MAX(worst, outcome));
}

int cs_cli_run_batches(const CsJobRequest *request, const CsListener *terminal, int count,
                       gboolean json, GCancellable *stop)
{
    g_autoptr(GAsyncQueue) bench_free = g_async_queue_new();
    g_autoptr(GError) error = NULL;
    GThread *last = NULL;
    Batch ended = {.go_on = TRUE};
    for (int done = 0; ended.go_on && (count == 0 || done < count); done++) {
        cs_cli_tell("%s\n", _("Waiting for Start from the PLC"));
        if (!cs_plc_wait_for_start(request->bench, ended.start_released, stop, &error))
            break;
        const Batch batch = {request, terminal, stop, json, bench_free, last};
        last = g_thread_new("batch", run_batch, g_memdup2(&batch, sizeof batch));
        g_autofree Batch *news = g_async_queue_pop(bench_free);
        ended = *news;
    }
    int worst = last ? GPOINTER_TO_INT(g_thread_join(last)) : 0;
    int own = error && !cs_error_is(error, CS_ERROR_STOPPED) ? cs_cli_fail(error) : 0;
    return MAX(worst, own);
}
