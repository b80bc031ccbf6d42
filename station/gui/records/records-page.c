#include "station/gui/records/records-page.h"

#include "station/gui/model/scan.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/records/record-view.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/records/search.h"

#define PAGE_ROWS 100

struct _CsRecordsPage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *filter_serial, *filter_from, *filter_to, *filter_profile, *filter_operator;
    GtkWidget *filter_verdict, *whole_plant, *rows, *found, *older, *view;
    gboolean searching;
    gboolean stale;      /* the rows are not those of the present filter and records */
    gboolean from_plant; /* the rows are the mirror's */
    gint64 oldest;
    guint count;
};

G_DEFINE_TYPE(CsRecordsPage, cs_records_page, GTK_TYPE_BOX)

typedef struct {
    CsFilter filter; /* which owns its texts */
    gint64 before;
    gboolean from_plant;
    GPtrArray *rows;
    char *warning;
} Query;

static gboolean run_query(CsTask *task, GError **error)
{
    Query *query = task->data;
    CsDatabase *database = query->from_plant ? task->setup->mirror : task->setup->reader;
    /* Older rows come from where the first ones did. */
    if (query->from_plant && query->before == CS_SEARCH_NEWEST &&
        !cs_setup_read_plant(task->setup, task->stop, &query->warning)) {
        query->from_plant = FALSE;
        database = task->setup->reader;
    }
    /* One more than is shown tells whether there are older ones. */
    query->rows = cs_search_records(database, &query->filter, query->before, PAGE_ROWS + 1, error);
    return query->rows != NULL;
}

static void query_free(gpointer data)
{
    Query *query = data;
    const CsFilter *filter = &query->filter;
    const char *texts[] = {filter->serial,  filter->from,          filter->to,
                           filter->profile, filter->operator_name, filter->verdict};
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free((gpointer)texts[i]);
    g_clear_pointer(&query->rows, g_ptr_array_unref);
    g_free(query->warning);
    g_free(query);
}

static void add_row(CsRecordsPage *self, const CsRecordRow *row)
{
    g_autofree char *time = cs_time_text(row->finished);
    g_autofree char *verdict = cs_verdict_text(row->verdict);
    g_autofree char *job = g_strjoin("\n", cs_job_word(row->job), row->profile, NULL);
    g_autofree char *when = g_strjoin("\n", time, row->simulated ? _("simulated") : NULL, NULL);
    cs_table_add(self->rows, row->id, row->verdict == CS_VERDICT_FAIL,
                 (const char *[]){when, cs_or_dash(row->serial), job,
                                  cs_or_dash(row->operator_name), verdict});
    self->oldest = row->entry;
    self->count++;
}

static void show_rows(CsRecordsPage *self, const Query *query, const GError *error)
{
    gboolean first_page = query->before == CS_SEARCH_NEWEST;
    guint count = query->rows ? query->rows->len : 0;
    if (first_page) {
        cs_table_clear(self->rows);
        self->count = 0;
        self->from_plant = query->from_plant;
    }
    for (guint i = 0; i < MIN(count, PAGE_ROWS); i++)
        add_row(self, query->rows->pdata[i]);
    if (first_page && count > 0)
        cs_table_select(self->rows, 0);
    gtk_widget_set_visible(self->older, count > PAGE_ROWS);
    cs_widget_set_class(self->found, "due", error || query->warning);
    if (error || query->warning)
        cs_label_set(self->found, error ? error->message : query->warning);
    else
        cs_label_printf(self->found,
                        count > PAGE_ROWS ? _("The newest %u are shown.") : _("Found: %u"),
                        self->count);
}

static void search(CsRecordsPage *self);

static void on_query_done(CsTask *task)
{
    CsRecordsPage *self = task->owner;
    self->searching = FALSE;
    if (self->stale)
        search(self);
    else
        show_rows(self, task->data, task->error);
}

static void start_query(CsRecordsPage *self, gint64 before)
{
    static const CsTaskKind kind = {run_query, on_query_done, .free_data = query_free};
    const Query query = {
        .filter.serial = cs_entry_dup(self->filter_serial),
        .filter.from = cs_entry_dup(self->filter_from),
        .filter.to = cs_entry_dup(self->filter_to),
        .filter.profile =
            g_strdup(gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->filter_profile))),
        .filter.operator_name = cs_entry_dup(self->filter_operator),
        .filter.verdict =
            g_strdup(gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->filter_verdict))),
        .before = before,
        .from_plant = self->desk->setup->mirror &&
                      (before == CS_SEARCH_NEWEST
                           ? gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->whole_plant))
                           : self->from_plant),
    };
    self->searching = TRUE;
    cs_task_start(self->desk, &kind, self, g_memdup2(&query, sizeof query));
}

/* One query at a time, however fast the filter changes, and none while the page is hidden. */
static void search(CsRecordsPage *self)
{
    self->stale = self->searching || !gtk_widget_get_mapped(GTK_WIDGET(self));
    if (!self->stale)
        start_query(self, CS_SEARCH_NEWEST);
}

static void on_map(CsRecordsPage *self)
{
    cs_widget_focus_soon(self->filter_serial);
    search(self);
}

/* The next scan replaces this one. */
static void on_serial_scanned(CsRecordsPage *self)
{
    g_autofree char *serial = cs_entry_dup(self->filter_serial);
    g_autoptr(GError) error = NULL;
    if (serial && !cs_scan_check_serial(serial, &error))
        cs_desk_report(self->desk, error);
    gtk_editable_select_region(GTK_EDITABLE(self->filter_serial), 0, -1);
}

static void on_older(CsRecordsPage *self)
{
    if (!self->searching && gtk_widget_get_visible(self->older))
        start_query(self, self->oldest);
}

static void on_edge(CsRecordsPage *self, GtkPositionType edge)
{
    if (edge == GTK_POS_BOTTOM)
        on_older(self);
}

static void on_selected(CsRecordsPage *self)
{
    if (gtk_widget_in_destruction(GTK_WIDGET(self)))
        return;
    g_autofree char *id = cs_table_selected_key(self->rows);
    cs_record_view_show(CS_RECORD_VIEW(self->view), self->desk, id, self->from_plant);
}

static void on_setup_changed(CsRecordsPage *self)
{
    GtkComboBoxText *combo = GTK_COMBO_BOX_TEXT(self->filter_profile);
    const GPtrArray *profiles = self->desk->setup->profiles;
    gtk_widget_set_visible(self->whole_plant, self->desk->setup->mirror != NULL);
    gtk_combo_box_text_remove_all(combo);
    gtk_combo_box_text_append(combo, "", _("Any"));
    for (guint i = 0; i < profiles->len; i++) {
        const char *name = ((const CsProfileChoice *)profiles->pdata[i])->name;
        gtk_combo_box_text_append(combo, name, name);
    }
    gtk_combo_box_set_active(GTK_COMBO_BOX(combo), 0);
}

GtkWidget *cs_records_page_new(CsDesk *desk)
{
    CsRecordsPage *self = g_object_new(CS_TYPE_RECORDS_PAGE, NULL);
    self->desk = desk;
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
    cs_desk_watch(desk, "records-changed", G_CALLBACK(search), self);
    return GTK_WIDGET(self);
}

static void cs_records_page_class_init(CsRecordsPageClass *klass)
{
    g_type_ensure(CS_TYPE_RECORD_VIEW);
    CS_TEMPLATE("records/records-page.ui");
    CS_CHILD(CsRecordsPage, filter_serial);
    CS_CHILD(CsRecordsPage, filter_from);
    CS_CHILD(CsRecordsPage, filter_to);
    CS_CHILD(CsRecordsPage, filter_profile);
    CS_CHILD(CsRecordsPage, filter_operator);
    CS_CHILD(CsRecordsPage, filter_verdict);
    CS_CHILD(CsRecordsPage, whole_plant);
    CS_CHILD(CsRecordsPage, rows);
    CS_CHILD(CsRecordsPage, found);
    CS_CHILD(CsRecordsPage, older);
    CS_CHILD(CsRecordsPage, view);
    CS_HANDLER(on_map);
    CS_HANDLER(search);
    CS_HANDLER(on_serial_scanned);
    CS_HANDLER(on_edge);
    CS_HANDLER(on_older);
}

static void cs_records_page_init(CsRecordsPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_table_set_up(self->rows, (const char *[]){_("Finished"), _("Serial number"), _("Job"),
                                                 _("Operator"), _("Verdict"), NULL});
    cs_table_wrap_column(self->rows, 1, 10);
    cs_table_wrap_column(self->rows, 2, 9);
    cs_table_wrap_column(self->rows, 3, 9);
    g_signal_connect_swapped(gtk_tree_view_get_selection(GTK_TREE_VIEW(self->rows)), "changed",
                             G_CALLBACK(on_selected), self);
    GtkComboBoxText *verdicts = GTK_COMBO_BOX_TEXT(self->filter_verdict);
    gtk_combo_box_text_append(verdicts, "", _("Any"));
    for (int verdict = CS_VERDICT_PASS; verdict >= CS_VERDICT_ABORTED; verdict--)
        gtk_combo_box_text_append(verdicts, cs_verdict_names[verdict], cs_verdict_word(verdict));
    gtk_combo_box_set_active(GTK_COMBO_BOX(verdicts), 0);
}
