#include "station/gui/bench/bench-page.h"

#include "fixtures/bench/ports.h"
#include "station/gui/bench/checks-view.h"
#include "station/gui/bench/form.h"
#include "station/gui/model/task.h"
#include "station/gui/widgets/support.h"

struct _CsBenchPage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *sections, *files, *editor, *form_holder, *file_name, *revert, *save, *checks;
    CsDraft *draft; /* NULL until it has been loaded */
    const CsTask *loading;
    CsFormContext context;
};

G_DEFINE_TYPE(CsBenchPage, cs_bench_page, GTK_TYPE_BOX)

typedef struct {
    const char *name;
    const char *title;
    const char *keys[5]; /* of the bench file */
} Section;

/* The first takes the keys that no other names, and the last shows the settings. */
static const Section sections[] = {
    {"general", N_("General")},
    {"source", N_("Source"), {"source"}},
    {"slots", N_("Slots"), {"slots"}},
    {"output_meter", N_("Output meter"), {"output_meter"}},
    {"reference_meter", N_("Reference meter"), {"reference_meter"}},
    {"accessories",
     N_("Accessories"),
     {"coil", "amplifier", "reference_module", "extra_uncertainties"}},
    {"fixture", N_("Fixture"), {"interlock", "ambient_sensor", "plc", "relay_boards"}},
    {"laboratory", N_("Laboratory")},
};

static gboolean is_in_section(const char *key, gconstpointer section)
{
    /* Only the virtual bench says that a bench is simulated, and nobody unsays it here. */
    if (g_str_equal(key, "simulated") || g_str_equal(key, "control"))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(sections); i++) {
        if (g_strv_contains(sections[i].keys, key))
            return section == &sections[i];
    }
    return section == &sections[0];
}

static void update(CsBenchPage *self)
{
    const CsDraft *draft = self->draft;
    gboolean idle = cs_desk_is_idle(self->desk) && !self->loading;
    gboolean changed =
        idle && draft &&
        (cs_draft_file_changed(&draft->bench) || cs_draft_file_changed(&draft->settings));
    gboolean another = draft && self->desk->setup->bench_path &&
                       !g_str_equal(draft->bench.path, self->desk->setup->bench_path);
    gtk_widget_set_sensitive(self->editor, idle);
    gtk_widget_set_sensitive(self->files, idle && !changed);
    gtk_widget_set_sensitive(self->save, changed);
    gtk_widget_set_sensitive(self->revert, changed || another);
}

static void show_section(CsBenchPage *self)
{
    if (!self->draft || gtk_widget_in_destruction(GTK_WIDGET(self)))
        return;
    GtkListBoxRow *row = gtk_list_box_get_selected_row(GTK_LIST_BOX(self->sections));
    gsize index = row ? gtk_list_box_row_get_index(row) : 0;
    gboolean settings = index == G_N_ELEMENTS(sections) - 1;
    const CsDraftFile *file = settings ? &self->draft->settings : &self->draft->bench;
    g_autofree char *name = g_filename_display_basename(file->path);
    cs_label_set(self->file_name, name);
    cs_container_clear(self->form_holder);
    GtkWidget *form = NULL;
    if (!file->json)
        form = cs_label_new(_("This file cannot be read. Correct it in a text editor, or open "
                              "another bench."),
                            "due");
    else if (settings)
        form = cs_form_new(&self->context, &cs_settings_shape, file->json, NULL, NULL);
    else
        form = cs_form_new(&self->context, &cs_bench_shape, file->json, is_in_section,
                           &sections[index]);
    gtk_container_add(GTK_CONTAINER(self->form_holder), form);
}

typedef struct {
    gboolean new_bench;
    CsDraft *draft;
} Loading;

static gboolean load_draft(CsTask *task, GError **error)
{
    Loading *loading = task->data;
    loading->draft = cs_draft_load(task->setup, loading->new_bench);
    return TRUE;
}

static void on_draft_loaded(CsTask *task)
{
    CsBenchPage *self = task->owner;
    CsDraft *draft = ((Loading *)task->data)->draft;
    if (self->loading != task) {
        cs_draft_free(draft);
        return;
    }
    cs_draft_free(self->draft);
    self->draft = draft;
    self->loading = NULL;
    self->context.instruments = draft->instruments;
    show_section(self);
}

static void start_draft(CsBenchPage *self, gboolean new_bench)
{
    static const CsTaskKind kind = {load_draft, on_draft_loaded, .free_data = g_free};
    self->loading =
        cs_task_start(self->desk, &kind, self, g_memdup2(&(Loading){new_bench}, sizeof(Loading)));
    update(self);
}

static void on_revert(CsBenchPage *self)
{
    start_draft(self, FALSE);
}

static void on_new(CsBenchPage *self)
{
    GtkListBox *list = GTK_LIST_BOX(self->sections);
    gtk_list_box_select_row(list, gtk_list_box_get_row_at_index(list, 0));
    start_draft(self, TRUE);
}

static gboolean find_ports(CsTask *task, GError **error)
{
    task->data = cs_ports_list();
    return TRUE;
}

static void on_ports_found(CsTask *task)
{
    GtkListStore *store = ((CsBenchPage *)task->owner)->context.ports;
    const GPtrArray *ports = task->data;
    gtk_list_store_clear(store);
    for (guint i = 0; i < ports->len; i++) {
        const CsPortChoice *port = ports->pdata[i];
        gtk_list_store_insert_with_values(store, NULL, -1, 0, port->link, 1, port->description, -1);
    }
}

/* Whenever the page or a section appears, so that an adapter just plugged in is there. */
static void list_ports(CsBenchPage *self)
{
    static const CsTaskKind kind = {find_ports, on_ports_found,
                                    .free_data = (GDestroyNotify)g_ptr_array_unref};
    cs_task_start(self->desk, &kind, self, NULL);
}

typedef struct {
    char *bench_path;
    CsDraftChanges *changes; /* NULL to open a bench as it is */
    CsSetup *setup;
} Reopening;

static gboolean reopen(CsTask *task, GError **error)
{
    Reopening *reopening = task->data;
    const CsStation *station = task->setup->station;
    if (reopening->changes &&
        !cs_draft_save(reopening->changes, station, task->operator_name, error))
        return FALSE;
    reopening->setup = cs_setup_open(station->data_dir, reopening->bench_path, error);
    return reopening->setup != NULL;
}

static void on_reopened(CsTask *task)
{
    Reopening *reopening = task->data;
    if (!cs_desk_report(task->desk, task->error))
        return;
    cs_desk_hush(task->desk);
    cs_desk_set_setup(task->desk, reopening->setup);
}

static void reopening_free(gpointer data)
{
    Reopening *reopening = data;
    g_clear_pointer(&reopening->changes, cs_draft_changes_free);
    g_free(reopening->bench_path);
    g_free(reopening);
}

static void start_reopening(CsBenchPage *self, const char *bench_path, CsDraftChanges *changes)
{
    static const CsTaskKind kind = {reopen, on_reopened, NULL, reopening_free, TRUE};
    const Reopening reopening = {g_strdup(bench_path), changes};
    cs_task_start(self->desk, &kind, self, g_memdup2(&reopening, sizeof reopening));
}

static void on_save(CsBenchPage *self)
{
    CsDraftChanges *changes = cs_draft_changes(self->draft);
    start_reopening(self, changes->bench ? changes->bench_path : self->desk->setup->bench_path,
                    changes);
}

static void open_bench(gpointer data, const char *path)
{
    CsBenchPage *self = data;
    if (cs_desk_is_idle(self->desk))
        start_reopening(self, path, NULL);
}

static void on_open(CsBenchPage *self)
{
    cs_choose_file(self, _("Open a bench file"), GTK_FILE_CHOOSER_ACTION_OPEN, "*.json",
                   open_bench);
}

static void test(gpointer data, const char *subject)
{
    CsBenchPage *self = data;
    if (self->draft)
        cs_checks_view_test(CS_CHECKS_VIEW(self->checks), &self->draft->bench, subject);
}

static void on_test_all(CsBenchPage *self)
{
    test(self, NULL);
}

static void on_edited(gpointer self)
{
    update(self);
}

GtkWidget *cs_bench_page_new(CsDesk *desk)
{
    CsBenchPage *self = g_object_new(CS_TYPE_BENCH_PAGE, NULL);
    self->desk = desk;
    g_signal_connect_swapped(self->sections, "row-activated", G_CALLBACK(list_ports), self);
    cs_checks_view_attach(CS_CHECKS_VIEW(self->checks), desk);
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_revert), self);
    return GTK_WIDGET(self);
}

static void cs_bench_page_finalize(GObject *object)
{
    cs_draft_free(CS_BENCH_PAGE(object)->draft);
    g_object_unref(CS_BENCH_PAGE(object)->context.ports);
    G_OBJECT_CLASS(cs_bench_page_parent_class)->finalize(object);
}

static void cs_bench_page_class_init(CsBenchPageClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_bench_page_finalize;
    g_type_ensure(CS_TYPE_CHECKS_VIEW);
    CS_TEMPLATE("bench/bench-page.ui");
    CS_CHILD(CsBenchPage, sections);
    CS_CHILD(CsBenchPage, files);
    CS_CHILD(CsBenchPage, editor);
    CS_CHILD(CsBenchPage, form_holder);
    CS_CHILD(CsBenchPage, file_name);
    CS_CHILD(CsBenchPage, revert);
    CS_CHILD(CsBenchPage, save);
    CS_CHILD(CsBenchPage, checks);
    CS_HANDLER(list_ports);
    CS_HANDLER(show_section);
    CS_HANDLER(on_open);
    CS_HANDLER(on_new);
    CS_HANDLER(on_revert);
    CS_HANDLER(on_save);
    CS_HANDLER(on_test_all);
}

static void cs_bench_page_init(CsBenchPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->context = (CsFormContext){NULL, gtk_list_store_new(2, G_TYPE_STRING, G_TYPE_STRING),
                                    on_edited, test, self};
    GtkListBox *list = GTK_LIST_BOX(self->sections);
    for (gsize i = 0; i < G_N_ELEMENTS(sections); i++) {
        g_autofree char *name = g_strconcat("section.", sections[i].name, NULL);
        GtkWidget *row = g_object_new(GTK_TYPE_LIST_BOX_ROW, "visible", TRUE, "name", name, NULL);
        gtk_container_add(GTK_CONTAINER(row), cs_label_new(_(sections[i].title), NULL));
        cs_widget_describe(row, _(sections[i].title));
        gtk_container_add(GTK_CONTAINER(list), row);
    }
    gtk_list_box_select_row(list, gtk_list_box_get_row_at_index(list, 0));
}
