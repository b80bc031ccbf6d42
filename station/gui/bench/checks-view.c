#include "station/gui/bench/checks-view.h"

#include "station/commission/commission.h"
#include "station/gui/bench/form.h"
#include "station/gui/model/errands.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/widgets/support.h"
#include "station/people/accounts.h"
#include "station/service/doctor.h"

struct _CsChecksView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *findings_title, *findings, *test_all, *commission, *commission_profile;
    GtkWidget *stock, *stock_profile, *stock_returned, *stock_faulty;
};

G_DEFINE_TYPE(CsChecksView, cs_checks_view, GTK_TYPE_BOX)

static char *name_of(const char *subject)
{
    if (g_str_has_prefix(subject, "slots["))
        return g_strdup_printf(_("Slot %u"),
                               (guint)g_ascii_strtoull(subject + strlen("slots["), NULL, 10));
    return g_strdup(cs_form_caption(subject));
}

static void add_line(CsChecksView *self, const char *text, const char *style, int gap)
{
    GtkWidget *label = cs_label_new(text, style);
    g_object_set(label, "max-width-chars", 1, "margin-top", gap, NULL);
    cs_widget_set_class(label, "finding", TRUE);
    gtk_container_add(GTK_CONTAINER(self->findings), label);
}

/* The gravest come first. */
static void show_findings(CsChecksView *self, const char *title, const GPtrArray *findings)
{
    static const char *const marks[] = {"✔", "⚠", "✘"};
    static const char *const tones[] = {NULL, "warning", "problem"};
    const char *subject = NULL;
    cs_label_set(self->findings_title, title);
    cs_container_clear(self->findings);
    for (int level = CS_FINDING_PROBLEM; findings && level >= CS_FINDING_OK; level--) {
        for (guint i = 0; i < findings->len; i++) {
            const CsFinding *finding = findings->pdata[i];
            if ((int)finding->level != level)
                continue;
            g_autofree char *name = name_of(finding->subject);
            g_autofree char *text = g_strjoin(" ", marks[level], finding->text, NULL);
            if (g_strcmp0(subject, finding->subject) != 0)
                add_line(self, name, "caption", subject ? 6 : 0);
            subject = finding->subject;
            add_line(self, text, tones[level], 0);
        }
    }
}

static void show_due_dates(CsChecksView *self)
{
    const CsBench *bench = self->desk->setup->bench;
    g_autoptr(GPtrArray) findings = bench ? cs_doctor_due_dates(bench) : NULL;
    show_findings(self, _("Calibration of the references"), findings);
    if (!bench)
        add_line(self,
                 _("Name the bench, fill in its source and its slots, and save. Fields with "
                   "a * are needed."),
                 NULL, 0);
}

typedef struct {
    char *path;
    char *text;
    char *subject;
    GPtrArray *findings;
} Test;

static gboolean run_test(CsTask *task, GError **error)
{
    Test *test = task->data;
    const CsStation *station = task->setup->station;
    g_autoptr(CsBench) bench = cs_bench_parse(test->text, test->path, station->data_dir, error);
    if (bench)
        test->findings = cs_doctor_examine(station, bench, test->subject, task->stop);
    return bench && cs_check_not_stopped(task->stop, error);
}

static void on_tested(CsTask *task)
{
    if (cs_desk_report(task->desk, task->error))
        show_findings(task->owner, _("Result of the test"), ((Test *)task->data)->findings);
    else
        show_due_dates(task->owner);
}

static void test_free(gpointer data)
{
    Test *test = data;
    g_clear_pointer(&test->findings, g_ptr_array_unref);
    g_free(test->path);
    g_free(test->text);
    g_free(test->subject);
    g_free(test);
}

void cs_checks_view_test(CsChecksView *self, const CsDraftFile *bench, const char *subject)
{
    static const CsTaskKind kind = {run_test, on_tested, NULL, test_free, TRUE};
    if (!cs_desk_is_idle(self->desk) || !bench->json)
        return;
    const Test test = {g_strdup(bench->path), cs_draft_file_text(bench), g_strdup(subject)};
    cs_desk_hush(self->desk);
    show_findings(self, _("Testing…"), NULL);
    /* A test may find a source live that was last seen in standby. */
    cs_desk_set_source(self->desk, CS_SOURCE_UNUSED, NULL);
    cs_task_start(self->desk, &kind, self, g_memdup2(&test, sizeof test));
}

typedef struct {
    char *profile;
    CsSlotSet empty_slots;
    CsCommissionResult *result;
    CsSetup *setup; /* with the new map */
} Commissioning;

static gboolean run_commissioning(CsTask *task, GError **error)
{
    Commissioning *work = task->data;
    const CsPrompt prompt = {
        CS_PROMPT_CONFIRM,
        _("Commissioning writes to registers that the manual does not describe, and switches the "
          "source on. Is there just one unit in the fixture, a spare that will not be shipped?"),
        .timeout = CS_SECONDS(600)};
    const CsJobRequest request = {CS_JOB_COMMISSION,  task->setup->station,
                                  task->setup->bench, task->operator_name,
                                  work->profile,      .empty_slots = work->empty_slots};
    if (!cs_accounts_require(request.station->database, request.operator_name, CS_ENGINEER, error))
        return FALSE;
    g_autofree char *answer = task->listener.ask(&prompt, task->stop, task->listener.user_data);
    if (!answer)
        return TRUE;
    work->result = cs_commission_run(&request, CS_LAST_ADDRESS, &task->listener, task->stop);
    CsJobResult *job = work->result->job;
    if (job->error)
        return cs_fail_with(error, &job->error);
    /* Jobs have to find the new map. */
    work->setup = work->result->map_path ? cs_setup_open(task->setup->station->data_dir,
                                                         task->setup->bench_path, error)
                                         : NULL;
    return !work->result->map_path || work->setup;
}

static void on_commissioning_event(CsTask *task, const CsEvent *event)
{
    CsChecksView *self = task->owner;
    if (event->kind == CS_EVENT_STEP)
        show_findings(self, event->text, NULL);
}

static void on_commissioned(CsTask *task)
{
    static const char *const marks[] = {"✔", "–", "✘", "✘"};
    CsChecksView *self = task->owner;
    Commissioning *work = task->data;
    const CsCommissionResult *result = work->result;
    if (work->setup)
        cs_desk_set_setup(task->desk, work->setup);
    if (!cs_desk_report(task->desk, task->error) || !result) {
        show_due_dates(self);
        return;
    }
    show_findings(self,
                  result->map_path ? _("The register map is written")
                                   : _("No register map was written"),
                  NULL);
    for (guint i = 0; i < result->job->slots->len; i++) {
        const CsRecord *record = ((const CsSlotResult *)result->job->slots->pdata[i])->record;
        g_autofree char *reason = cs_without_flags(record->reason);
        if (*reason)
            add_line(self, reason, "problem", 0);
    }
    for (guint i = 0; i < result->findings->len; i++) {
        const CsCommissionFinding *finding = result->findings->pdata[i];
        g_autofree char *text = g_strjoin(" ", marks[finding->evidence], finding->text, NULL);
        add_line(self, finding->name, "caption", 6);
        add_line(self, text, finding->evidence >= CS_EVIDENCE_NOT_FOUND ? "problem" : NULL, 0);
    }
    if (result->trace_path)
        add_line(self, result->trace_path, "caption", 6);
}

static void commissioning_free(gpointer data)
{
    Commissioning *work = data;
    cs_commission_result_free(work->result);
    g_free(work->profile);
    g_free(work);
}

static void on_commission(CsChecksView *self)
{
    static const CsTaskKind kind = {run_commissioning,
                                    on_commissioned,
                                    on_commissioning_event,
                                    commissioning_free,
                                    TRUE,
                                    N_("A job is running. The source may come on: keep clear")};
    const Commissioning work = {
        g_strdup(gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->commission_profile))),
        self->desk->empty_slots};
    cs_desk_hush(self->desk);
    cs_desk_set_source(self->desk, CS_SOURCE_UNUSED, NULL);
    cs_task_start(self->desk, &kind, self, g_memdup2(&work, sizeof work));
}

static void on_test_all(CsChecksView *self)
{
    g_signal_emit_by_name(self, "test-all");
}

static void on_load(CsChecksView *self, GtkWidget *button)
{
    CsStock stock = button == self->stock_returned ? CS_STOCK_RETURNED : CS_STOCK_FRESH;
    cs_errand_load_units(self->desk,
                         gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->stock_profile)),
                         button == self->stock_faulty ? CS_STOCK_FAULTY : stock);
}

static void on_map(CsChecksView *self)
{
    if (self->desk->profile)
        gtk_combo_box_set_active_id(GTK_COMBO_BOX(self->stock_profile), self->desk->profile);
    if (!self->desk->holder)
        show_due_dates(self);
}

static void update(CsChecksView *self)
{
    gtk_widget_set_sensitive(self->test_all, cs_desk_is_idle(self->desk));
    gtk_widget_set_sensitive(self->commission, cs_desk_is_ready(self->desk));
    gtk_widget_set_sensitive(self->stock, cs_desk_is_idle(self->desk));
}

static void on_setup_changed(CsChecksView *self)
{
    const CsSetup *setup = self->desk->setup;
    gtk_widget_set_visible(self->stock, cs_simulation_is_offered(setup->bench));
    gtk_combo_box_text_remove_all(GTK_COMBO_BOX_TEXT(self->stock_profile));
    GtkComboBoxText *for_spare = GTK_COMBO_BOX_TEXT(self->commission_profile);
    gtk_combo_box_text_remove_all(for_spare);
    gtk_combo_box_text_append(for_spare, NULL, _("From the nameplate"));
    gtk_combo_box_set_active(GTK_COMBO_BOX(for_spare), 0);
    for (guint i = 0; i < setup->profiles->len; i++) {
        const char *name = ((const CsProfileChoice *)setup->profiles->pdata[i])->name;
        gtk_combo_box_text_append(for_spare, name, name);
        gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(self->stock_profile), name, name);
    }
    on_map(self);
}

void cs_checks_view_attach(CsChecksView *self, CsDesk *desk)
{
    self->desk = desk;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
}

static void cs_checks_view_class_init(CsChecksViewClass *klass)
{
    cs_class_add_signal(klass, "test-all");
    CS_TEMPLATE("bench/checks-view.ui");
    CS_CHILD(CsChecksView, findings_title);
    CS_CHILD(CsChecksView, findings);
    CS_CHILD(CsChecksView, test_all);
    CS_CHILD(CsChecksView, commission);
    CS_CHILD(CsChecksView, commission_profile);
    CS_CHILD(CsChecksView, stock);
    CS_CHILD(CsChecksView, stock_profile);
    CS_CHILD(CsChecksView, stock_returned);
    CS_CHILD(CsChecksView, stock_faulty);
    CS_HANDLER(on_map);
    CS_HANDLER(on_test_all);
    CS_HANDLER(on_commission);
    CS_HANDLER(on_load);
}

static void cs_checks_view_init(CsChecksView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
