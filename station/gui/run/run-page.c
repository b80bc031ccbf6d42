#include "station/gui/run/run-page.h"

#include "fixtures/bench/plc.h"
#include "station/gui/model/task.h"
#include "station/gui/run/job-form.h"
#include "station/gui/run/shift-bar.h"
#include "station/gui/run/slot-detail.h"
#include "station/gui/run/slot-tile.h"
#include "station/gui/widgets/support.h"

struct _CsRunPage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *form, *tiles, *detail, *shift;
    CsSlotTile *tile[CS_BENCH_MAX_SLOTS];
    CsRun *run; /* the one that is shown */
    guint selected;
    char *bench_path;
    /* A batch that the PLC started has ended, and the next is awaited once the bench is free. */
    gboolean plc_resumes;
    gboolean plc_released;
};

G_DEFINE_TYPE(CsRunPage, cs_run_page, GTK_TYPE_BOX)

static void show_slot(CsRunPage *self, guint index)
{
    const CsRun *run = self->run;
    const CsBench *bench = self->desk->setup->bench;
    run->slots[index].check_unit = bench && cs_bench_check_slots(bench) & CS_SLOT(index);
    const char *next = run->running || run->slots[index].check_unit
                           ? NULL
                           : cs_job_form_scanned(CS_JOB_FORM(self->form), index + 1);
    cs_slot_tile_show(self->tile[index], run, &run->slots[index], next);
    cs_widget_set_class(self->tile[index], "chosen",
                        index == self->selected && run->slot_count > 1);
    if (index == self->selected)
        cs_slot_detail_show(CS_SLOT_DETAIL(self->detail), self->desk, run, &run->slots[index]);
}

static void refresh(CsRunPage *self)
{
    for (guint i = 0; i < self->run->slot_count; i++)
        show_slot(self, i);
}

static void show_run(CsRunPage *self, CsRun *run)
{
    g_clear_pointer(&self->run, cs_run_unref);
    self->run = run;
}

/* The first failure, or else the first abort, needs the operator most. */
static void select_worst(CsRunPage *self)
{
    static const int urgency[] = {
        [CS_VERDICT_FAIL] = 2, [CS_VERDICT_ABORTED] = 1, [CS_VERDICT_PASS] = 0};
    const CsRunSlot *slots = self->run->slots;
    for (guint i = 0; i < self->run->slot_count; i++) {
        if (urgency[slots[i].verdict] > urgency[slots[self->selected].verdict])
            self->selected = i;
    }
}

typedef struct {
    CsJobChoice *choice;
    CsRun *run;
    gint64 started;
    gboolean by_plc;
    CsJobResult *result;
} Job;

static gboolean run_job(CsTask *task, GError **error)
{
    Job *job = task->data;
    const CsJobChoice *choice = job->choice;
    const CsJobRequest request = {
        .kind = choice->kind,
        .station = task->setup->station,
        .bench = task->setup->bench,
        .operator_name = task->operator_name,
        .profile = choice->profile,
        .serials = (const char *const *)choice->serials,
        .order = choice->order,
        .rework = choice->rework,
        .ambient = &choice->ambient,
        .empty_slots = choice->empty_slots,
        .enrol = choice->enrol,
        .reason = choice->reason,
    };
    job->result = cs_job_run(&request, &task->listener, task->stop);
    return !job->result->error || cs_fail_with(error, &job->result->error);
}

static void on_job_event(CsTask *task, const CsEvent *event)
{
    CsRunPage *self = task->owner;
    const Job *job = task->data;
    cs_run_take_event(job->run, event);
    g_signal_emit_by_name(self->desk, "job-event", event);
    /* Such as labels that were not printed: the run may be out of sight by then. */
    if (event->kind == CS_EVENT_WARNING && !job->run->running)
        cs_desk_tell(self->desk, CS_NOTICE_WARNING, "%s", event->text);
    if (event->kind == CS_EVENT_BENCH_FREE) {
        if (job->choice->kind != CS_JOB_CHECK)
            cs_shift_bar_count(CS_SHIFT_BAR(self->shift), job->run,
                               (double)(g_get_monotonic_time() - job->started) / G_USEC_PER_SEC);
        self->plc_resumes = job->by_plc && !event->live && !g_cancellable_is_cancelled(task->stop);
        self->plc_released = event->start_released;
        select_worst(self);
        cs_job_form_forget_scans(CS_JOB_FORM(self->form));
        g_signal_emit_by_name(self->desk, "records-changed");
    } else if (event->slot) {
        show_slot(self, event->slot - 1);
    } else {
        refresh(self);
    }
}

/* By now the next job may be on show. */
static void on_job_done(CsTask *task)
{
    const Job *job = task->data;
    job->run->running = FALSE;
    for (guint i = 0; i < job->result->slots->len; i++) {
        const CsSlotResult *slot = job->result->slots->pdata[i];
        job->run->slots[slot->slot - 1].pdf = g_strdup(slot->pdf);
    }
    if (cs_desk_report(task->desk, task->error) && job->choice->kind == CS_JOB_CHECK &&
        job->result->outcome == CS_OUTCOME_PASSED)
        cs_desk_tell(task->desk, CS_NOTICE_INFO, "%s",
                     job->choice->enrol ? _("The baseline is stored.")
                                        : _("The check unit agrees with its baseline."));
    refresh(task->owner);
}

static void job_free(gpointer data)
{
    Job *job = data;
    cs_job_result_free(job->result);
    cs_job_choice_free(job->choice);
    cs_run_unref(job->run);
    g_free(job);
}

static gboolean start_job(CsRunPage *self, gboolean by_plc)
{
    static const CsTaskKind kind = {run_job,
                                    on_job_done,
                                    on_job_event,
                                    job_free,
                                    .takes_bench = TRUE,
                                    .caution =
                                        N_("A job is running. The source may come on: keep clear")};
    CsJobChoice *choice =
        cs_desk_is_ready(self->desk) ? cs_job_form_choice(CS_JOB_FORM(self->form)) : NULL;
    if (!choice)
        return FALSE;
    show_run(self, cs_run_new(self->run->slot_count));
    self->run->running = TRUE;
    refresh(self);
    cs_desk_hush(self->desk);
    /* What the last job confirmed says nothing of a source that this one cannot reach. */
    cs_desk_set_source(self->desk, CS_SOURCE_UNUSED, NULL);
    const Job job = {choice, cs_run_ref(self->run), g_get_monotonic_time(), by_plc};
    cs_task_start(self->desk, &kind, self, g_memdup2(&job, sizeof job));
    return TRUE;
}

static void start(CsRunPage *self)
{
    start_job(self, FALSE);
}

static gboolean wait_for_plc(CsTask *task, GError **error)
{
    return cs_plc_wait_for_start(task->setup->bench, GPOINTER_TO_INT(task->data), task->stop,
                                 error);
}

static gboolean withdraw_passes(CsTask *task, GError **error)
{
    return cs_plc_withdraw_passes(task->setup->bench, error);
}

/* Stop may have been pressed after Start was read. If no batch starts, the PLC must not take the
 * last one's passes for the units that it has just loaded. */
static void on_plc_heard(CsTask *task)
{
    static const CsTaskKind refusal = {withdraw_passes, .takes_bench = TRUE};
    if (cs_desk_report(task->desk, task->error) &&
        (g_cancellable_is_cancelled(task->stop) || !start_job(task->owner, TRUE)))
        cs_task_start(task->desk, &refusal, NULL, NULL);
}

static void await_plc(CsRunPage *self, gboolean released)
{
    static const CsTaskKind kind = {wait_for_plc, on_plc_heard, .takes_bench = TRUE,
                                    .caution = N_("The PLC may start a batch at any moment"),
                                    .takes_scans = TRUE};
    if (cs_desk_is_ready(self->desk))
        cs_task_start(self->desk, &kind, self, GINT_TO_POINTER(released));
}

static void follow_plc(CsRunPage *self)
{
    /* What is missing is told now, not when the line already waits. */
    CsJobChoice *choice = cs_job_form_choice(CS_JOB_FORM(self->form));
    if (!choice)
        return;
    cs_job_choice_free(choice);
    await_plc(self, FALSE);
}

static void resume_plc(CsRunPage *self)
{
    if (!self->plc_resumes || self->desk->holder)
        return;
    self->plc_resumes = FALSE;
    await_plc(self, self->plc_released);
}

void cs_run_page_start_rework(CsRunPage *self, guint slot, const char *serial)
{
    self->desk->empty_slots &= ~CS_SLOT(slot - 1);
    cs_job_form_prepare_rework(CS_JOB_FORM(self->form), slot, serial);
    start(self);
}

void cs_run_page_set_order(CsRunPage *self, CsOrder *order)
{
    cs_job_form_set_order(CS_JOB_FORM(self->form), order);
}

static gboolean on_key(CsRunPage *self, GdkEventKey *event)
{
    return cs_job_form_take_key(CS_JOB_FORM(self->form), event);
}

/* A verdict stays on its tile until the next job. */
static void on_slot_marked(CsRunPage *self)
{
    CsRunSlot *slot = &self->run->slots[self->selected];
    slot->empty = !slot->concluded && self->desk->empty_slots & CS_SLOT(self->selected);
    /* They were scanned for other slots. */
    cs_job_form_forget_scans(CS_JOB_FORM(self->form));
}

static void on_tile_clicked(CsRunPage *self, CsSlotTile *tile)
{
    for (self->selected = 0; self->tile[self->selected] != tile;)
        self->selected++;
    refresh(self);
}

static void lay_out_tiles(CsRunPage *self, guint count)
{
    int columns = count <= 4 ? (int)count : count <= 8 ? 4 : count <= 12 ? 6 : 8;
    cs_container_clear(self->tiles);
    for (int i = 0; i < (int)count; i++) {
        GtkWidget *tile = cs_slot_tile_new(count);
        g_autofree char *name = g_strdup_printf("tile%d", i + 1);
        gtk_widget_set_name(tile, name);
        g_signal_connect_swapped(tile, "clicked", G_CALLBACK(on_tile_clicked), self);
        gtk_grid_attach(GTK_GRID(self->tiles), tile, i % columns, i / columns, 1, 1);
        self->tile[i] = CS_SLOT_TILE(tile);
    }
}

/* Verdicts stay through a saved setting, but not through a change of bench. */
static void on_setup_changed(CsRunPage *self)
{
    const CsSetup *setup = self->desk->setup;
    guint count = MAX(cs_setup_slot_count(setup), 1);
    if (self->run && self->run->slot_count == count &&
        g_strcmp0(self->bench_path, setup->bench_path) == 0) {
        refresh(self);
        return;
    }
    g_free(self->bench_path);
    self->bench_path = g_strdup(setup->bench_path);
    self->selected = 0;
    self->desk->empty_slots = 0;
    lay_out_tiles(self, count);
    show_run(self, cs_run_new(count));
    cs_job_form_forget_scans(CS_JOB_FORM(self->form));
}

GtkWidget *cs_run_page_new(CsDesk *desk)
{
    CsRunPage *self = g_object_new(CS_TYPE_RUN_PAGE, NULL);
    self->desk = desk;
    cs_job_form_attach(CS_JOB_FORM(self->form), desk);
    g_signal_connect_swapped(self->detail, "marked", G_CALLBACK(on_slot_marked), self);
    cs_desk_watch(desk, "changed", G_CALLBACK(resume_plc), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
    cs_desk_watch(desk, "shift-changed", G_CALLBACK(cs_shift_bar_reset), self->shift);
    return GTK_WIDGET(self);
}

static void cs_run_page_finalize(GObject *object)
{
    CsRunPage *self = CS_RUN_PAGE(object);
    show_run(self, NULL);
    g_free(self->bench_path);
    G_OBJECT_CLASS(cs_run_page_parent_class)->finalize(object);
}

static void cs_run_page_class_init(CsRunPageClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_run_page_finalize;
    g_type_ensure(CS_TYPE_JOB_FORM);
    g_type_ensure(CS_TYPE_SLOT_DETAIL);
    g_type_ensure(CS_TYPE_SHIFT_BAR);
    CS_TEMPLATE("run/run-page.ui");
    CS_CHILD(CsRunPage, form);
    CS_CHILD(CsRunPage, tiles);
    CS_CHILD(CsRunPage, detail);
    CS_CHILD(CsRunPage, shift);
    CS_HANDLER(on_key);
    CS_HANDLER(start);
    CS_HANDLER(follow_plc);
    CS_HANDLER(refresh);
}

static void cs_run_page_init(CsRunPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
