#include "station/gui/shell/prompt-view.h"

#include "station/gui/widgets/keys.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/wiring-drawing.h"

struct _CsPromptView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *prompt_text, *drawing, *loaded_slots, *value, *prompt_hint, *decline, *confirm;
    GtkWidget *answer_pass, *answer_fail;
    const CsAsking *shown;
    CsSlotSet loaded; /* those of the prompt's slots that have been tapped */
    guint deaf_timer;
    gboolean scanning; /* the next Enter ends a scan, and answers nothing */
    char *remark;      /* the job's objection to the last answer */
};

G_DEFINE_TYPE(CsPromptView, cs_prompt_view, GTK_TYPE_BOX)

static gboolean start_listening(gpointer data)
{
    CsPromptView *self = data;
    self->deaf_timer = 0;
    gtk_widget_set_sensitive(self->confirm, TRUE);
    return G_SOURCE_REMOVE;
}

static const char *hint_for(const CsPromptView *self, const CsAsking *asking)
{
    if (asking->kind == CS_PROMPT_SLOTS)
        return _(
            "Tap any slot that does hold a unit. The source may come on as soon as you confirm.");
    if (asking->kind == CS_PROMPT_CONFIRM)
        return _("The source is in standby. It may come on as soon as you confirm.");
    if (asking->kind >= CS_PROMPT_VERDICT)
        return self->remark ? self->remark
                            : _("The source is in standby. It may come on as soon as you confirm.");
    return self->remark ? self->remark : _("Work the source only. Keep clear of the fixture.");
}

static void on_slot_toggled(GtkToggleButton *button, CsPromptView *self)
{
    guint index = GPOINTER_TO_UINT(g_object_get_data(G_OBJECT(button), "index"));
    gboolean loaded = gtk_toggle_button_get_active(button);
    g_autofree char *label = g_strdup_printf(loaded ? _("%u: a unit") : _("%u: empty"), index + 1);
    self->loaded = loaded ? self->loaded | CS_SLOT(index) : self->loaded & ~CS_SLOT(index);
    gtk_button_set_label(GTK_BUTTON(button), label);
}

static void offer_slots(CsPromptView *self, CsSlotSet slots)
{
    const int columns = 8;
    self->loaded = 0;
    cs_container_clear(self->loaded_slots);
    gtk_widget_set_visible(self->loaded_slots, slots != 0);
    for (int i = 0, place = 0; i < CS_BENCH_MAX_SLOTS; i++) {
        if (!(slots & CS_SLOT(i)))
            continue;
        GtkWidget *button = gtk_toggle_button_new();
        gtk_widget_set_focus_on_click(button, FALSE);
        g_object_set_data(G_OBJECT(button), "index", GINT_TO_POINTER(i));
        g_signal_connect(button, "toggled", G_CALLBACK(on_slot_toggled), self);
        on_slot_toggled(GTK_TOGGLE_BUTTON(button), self);
        gtk_grid_attach(GTK_GRID(self->loaded_slots), button, place % columns, place / columns, 1,
                        1);
        gtk_widget_show(button);
        place++;
    }
}

static void present(CsPromptView *self, const CsAsking *asking)
{
    gboolean typed = asking->kind == CS_PROMPT_VALUE || asking->kind == CS_PROMPT_READING;
    gboolean judged = asking->kind == CS_PROMPT_VERDICT;
    gtk_widget_set_visible(self->answer_pass, judged);
    gtk_widget_set_visible(self->answer_fail, judged);
    gtk_widget_set_visible(self->confirm, !judged);
    cs_label_set(self->prompt_text, asking->text);
    cs_label_set(self->prompt_hint, hint_for(self, asking));
    cs_wiring_drawing_show(CS_WIRING_DRAWING(self->drawing), asking->wiring);
    gtk_entry_set_text(GTK_ENTRY(self->value), "");
    gtk_widget_set_visible(self->value, typed);
    gtk_widget_set_visible(self->decline, !asking->insists);
    gtk_button_set_label(GTK_BUTTON(self->confirm),
                         asking->insists ? _("It is off (Enter)") : _("Confirm (Enter)"));
    gtk_widget_set_sensitive(self->confirm, FALSE);
    self->scanning = FALSE;
    self->deaf_timer = g_timeout_add(CS_DEAF_MS, start_listening, self);
    cs_widget_focus_soon(typed ? self->value : GTK_WIDGET(self));
}

static void update(CsPromptView *self)
{
    if (self->shown == self->desk->asking)
        return;
    self->shown = self->desk->asking;
    g_clear_handle_id(&self->deaf_timer, g_source_remove);
    offer_slots(self, self->shown ? self->shown->slots : 0);
    if (self->shown)
        present(self, self->shown);
    g_clear_pointer(&self->remark, g_free);
}

static void on_job_event(CsPromptView *self, const CsEvent *event)
{
    g_clear_pointer(&self->remark, g_free);
    if (event->kind == CS_EVENT_NOTE && event->slot == 0)
        self->remark = g_strdup(event->text);
}

static void on_confirm(CsPromptView *self)
{
    g_autofree char *value =
        self->loaded ? cs_slot_set_describe(self->loaded) : cs_entry_dup(self->value);
    if (gtk_widget_get_sensitive(self->confirm) && gtk_widget_get_visible(self->confirm) &&
        (value || !gtk_widget_get_visible(self->value)))
        cs_desk_answer(self->desk, value ? value : "");
}

/* Only a tap: Enter, or a scan, must not pass a unit. */
static void on_verdict(CsPromptView *self, GtkWidget *button)
{
    cs_desk_answer(self->desk, button == self->answer_pass ? "pass" : "fail");
}

static void on_decline(CsPromptView *self)
{
    cs_desk_stop(self->desk);
}

/* A scanner ends with Enter too, and must not switch the source on. */
static gboolean on_key(CsPromptView *self, const GdkEventKey *event)
{
    if (cs_key_is_text(event)) {
        self->scanning = TRUE;
        gtk_widget_grab_focus(GTK_WIDGET(self));
        return GDK_EVENT_STOP;
    }
    if (!cs_key_is_enter(event))
        return GDK_EVENT_PROPAGATE;
    if (self->scanning && self->shown) {
        g_clear_handle_id(&self->deaf_timer, g_source_remove);
        present(self, self->shown);
        cs_label_set(self->prompt_hint, _("A scan is no answer. Press Enter to confirm."));
    } else {
        on_confirm(self);
    }
    return GDK_EVENT_STOP;
}

void cs_prompt_view_attach(CsPromptView *self, CsDesk *desk)
{
    self->desk = desk;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "job-event", G_CALLBACK(on_job_event), self);
}

static void cs_prompt_view_finalize(GObject *object)
{
    CsPromptView *self = CS_PROMPT_VIEW(object);
    g_clear_handle_id(&self->deaf_timer, g_source_remove);
    g_free(self->remark);
    G_OBJECT_CLASS(cs_prompt_view_parent_class)->finalize(object);
}

static void cs_prompt_view_class_init(CsPromptViewClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_prompt_view_finalize;
    g_type_ensure(CS_TYPE_WIRING_DRAWING);
    CS_TEMPLATE("shell/prompt-view.ui");
    CS_CHILD(CsPromptView, prompt_text);
    CS_CHILD(CsPromptView, drawing);
    CS_CHILD(CsPromptView, loaded_slots);
    CS_CHILD(CsPromptView, value);
    CS_CHILD(CsPromptView, prompt_hint);
    CS_CHILD(CsPromptView, decline);
    CS_CHILD(CsPromptView, confirm);
    CS_CHILD(CsPromptView, answer_pass);
    CS_CHILD(CsPromptView, answer_fail);
    CS_HANDLER(on_verdict);
    CS_HANDLER(on_key);
    CS_HANDLER(on_confirm);
    CS_HANDLER(on_decline);
}

static void cs_prompt_view_init(CsPromptView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    g_object_bind_property(self->confirm, "sensitive", self->answer_pass, "sensitive",
                           G_BINDING_SYNC_CREATE);
    g_object_bind_property(self->confirm, "sensitive", self->answer_fail, "sensitive",
                           G_BINDING_SYNC_CREATE);
    cs_widget_describe(self, _("The job's question"));
}
