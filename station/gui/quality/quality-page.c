#include "station/gui/quality/quality-page.h"

#include "station/gui/model/task.h"
#include "station/gui/quality/report-view.h"
#include "station/gui/widgets/support.h"
#include "station/quality/html.h"

#define DAYS_AT_FIRST 30

struct _CsQualityPage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *report_from, *report_to, *report_profile, *report_operator, *report_runs;
    GtkWidget *whole_plant, *save_report, *report_view;
    CsReport *report;
    CsTask *task;   /* that is making one */
    gboolean stale; /* the report is not that of the present filter and records */
};

G_DEFINE_TYPE(CsQualityPage, cs_quality_page, GTK_TYPE_BOX)

typedef struct {
    char *from, *to, *profile, *operator_name;
    gboolean simulated;
    gboolean whole_plant;
    CsReport *report;
    char *warning;
} Query;

static gboolean make_report(CsTask *task, GError **error)
{
    Query *query = task->data;
    const CsFilter filter = {NULL, query->from, query->to, query->profile, query->operator_name};
    CsDatabase *mirror =
        query->whole_plant ? cs_setup_read_plant(task->setup, task->stop, &query->warning) : NULL;
    /* A connection of its own: a year's records would hold up the other pages for minutes. */
    g_autoptr(CsDatabase) own =
        mirror ? NULL : cs_database_open(cs_database_path(task->setup->reader), error);
    return (mirror || own) && (query->report = cs_report_make(mirror ? mirror : own, &filter,
                                                              query->simulated, task->stop, error));
}

static void query_free(gpointer data)
{
    Query *query = data;
    g_free(query->from);
    g_free(query->to);
    g_free(query->profile);
    g_free(query->operator_name);
    cs_report_free(query->report);
    g_free(query->warning);
    g_free(query);
}

static void show(CsQualityPage *self, CsReport *report, const char *message)
{
    cs_report_view_show(CS_REPORT_VIEW(self->report_view), report, message);
    cs_report_free(self->report);
    self->report = report;
    gtk_widget_set_sensitive(self->save_report, report != NULL);
}

static void refresh(CsQualityPage *self);

static void on_report_made(CsTask *task)
{
    CsQualityPage *self = task->owner;
    Query *query = task->data;
    self->task = NULL;
    if (self->stale) {
        refresh(self);
        return;
    }
    show(self, g_steal_pointer(&query->report), task->error ? task->error->message : NULL);
    if (query->warning)
        cs_desk_tell(self->desk, CS_NOTICE_WARNING, "%s", query->warning);
}

/* One report at a time, and none while the page is hidden. */
static void refresh(CsQualityPage *self)
{
    static const CsTaskKind kind = {make_report, on_report_made, .free_data = query_free};
    self->stale = self->task || !gtk_widget_get_mapped(GTK_WIDGET(self)) || self->desk->closing;
    if (self->task)
        g_cancellable_cancel(self->task->stop);
    if (self->stale)
        return;
    const Query query = {
        cs_entry_dup(self->report_from),
        cs_entry_dup(self->report_to),
        g_strdup(gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->report_profile))),
        cs_entry_dup(self->report_operator),
        gtk_combo_box_get_active(GTK_COMBO_BOX(self->report_runs)) == 1,
        self->desk->setup->mirror &&
            gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->whole_plant)),
    };
    show(self, NULL, _("Reading the records…"));
    self->task = cs_task_start(self->desk, &kind, self, g_memdup2(&query, sizeof query));
}

static void on_map(CsQualityPage *self)
{
    if (self->stale)
        refresh(self);
}

typedef struct {
    CsReport *report;
    char *path;
} Saving;

static gboolean save(CsTask *task, GError **error)
{
    const Saving *saving = task->data;
    return cs_report_write_html(saving->report, saving->path, error);
}

static void saved(CsTask *task)
{
    g_autofree char *name = g_filename_display_name(((const Saving *)task->data)->path);
    if (cs_desk_report(task->desk, task->error))
        cs_desk_tell(task->desk, CS_NOTICE_INFO, _("The report is in %s."), name);
}

static void saving_free(gpointer data)
{
    cs_report_free(((Saving *)data)->report);
    g_free(((Saving *)data)->path);
    g_free(data);
}

static void save_as(gpointer owner, const char *path)
{
    static const CsTaskKind kind = {save, saved, .free_data = saving_free};
    CsQualityPage *self = owner;
    if (!self->report) {
        cs_desk_tell(self->desk, CS_NOTICE_ERROR, _("The report is not ready. Save it again."));
        return;
    }
    const Saving saving = {cs_shape_copy(&cs_report_shape, self->report), g_strdup(path)};
    cs_task_start(self->desk, &kind, self, g_memdup2(&saving, sizeof saving));
}

static void on_save(CsQualityPage *self)
{
    cs_choose_file(self, _("Save the report"), GTK_FILE_CHOOSER_ACTION_SAVE, "quality.html",
                   save_as);
}

static void on_setup_changed(CsQualityPage *self)
{
    const CsSetup *setup = self->desk->setup;
    GtkComboBoxText *combo = GTK_COMBO_BOX_TEXT(self->report_profile);
    gtk_widget_set_visible(self->whole_plant, setup->mirror != NULL);
    gtk_combo_box_text_remove_all(combo);
    gtk_combo_box_text_append(combo, "", _("Any"));
    for (guint i = 0; i < setup->profiles->len; i++) {
        const char *name = ((const CsProfileChoice *)setup->profiles->pdata[i])->name;
        gtk_combo_box_text_append(combo, name, name);
    }
    gtk_combo_box_set_active(GTK_COMBO_BOX(combo), 0);
    gtk_combo_box_set_active(GTK_COMBO_BOX(self->report_runs),
                             setup->bench && setup->bench->simulated);
}

GtkWidget *cs_quality_page_new(CsDesk *desk)
{
    CsQualityPage *self = g_object_new(CS_TYPE_QUALITY_PAGE, NULL);
    self->desk = desk;
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
    cs_desk_watch(desk, "records-changed", G_CALLBACK(refresh), self);
    return GTK_WIDGET(self);
}

static void cs_quality_page_finalize(GObject *object)
{
    cs_report_free(CS_QUALITY_PAGE(object)->report);
    G_OBJECT_CLASS(cs_quality_page_parent_class)->finalize(object);
}

static void cs_quality_page_class_init(CsQualityPageClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_quality_page_finalize;
    g_type_ensure(CS_TYPE_REPORT_VIEW);
    CS_TEMPLATE("quality/quality-page.ui");
    CS_CHILD(CsQualityPage, report_from);
    CS_CHILD(CsQualityPage, report_to);
    CS_CHILD(CsQualityPage, report_profile);
    CS_CHILD(CsQualityPage, report_operator);
    CS_CHILD(CsQualityPage, report_runs);
    CS_CHILD(CsQualityPage, whole_plant);
    CS_CHILD(CsQualityPage, save_report);
    CS_CHILD(CsQualityPage, report_view);
    CS_HANDLER(on_map);
    CS_HANDLER(refresh);
    CS_HANDLER(on_save);
}

static void cs_quality_page_init(CsQualityPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GDateTime) start = g_date_time_add_days(now, -DAYS_AT_FIRST);
    g_autofree char *day = g_date_time_format(start, "%F");
    gtk_entry_set_text(GTK_ENTRY(self->report_from), day);
    gtk_combo_box_text_append_text(GTK_COMBO_BOX_TEXT(self->report_runs), _("Real runs"));
    gtk_combo_box_text_append_text(GTK_COMBO_BOX_TEXT(self->report_runs), _("Simulated runs"));
}
