#include "station/gui/shell/notice-bar.h"

#include "station/gui/model/errands.h"
#include "station/gui/widgets/support.h"

struct _CsNoticeBar {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *notice_icon, *notice_text, *recovery, *give_up;
    gboolean in_danger;
};

G_DEFINE_TYPE(CsNoticeBar, cs_notice_bar, GTK_TYPE_BOX)

static void show_notice(CsNoticeBar *self, const CsNotice *notice)
{
    static const char *const tones[] = {"information", "warning", "error", "error"};
    gtk_widget_set_visible(GTK_WIDGET(self), notice != NULL);
    if (!notice)
        return;
    g_autofree char *icon = g_strdup_printf("dialog-%s-symbolic", tones[notice->kind]);
    g_object_set(self->notice_icon, "icon-name", icon, NULL);
    cs_widget_set_tone(self, tones[notice->kind]);
    cs_label_set(self->notice_text, notice->text);
    gtk_widget_set_visible(self->recovery, notice->kind == CS_NOTICE_UNRECOVERED);
}

static void update(CsNoticeBar *self)
{
    gtk_widget_set_sensitive(self->recovery, cs_desk_is_ready(self->desk));
    /* What was said before a danger may send somebody to the fixture. */
    gboolean danger = self->desk->source == CS_SOURCE_DANGER;
    if (danger && !self->in_danger)
        gtk_widget_hide(GTK_WIDGET(self));
    self->in_danger = danger;
}

static void on_recover(CsNoticeBar *self, GtkWidget *button)
{
    cs_desk_hush(self->desk);
    cs_errand_recover(self->desk, button == self->give_up);
}

void cs_notice_bar_drop_stale(CsNoticeBar *self)
{
    if (!gtk_widget_get_visible(self->recovery))
        gtk_widget_hide(GTK_WIDGET(self));
}

void cs_notice_bar_attach(CsNoticeBar *self, CsDesk *desk)
{
    self->desk = desk;
    cs_desk_watch(desk, "notice", G_CALLBACK(show_notice), self);
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
}

static void cs_notice_bar_class_init(CsNoticeBarClass *klass)
{
    CS_TEMPLATE("shell/notice-bar.ui");
    CS_HANDLER(gtk_widget_hide);
    CS_CHILD(CsNoticeBar, notice_icon);
    CS_CHILD(CsNoticeBar, notice_text);
    CS_CHILD(CsNoticeBar, recovery);
    CS_CHILD(CsNoticeBar, give_up);
    CS_HANDLER(on_recover);
}

static void cs_notice_bar_init(CsNoticeBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_widget_hide(GTK_WIDGET(self));
    atk_object_set_role(gtk_widget_get_accessible(GTK_WIDGET(self)), ATK_ROLE_NOTIFICATION);
}
