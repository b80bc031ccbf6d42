#include "station/gui/records/record-view.h"

#include "base/number.h"
#include "station/documents/compose.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/records/papers.h"
#include "station/gui/widgets/error-chart.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/metrology/uncertainty.h"
#include "station/records/store.h"

struct _CsRecordView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *no_record, *record, *record_title, *record_verdict, *record_reason, *record_chart;
    GtkWidget *record_facts, *record_points, *papers;
    const CsTask *reading; /* the latest; earlier ones are overtaken */
    char *number;          /* of the document on show */
    char *serial;
    char *exported; /* of the one that a folder is being chosen for */
};

G_DEFINE_TYPE(CsRecordView, cs_record_view, GTK_TYPE_BOX)

static void show_facts(GtkWidget *grid, const CsRecord *record, const char *number)
{
    g_autofree char *finished = cs_time_text(record->finished);
    g_autofree char *job =
        g_strdup_printf(_("%s, attempt %d"), cs_job_word(record->job), record->attempt);
    g_autofree char *place =
        g_strdup_printf(record->simulated ? _("%s, slot %d (simulated)") : _("%s, slot %d"),
                        cs_or_dash(record->bench), record->slot);
    cs_container_clear(grid);
    cs_facts_add(grid, _("Document"), number);
    cs_facts_add(grid, _("Job"), job);
    cs_facts_add(grid, _("Profile"), record->profile);
    cs_facts_add(grid, _("Finished"), finished);
    cs_facts_add(grid, _("Operator"), record->operator_name);
    cs_facts_add(grid, _("Bench"), place);
    cs_facts_add(grid, _("Order"), record->order);
    cs_facts_add(grid, _("Customer"), record->customer);
    if (record->rework) {
        cs_facts_add(grid, _("Return number"), record->rework->return_number);
        cs_facts_add(grid, _("Fault"), record->rework->fault);
        cs_facts_add(grid, _("Repair"), record->rework->repair);
    }
    for (guint i = 0; i < record->steps->len; i++) {
        const CsStepResult *step = record->steps->pdata[i];
        g_autofree char *verdict = cs_verdict_text(step->verdict);
        g_autofree char *text = g_strjoin(": ", step->name, verdict, NULL);
        cs_facts_add(grid, _("Step"), text);
    }
    for (guint i = 0; i < record->remarks->len; i++)
        cs_facts_add(grid, _("Remark"), record->remarks->pdata[i]);
}

static void show_points(GtkWidget *table, const CsRecord *record)
{
    const GPtrArray *points = record->points;
    cs_table_clear(table);
    gtk_widget_set_visible(table, points->len > 0);
    for (guint i = 0; i < points->len; i++) {
        const CsPoint *point = points->pdata[i];
        int decimals = cs_uncertainty_decimals(point->uncertainty_percent);
        g_autofree char *where = cs_point_describe(point);
        g_autofree char *error =
            g_strdup_printf("%s ± %s", cs_number_signed(point->error_percent, decimals).text,
                            cs_number_fixed(point->uncertainty_percent, decimals).text);
        /* A new unit's error before adjustment is no fail. */
        gboolean judged = point->phase != CS_PHASE_AS_FOUND || !cs_compose_is_new(record);
        cs_table_add(table, NULL, FALSE,
                     (const char *[]){cs_phase_word(point->phase), where, error,
                                      judged ? cs_verdict_symbol(point->verdict) : "–"});
    }
}

static void show_record(CsRecordView *self, const CsRecord *record, const CsIssue *issue)
{
    gtk_widget_set_visible(self->no_record, !record);
    gtk_widget_set_visible(self->record, record != NULL);
    g_free(self->number);
    self->number = issue ? g_strdup(issue->number) : NULL;
    if (!record)
        return;
    g_autofree char *verdict = cs_verdict_text(record->verdict);
    cs_label_set(self->record_title, cs_or_dash(record->serial));
    cs_label_set(self->record_verdict, verdict);
    cs_widget_set_tone(self->record_verdict, cs_verdict_names[record->verdict]);
    cs_label_show(self->record_reason, record->reason);
    cs_error_chart_show(CS_ERROR_CHART(self->record_chart), record->points);
    gtk_widget_set_visible(self->record_chart, record->points->len > 0);
    show_facts(self->record_facts, record, self->number);
    show_points(self->record_points, record);
    g_free(self->serial);
    self->serial = g_strdup(record->serial);
    gtk_widget_set_sensitive(self->papers, issue != NULL);
}

typedef struct {
    char *id;
    gboolean from_plant;
    CsRecord *record;
    CsIssue *issue;
} Reading;

static gboolean read_record(CsTask *task, GError **error)
{
    Reading *reading = task->data;
    CsDatabase *database =
        reading->from_plant && task->setup->mirror ? task->setup->mirror : task->setup->reader;
    return cs_store_find_record(database, reading->id, &reading->record, error) &&
           cs_store_find_latest_issue(database, reading->id, &reading->issue, error);
}

static void on_read(CsTask *task)
{
    CsRecordView *self = task->owner;
    const Reading *reading = task->data;
    if (self->reading != task)
        return;
    self->reading = NULL;
    cs_desk_report(task->desk, task->error);
    show_record(self, reading->record, reading->issue);
}

static void reading_free(gpointer data)
{
    Reading *reading = data;
    cs_record_free(reading->record);
    cs_issue_free(reading->issue);
    g_free(reading->id);
    g_free(reading);
}

void cs_record_view_show(CsRecordView *self, CsDesk *desk, const char *id, gboolean from_plant)
{
    static const CsTaskKind kind = {read_record, on_read, .free_data = reading_free};
    const Reading reading = {g_strdup(id), from_plant};
    self->desk = desk;
    self->reading =
        id ? cs_task_start(desk, &kind, self, g_memdup2(&reading, sizeof reading)) : NULL;
    if (!id)
        show_record(self, NULL, NULL);
}

static void on_open(CsRecordView *self)
{
    cs_papers_open(self->desk, self->number);
}

static void on_print(CsRecordView *self)
{
    cs_papers_print(self->desk, self->number,
                    GTK_WINDOW(gtk_widget_get_toplevel(GTK_WIDGET(self))));
}

static void on_label(CsRecordView *self)
{
    cs_papers_label(self->desk, self->serial);
}

static void export_to(gpointer data, const char *dir)
{
    CsRecordView *self = data;
    cs_papers_export(self->desk, self->exported, dir);
}

static void on_export(CsRecordView *self)
{
    g_free(self->exported);
    self->exported = g_strdup(self->number);
    cs_choose_file(self, _("Choose a folder for the document"),
                   GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, NULL, export_to);
}

static void cs_record_view_finalize(GObject *object)
{
    g_free(CS_RECORD_VIEW(object)->number);
    g_free(CS_RECORD_VIEW(object)->exported);
    g_free(CS_RECORD_VIEW(object)->serial);
    G_OBJECT_CLASS(cs_record_view_parent_class)->finalize(object);
}

static void cs_record_view_class_init(CsRecordViewClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_record_view_finalize;
    g_type_ensure(CS_TYPE_ERROR_CHART);
    CS_TEMPLATE("records/record-view.ui");
    CS_CHILD(CsRecordView, no_record);
    CS_CHILD(CsRecordView, record);
    CS_CHILD(CsRecordView, record_title);
    CS_CHILD(CsRecordView, record_verdict);
    CS_CHILD(CsRecordView, record_reason);
    CS_CHILD(CsRecordView, record_chart);
    CS_CHILD(CsRecordView, record_facts);
    CS_CHILD(CsRecordView, record_points);
    CS_CHILD(CsRecordView, papers);
    CS_HANDLER(on_open);
    CS_HANDLER(on_print);
    CS_HANDLER(on_label);
    CS_HANDLER(on_export);
}

static void cs_record_view_init(CsRecordView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_widget_set_size_request(self->record_chart, -1, 230);
    cs_table_set_up(self->record_points,
                    (const char *[]){_("Phase"), _("Point"), _("Error, %"), "✔", NULL});
    cs_table_wrap_column(self->record_points, 1, 12);
}
