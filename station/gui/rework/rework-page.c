#include "station/gui/rework/rework-page.h"

#include "station/gui/model/scan.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/rework/dossier.h"
#include "station/gui/widgets/support.h"
#include "station/records/store.h"
#include "station/service/service.h"

typedef struct {
    CsState state;
    GPtrArray *history; /* NULL until the slot's unit has been read */
} Unit;

struct _CsReworkPage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *controls, *rework_slot, *search_progress, *search_text;
    GtkWidget *return_number, *fault, *repair, *case_serial, *dossier;
    Unit units[CS_BENCH_MAX_SLOTS];
};

G_DEFINE_TYPE(CsReworkPage, cs_rework_page, GTK_TYPE_BOX)

static void show_unit(CsReworkPage *self)
{
    const Unit *unit = &self->units[cs_combo_slot(self->rework_slot) - 1];
    cs_dossier_show(CS_DOSSIER(self->dossier), self->desk->setup,
                    unit->history ? &unit->state : NULL, unit->history);
}

static void keep_unit(CsReworkPage *self, guint slot, const CsState *state,
                      const GPtrArray *history)
{
    Unit *unit = &self->units[slot - 1];
    g_clear_pointer(&unit->history, g_ptr_array_unref);
    if (state)
        *unit = (Unit){*state, g_ptr_array_ref((GPtrArray *)history)};
}

static void on_slot_changed(CsReworkPage *self)
{
    gtk_entry_set_text(GTK_ENTRY(self->case_serial), "");
    cs_label_set(self->search_text,
                 _("Tries every address, baud rate and parity. Writes nothing."));
    show_unit(self);
}

typedef struct {
    guint slot;
    char *case_serial;
    CsState state;
    CsLineSettings line;
    GPtrArray *history;
} Search;

static void report_search(CsSerialFormat format, double fraction, gpointer data)
{
    const CsTask *task = data;
    g_autofree char *text =
        g_strdup_printf(_("Searching at %d baud, %s parity (%d %% done)"), format.baud,
                        cs_parity_word(format.parity), (int)(100 * fraction));
    task->listener.event(&(CsEvent){CS_EVENT_PROGRESS, .text = text, .fraction = fraction},
                         task->listener.user_data);
}

static gboolean search_unit(CsTask *task, GError **error)
{
    Search *search = task->data;
    if (!cs_service_look_up(task->setup->station, task->setup->bench, search->slot,
                            (CsSearch){CS_SEARCH_ALL, NULL, report_search, task}, task->stop,
                            &search->state, &search->line, error))
        return FALSE;
    CsSerialText serial = cs_state_serial(&search->state);
    search->history = cs_store_history(task->setup->reader,
                                       serial.text[0] ? serial.text : search->case_serial, error);
    return search->history != NULL;
}

static void on_search_event(CsTask *task, const CsEvent *event)
{
    CsReworkPage *self = task->owner;
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(self->search_progress), event->fraction);
    cs_label_set(self->search_text, event->text);
}

static void on_search_done(CsTask *task)
{
    CsReworkPage *self = task->owner;
    const Search *search = task->data;
    gtk_widget_hide(self->search_progress);
    cs_label_set(self->search_text, _("No unit was found."));
    if (!cs_desk_report(self->desk, task->error))
        return;
    g_autofree char *line = cs_line_settings_describe(search->line, &search->state);
    cs_label_printf(self->search_text, _("It answers at %s."), line);
    keep_unit(self, search->slot, &search->state, search->history);
    show_unit(self);
}

static void search_free(gpointer data)
{
    Search *search = data;
    g_clear_pointer(&search->history, g_ptr_array_unref);
    g_free(search->case_serial);
    g_free(search);
}

static gboolean may_begin(CsReworkPage *self, const char *case_serial)
{
    g_autoptr(GError) error = NULL;
    cs_desk_hush(self->desk);
    if (case_serial)
        cs_scan_check_serial(case_serial, &error);
    return cs_desk_report(self->desk, error) && cs_desk_is_ready(self->desk);
}

static void on_find(CsReworkPage *self)
{
    static const CsTaskKind kind = {search_unit, on_search_done, on_search_event, search_free,
                                    TRUE};
    g_autofree char *serial = cs_entry_dup(self->case_serial);
    if (!may_begin(self, serial))
        return;
    const Search search = {cs_combo_slot(self->rework_slot), g_steal_pointer(&serial)};
    keep_unit(self, search.slot, NULL, NULL);
    show_unit(self);
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(self->search_progress), 0);
    gtk_widget_show(self->search_progress);
    cs_task_start(self->desk, &kind, self, g_memdup2(&search, sizeof search));
}

static void on_start(CsReworkPage *self)
{
    g_autofree char *serial = cs_entry_dup(self->case_serial);
    if (may_begin(self, serial))
        g_signal_emit_by_name(self, "start", cs_combo_slot(self->rework_slot), serial);
}

static void on_notes_changed(CsReworkPage *self)
{
    cs_shape_free(&cs_rework_notes_shape, self->desk->rework_notes);
    const CsReworkNotes notes = {cs_entry_dup(self->return_number), cs_entry_dup(self->fault),
                                 cs_entry_dup(self->repair)};
    self->desk->rework_notes = g_memdup2(&notes, sizeof notes);
}

static void take_verdict(CsReworkPage *self, guint slot, const CsRecord *record)
{
    Unit *unit = &self->units[slot - 1];
    if (!record->attempt || record->item == CS_ITEM_MODULE || !unit->history)
        return;
    g_ptr_array_add(unit->history, cs_shape_copy(&cs_record_shape, record));
    if (record->departure)
        unit->state = cs_state_from_json(record->departure);
    /* The notes are in the record now, and must not pass to the next unit. */
    GtkWidget *entries[] = {self->return_number, self->fault, self->repair, self->case_serial};
    for (gsize i = 0; i < G_N_ELEMENTS(entries); i++) {
        if (record->job == CS_JOB_REWORK && record->verdict != CS_VERDICT_ABORTED)
            gtk_entry_set_text(GTK_ENTRY(entries[i]), "");
    }
}

static void on_job_event(CsReworkPage *self, const CsEvent *event)
{
    if (event->kind == CS_EVENT_UNIT)
        keep_unit(self, event->slot, event->state, event->history);
    else if (event->kind != CS_EVENT_VERDICT)
        return;
    else if (event->record->arrival)
        take_verdict(self, event->slot, event->record);
    else
        keep_unit(self, event->slot, NULL, NULL);
    if (event->slot == cs_combo_slot(self->rework_slot))
        show_unit(self);
}

static void update(CsReworkPage *self)
{
    gtk_widget_set_sensitive(self->controls, cs_desk_is_ready(self->desk));
}

static void forget_units(CsReworkPage *self)
{
    for (guint slot = 1; slot <= CS_BENCH_MAX_SLOTS; slot++)
        keep_unit(self, slot, NULL, NULL);
}

static void on_setup_changed(CsReworkPage *self)
{
    forget_units(self);
    cs_combo_list_slots(self->rework_slot, self->desk->setup);
    gtk_widget_set_visible(self->rework_slot, cs_setup_slot_count(self->desk->setup) > 1);
}

GtkWidget *cs_rework_page_new(CsDesk *desk)
{
    CsReworkPage *self = g_object_new(CS_TYPE_REWORK_PAGE, NULL);
    self->desk = desk;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
    cs_desk_watch(desk, "job-event", G_CALLBACK(on_job_event), self);
    return GTK_WIDGET(self);
}

static void cs_rework_page_finalize(GObject *object)
{
    forget_units(CS_REWORK_PAGE(object));
    G_OBJECT_CLASS(cs_rework_page_parent_class)->finalize(object);
}

static void cs_rework_page_class_init(CsReworkPageClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_rework_page_finalize;
    g_signal_new("start", CS_TYPE_REWORK_PAGE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE,
                 2, G_TYPE_UINT, G_TYPE_STRING);
    g_type_ensure(CS_TYPE_DOSSIER);
    CS_TEMPLATE("rework/rework-page.ui");
    CS_CHILD(CsReworkPage, controls);
    CS_CHILD(CsReworkPage, rework_slot);
    CS_CHILD(CsReworkPage, search_progress);
    CS_CHILD(CsReworkPage, search_text);
    CS_CHILD(CsReworkPage, return_number);
    CS_CHILD(CsReworkPage, fault);
    CS_CHILD(CsReworkPage, repair);
    CS_CHILD(CsReworkPage, case_serial);
    CS_CHILD(CsReworkPage, dossier);
    CS_HANDLER(on_slot_changed);
    CS_HANDLER(on_find);
    CS_HANDLER(on_notes_changed);
    CS_HANDLER(on_start);
}

static void cs_rework_page_init(CsReworkPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
