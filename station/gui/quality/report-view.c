#include "station/gui/quality/report-view.h"

#include "station/gui/quality/chart-view.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/quality/tables.h"

/* The font sizes that a table's columns of text share. */
#define TEXT_WIDTH 24

struct _CsReportView {
    GtkBox parent;
    GtkWidget *scope, *headlines, *findings, *topics, *caption, *tables, *chart;
    GtkWidget *rows[CS_TABLE_COUNT];
    const CsReport *report;
    CsTableKind topic;
};

G_DEFINE_TYPE(CsReportView, cs_report_view, GTK_TYPE_BOX)

static void show_chart(CsReportView *self)
{
    if (gtk_widget_in_destruction(GTK_WIDGET(self)))
        return;
    g_autofree char *row = cs_table_selected_key(self->rows[CS_TABLE_CHARTS]);
    gboolean wanted = row && self->report && self->topic == CS_TABLE_CHARTS;
    cs_chart_view_show(CS_CHART_VIEW(self->chart),
                       wanted ? self->report->charts->pdata[g_ascii_strtoull(row, NULL, 10)]
                              : NULL);
}

static void show_topic(CsReportView *self)
{
    g_autoptr(CsReportTable) table = cs_report_table(NULL, self->topic);
    cs_label_set(self->caption, table->caption);
    gtk_stack_set_visible_child(GTK_STACK(self->tables),
                                gtk_widget_get_parent(self->rows[self->topic]));
    show_chart(self);
}

static void on_topic(CsReportView *self, GtkWidget *button)
{
    if (!gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(button)))
        return;
    self->topic = GPOINTER_TO_INT(g_object_get_data(G_OBJECT(button), "topic"));
    show_topic(self);
}

static void fill_table(CsReportView *self, CsTableKind kind)
{
    g_autoptr(CsReportTable) table = cs_report_table(self->report, kind);
    int first_marked = -1;
    for (guint i = 0; i < table->rows->len; i++) {
        const CsReportRow *row = table->rows->pdata[i];
        g_autofree char *key = g_strdup_printf("%u", i);
        cs_table_add(self->rows[kind], key, row->marked, (const char *const *)row->cells);
        if (row->marked && first_marked < 0)
            first_marked = (int)i;
    }
    if (kind == CS_TABLE_CHARTS && table->rows->len > 0)
        cs_table_select(self->rows[kind], MAX(first_marked, 0));
}

static void add_label(GtkWidget *box, const char *text, const char *style)
{
    GtkWidget *label = cs_label_new(text, style);
    /* The text wraps in the card's width, and never sets it. */
    gtk_label_set_max_width_chars(GTK_LABEL(label), 1);
    gtk_container_add(GTK_CONTAINER(box), label);
}

static void fill_summary(CsReportView *self, const CsReport *report)
{
    for (guint i = 0; i < report->notes->len; i++)
        add_label(self->findings, report->notes->pdata[i], "caption");
    for (guint i = 0; i < report->warnings->len; i++)
        add_label(self->findings, ((const CsReportWarning *)report->warnings->pdata[i])->text,
                  "due");
    if (report->records > 0 && report->warnings->len == 0)
        add_label(self->findings, _("No warnings."), NULL);
    for (guint i = 0; report->records > 0 && i < CS_HEADLINE_COUNT; i++) {
        CsHeadline line = cs_report_headline(report, i);
        GtkWidget *box = g_object_new(GTK_TYPE_BOX, "visible", TRUE, "orientation",
                                      GTK_ORIENTATION_VERTICAL, NULL);
        add_label(box, line.title, "caption");
        add_label(box, line.value, "figure");
        add_label(box, line.detail, "caption");
        gtk_grid_attach(GTK_GRID(self->headlines), box, (int)i % 2, (int)i / 2, 1, 1);
    }
}

void cs_report_view_show(CsReportView *self, const CsReport *report, const char *message)
{
    self->report = NULL;
    cs_container_clear(self->headlines);
    cs_container_clear(self->findings);
    for (CsTableKind kind = 0; kind < CS_TABLE_COUNT; kind++)
        cs_table_clear(self->rows[kind]);
    self->report = report;
    g_autofree char *scope = report ? cs_report_scope(report) : g_strdup(message);
    cs_label_set(self->scope, scope);
    if (report)
        fill_summary(self, report);
    for (CsTableKind kind = 0; kind < CS_TABLE_COUNT; kind++)
        fill_table(self, kind);
    show_topic(self);
}

static GtkWidget *new_table(const CsReportTable *table)
{
    GtkWidget *view = g_object_new(GTK_TYPE_TREE_VIEW, "visible", TRUE, NULL);
    cs_widget_describe(view, table->title);
    cs_table_set_up(view, table->headings);
    for (guint i = 0; table->headings[i]; i++) {
        GtkTreeViewColumn *column = gtk_tree_view_get_column(GTK_TREE_VIEW(view), (int)i);
        g_autoptr(GList) cells = gtk_cell_layout_get_cells(GTK_CELL_LAYOUT(column));
        if (i < table->text_columns) {
            cs_table_wrap_column(view, (int)i, (int)(TEXT_WIDTH / table->text_columns));
        } else {
            gtk_tree_view_column_set_alignment(column, 1);
            gtk_cell_renderer_set_alignment(cells->data, 1, 0.5F);
        }
    }
    return view;
}

static GtkWidget *add_topic(CsReportView *self, CsTableKind kind, GtkWidget *group)
{
    g_autoptr(CsReportTable) table = cs_report_table(NULL, kind);
    GtkWidget *scroller = g_object_new(GTK_TYPE_SCROLLED_WINDOW, "visible", TRUE,
                                       "hscrollbar-policy", GTK_POLICY_NEVER, NULL);
    gtk_container_add(GTK_CONTAINER(scroller), self->rows[kind] = new_table(table));
    gtk_container_add(GTK_CONTAINER(self->tables), scroller);
    GtkWidget *button =
        g_object_new(GTK_TYPE_RADIO_BUTTON, "visible", TRUE, "label", table->title,
                     "draw-indicator", FALSE, "hexpand", TRUE, "group", group, NULL);
    g_object_set_data(G_OBJECT(button), "topic", GINT_TO_POINTER(kind));
    g_signal_connect_swapped(button, "toggled", G_CALLBACK(on_topic), self);
    gtk_container_add(GTK_CONTAINER(self->topics), button);
    return button;
}

static void cs_report_view_class_init(CsReportViewClass *klass)
{
    g_type_ensure(CS_TYPE_CHART_VIEW);
    CS_TEMPLATE("quality/report-view.ui");
    CS_CHILD(CsReportView, scope);
    CS_CHILD(CsReportView, headlines);
    CS_CHILD(CsReportView, findings);
    CS_CHILD(CsReportView, topics);
    CS_CHILD(CsReportView, caption);
    CS_CHILD(CsReportView, tables);
    CS_CHILD(CsReportView, chart);
}

static void cs_report_view_init(CsReportView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    GtkWidget *group = NULL;
    for (CsTableKind kind = 0; kind < CS_TABLE_COUNT; kind++)
        group = add_topic(self, kind, group);
    g_signal_connect_swapped(
        gtk_tree_view_get_selection(GTK_TREE_VIEW(self->rows[CS_TABLE_CHARTS])), "changed",
        G_CALLBACK(show_chart), self);
}
