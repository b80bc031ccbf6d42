#include "station/gui/orders/import-view.h"

#include "station/folder/plant-access.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"

#define LINES_SHOWN 50
#define ARTICLES_SHOWN 30

/* One reading of the file. What is imported is the one that was shown. */
typedef struct {
    char *path;
    char *encoding;
    char *sheet;
    CsMapping *mapping;
    gboolean mapped;      /* the user has changed the mapping */
    GPtrArray *encodings; /* these four hold text */
    GPtrArray *sheets;
    GPtrArray *headings;
    GPtrArray *articles; /* that were unknown in this reading or an earlier one */
    CsOrderList *list;
    gboolean replace;
} Reading;

struct _CsImportView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *list_notes, *list_mapping, *list_preview, *replace_started;
    GtkWidget *import_list;
    Reading *reading; /* a task has it while the view is insensitive */
};

G_DEFINE_TYPE(CsImportView, cs_import_view, GTK_TYPE_BOX)

static void reading_free(Reading *reading)
{
    g_free(reading->path);
    g_free(reading->encoding);
    g_free(reading->sheet);
    cs_mapping_free(reading->mapping);
    g_ptr_array_unref(reading->encodings);
    g_ptr_array_unref(reading->sheets);
    g_ptr_array_unref(reading->headings);
    g_ptr_array_unref(reading->articles);
    g_clear_pointer(&reading->list, cs_order_list_free);
    g_free(reading);
}

static void start(CsImportView *self, const CsTaskKind *kind)
{
    cs_desk_hush(self->desk);
    gtk_widget_set_sensitive(GTK_WIDGET(self), FALSE);
    cs_task_start(self->desk, kind, self, self->reading);
}

static gboolean read_list(CsTask *task, GError **error)
{
    Reading *reading = task->data;
    const char *data_dir = task->setup->station->data_dir;
    g_ptr_array_set_size(reading->encodings, 0);
    g_ptr_array_set_size(reading->sheets, 0);
    g_ptr_array_set_size(reading->headings, 0);
    g_clear_pointer(&reading->list, cs_order_list_free);
    if (!reading->mapping && !(reading->mapping = cs_mapping_load(data_dir, error)))
        return FALSE;
    const CsListOptions options = {reading->encoding, reading->sheet,     reading->mapping,
                                   data_dir,          reading->encodings, reading->sheets,
                                   reading->headings, reading->articles};
    return (reading->list = cs_order_list_load(reading->path, &options, error)) != NULL;
}

static void show(CsTask *task);
static const CsTaskKind reading_kind = {read_list, show};

static void on_mapped(GtkComboBox *combo, CsImportView *self)
{
    Reading *reading = self->reading;
    GPtrArray *pairs = g_object_get_data(G_OBJECT(combo), "pairs");
    const char *chosen = gtk_combo_box_get_active_id(combo);
    if (!chosen)
        return;
    if (pairs) {
        cs_mapping_set(pairs, g_object_get_data(G_OBJECT(combo), "from"), chosen);
        reading->mapped = TRUE;
    } else {
        /* Only text has a code page, and only a workbook has sheets. */
        char **choice = reading->encodings->len > 0 ? &reading->encoding : &reading->sheet;
        g_free(*choice);
        *choice = g_strdup(chosen);
    }
    start(self, &reading_kind);
}

/* A row that maps `from` to one of `names` in `pairs`; with NULL, one that chooses the sheet or the
 * encoding. */
static void add_choice(CsImportView *self, const char *from, const GPtrArray *names,
                       const char *chosen, GPtrArray *pairs)
{
    GtkWidget *label = cs_label_new(from, NULL);
    GtkComboBoxText *combo = GTK_COMBO_BOX_TEXT(gtk_combo_box_text_new());
    g_autofree char *id = g_strconcat("map.", from, NULL);
    if (pairs)
        gtk_combo_box_text_append(combo, CS_MAPPING_NOTHING, _("Pass over"));
    for (guint i = 0; i < names->len; i++)
        gtk_combo_box_text_append(combo, names->pdata[i], names->pdata[i]);
    gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), chosen);
    g_object_set_data(G_OBJECT(combo), "pairs", pairs);
    g_object_set_data_full(G_OBJECT(combo), "from", g_strdup(from), g_free);
    g_signal_connect(combo, "changed", G_CALLBACK(on_mapped), self);
    /* Scrolling the page must not change what a column means. */
    g_signal_connect(combo, "scroll-event", G_CALLBACK(gtk_true), NULL);
    gtk_buildable_set_name(GTK_BUILDABLE(combo), id);
    cs_widget_describe(combo, from);
    gtk_widget_set_hexpand(label, TRUE);
    gtk_widget_show(GTK_WIDGET(combo));
    GtkGrid *grid = GTK_GRID(self->list_mapping);
    gtk_grid_attach_next_to(grid, label, NULL, GTK_POS_BOTTOM, 1, 1);
    gtk_grid_attach_next_to(grid, GTK_WIDGET(combo), label, GTK_POS_RIGHT, 1, 1);
}

static void show_mapping(CsImportView *self, const Reading *reading)
{
    g_autoptr(GPtrArray) columns = cs_columns_known();
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    g_autoptr(GPtrArray) profiles = g_ptr_array_new();
    for (guint i = 0; i < columns->len; i++)
        g_ptr_array_add(names, ((CsColumn *)columns->pdata[i])->name);
    for (guint i = 0; i < self->desk->setup->profiles->len; i++)
        g_ptr_array_add(profiles, ((CsProfileChoice *)self->desk->setup->profiles->pdata[i])->name);
    if (reading->encodings->len > 0)
        add_choice(self, _("Encoding"), reading->encodings, reading->encoding, NULL);
    if (reading->sheets->len > 1)
        add_choice(self, _("Sheet"), reading->sheets, reading->sheet, NULL);
    for (guint i = 0; i < reading->headings->len; i++) {
        const char *heading = reading->headings->pdata[i];
        const CsColumn *column = cs_columns_headed(columns, reading->mapping, heading);
        if (*heading)
            add_choice(self, heading, names,
                       column ? column->name : cs_mapping_find(reading->mapping->columns, heading),
                       reading->mapping->columns);
    }
    guint unknown = 0;
    for (guint i = 0; i < reading->articles->len && unknown < ARTICLES_SHOWN; i++) {
        const char *article = reading->articles->pdata[i];
        const char *profile = cs_mapping_find(reading->mapping->articles, article);
        add_choice(self, article, profiles, profile, reading->mapping->articles);
        unknown += !profile;
    }
}

static void show_line(GtkWidget *table, const CsOrder *order)
{
    g_autofree char *who = g_strjoin("\n", order->number, order->customer, NULL);
    g_autoptr(GString) what = g_string_new(NULL);
    g_autoptr(json_object) json = cs_shape_write(&cs_order_shape, order);
    json_object *settings = json_object_object_get(json, "settings");
    const GPtrArray *serials = order->serials;
    g_string_printf(what, "%d × %s", order->quantity, order->profile);
    if (serials->len > 0)
        g_string_append_printf(what, "\n%s", (const char *)serials->pdata[0]);
    if (serials->len > 1)
        g_string_append_printf(what, " … %s", (const char *)serials->pdata[serials->len - 1]);
    if (settings) {
        json_object_object_foreach(settings, key, value)
        {
            if (value)
                g_string_append_printf(what, "\n%s: %s", key, json_object_get_string(value));
        }
    }
    cs_table_add(table, NULL, FALSE, (const char *[]){who, what->str});
}

static void show_notes(CsImportView *self, const char *text)
{
    g_autofree char *plain = cs_without_flags(text);
    cs_label_set(self->list_notes, plain);
}

static void reset(CsImportView *self, const char *text)
{
    gboolean readable = self->reading && self->reading->list;
    show_notes(self, text);
    cs_container_clear(self->list_mapping);
    cs_table_clear(self->list_preview);
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->replace_started), FALSE);
    gtk_widget_set_visible(self->list_preview, readable);
    gtk_widget_set_visible(self->replace_started, readable);
    gtk_widget_set_sensitive(self->import_list, readable);
    gtk_widget_set_sensitive(GTK_WIDGET(self), TRUE);
}

static void show(CsTask *task)
{
    CsImportView *self = task->owner;
    const Reading *reading = task->data;
    const CsOrderList *list = reading->list;
    g_autoptr(GString) text = g_string_new(list ? NULL : task->error->message);
    if (list)
        g_string_printf(text, _("Order lines: %u. The first are shown below."), list->lines->len);
    for (guint i = 0; list && i < list->notes->len; i++)
        g_string_append_printf(text, "\n%s", (const char *)list->notes->pdata[i]);
    reset(self, text->str);
    show_mapping(self, reading);
    for (guint i = 0; list && i < MIN(list->lines->len, LINES_SHOWN); i++)
        show_line(self->list_preview, ((CsOrderLine *)list->lines->pdata[i])->order);
}

static void on_chosen(gpointer owner, const char *path)
{
    CsImportView *self = owner;
    if (!gtk_widget_get_sensitive(owner))
        return;
    const Reading reading = {g_strdup(path), .encodings = g_ptr_array_new_with_free_func(g_free),
                             .sheets = g_ptr_array_new_with_free_func(g_free),
                             .headings = g_ptr_array_new_with_free_func(g_free),
                             .articles = g_ptr_array_new_with_free_func(g_free)};
    g_clear_pointer(&self->reading, reading_free);
    self->reading = g_memdup2(&reading, sizeof reading);
    start(self, &reading_kind);
}

static void on_choose_list(CsImportView *self)
{
    cs_choose_file(self, _("Import a list"), GTK_FILE_CHOOSER_ACTION_OPEN, NULL, on_chosen);
}

static gboolean import(CsTask *task, GError **error)
{
    Reading *reading = task->data;
    g_ptr_array_set_size(reading->list->notes, 0);
    g_autoptr(GPtrArray) changes = cs_station_import_orders(
        task->setup->station, reading->list, reading->mapped ? reading->mapping : NULL,
        reading->replace, error);
    return changes != NULL;
}

static void on_imported(CsTask *task)
{
    CsImportView *self = task->owner;
    gtk_widget_set_sensitive(GTK_WIDGET(self), TRUE);
    if (task->error) {
        show_notes(self, task->error->message);
        return;
    }
    const GPtrArray *notes = self->reading->list->notes;
    if (notes->len > 0)
        cs_desk_tell(task->desk, CS_NOTICE_WARNING, "%s", (const char *)notes->pdata[0]);
    g_clear_pointer(&self->reading, reading_free);
    reset(self, _("The list is imported."));
    g_signal_emit_by_name(task->desk, "records-changed");
}

static void on_import_list(CsImportView *self)
{
    static const CsTaskKind kind = {import, on_imported};
    self->reading->replace = gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->replace_started));
    start(self, &kind);
}

void cs_import_view_attach(CsImportView *self, CsDesk *desk)
{
    self->desk = desk;
}

static void cs_import_view_finalize(GObject *object)
{
    g_clear_pointer(&CS_IMPORT_VIEW(object)->reading, reading_free);
    G_OBJECT_CLASS(cs_import_view_parent_class)->finalize(object);
}

static void cs_import_view_class_init(CsImportViewClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_import_view_finalize;
    CS_TEMPLATE("orders/import-view.ui");
    CS_CHILD(CsImportView, list_notes);
    CS_CHILD(CsImportView, list_mapping);
    CS_CHILD(CsImportView, list_preview);
    CS_CHILD(CsImportView, replace_started);
    CS_CHILD(CsImportView, import_list);
    CS_HANDLER(on_choose_list);
    CS_HANDLER(on_import_list);
}

static void cs_import_view_init(CsImportView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_table_set_up(self->list_preview,
                    (const char *[]){_("Order"), _("What was understood"), NULL});
    cs_table_wrap_column(self->list_preview, 0, 13);
    cs_table_wrap_column(self->list_preview, 1, 15);
}
