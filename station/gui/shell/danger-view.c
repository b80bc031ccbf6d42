#include "station/gui/shell/danger-view.h"

#include "station/gui/model/errands.h"
#include "station/gui/widgets/support.h"

struct _CsDangerView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *danger_text, *danger_actions, *seen_off, *go_on;
};

G_DEFINE_TYPE(CsDangerView, cs_danger_view, GTK_TYPE_BOX)

static void update(CsDangerView *self)
{
    if (self->desk->source != CS_SOURCE_DANGER)
        return;
    cs_label_set(self->danger_text, self->desk->source_text);
    gtk_widget_set_sensitive(self->danger_actions, !self->desk->holder);
    gtk_widget_set_sensitive(self->go_on,
                             gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->seen_off)));
}

static void on_map(CsDangerView *self)
{
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->seen_off), FALSE);
    gtk_widget_error_bell(GTK_WIDGET(self));
}

static void on_try_again(CsDangerView *self)
{
    cs_errand_standby(self->desk);
}

static void on_go_on(CsDangerView *self)
{
    cs_errand_log(self->desk, "source-off-by-hand", self->desk->source_text);
    cs_desk_hush(self->desk);
    cs_desk_set_source(self->desk, CS_SOURCE_UNUSED, NULL);
}

void cs_danger_view_attach(CsDangerView *self, CsDesk *desk)
{
    self->desk = desk;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
}

static void cs_danger_view_class_init(CsDangerViewClass *klass)
{
    CS_TEMPLATE("shell/danger-view.ui");
    CS_CHILD(CsDangerView, danger_text);
    CS_CHILD(CsDangerView, danger_actions);
    CS_CHILD(CsDangerView, seen_off);
    CS_CHILD(CsDangerView, go_on);
    CS_HANDLER(on_map);
    CS_HANDLER(update);
    CS_HANDLER(on_try_again);
    CS_HANDLER(on_go_on);
}

static void cs_danger_view_init(CsDangerView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    atk_object_set_role(gtk_widget_get_accessible(GTK_WIDGET(self)), ATK_ROLE_ALERT);
}
