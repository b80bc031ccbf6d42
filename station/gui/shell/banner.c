#include "station/gui/shell/banner.h"

#include "station/gui/model/task.h"
#include "station/gui/widgets/support.h"

struct _CsBanner {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *source_state, *source_level, *bench_name, *simulated, *stop, *stop_label;
};

G_DEFINE_TYPE(CsBanner, cs_banner, GTK_TYPE_BOX)

static void update(CsBanner *self)
{
    static const struct {
        const char *symbol;
        const char *words;
        const char *tone;
    } looks[] = {
        [CS_SOURCE_UNUSED] = {"○", N_("Source not in use")},
        [CS_SOURCE_STANDBY] = {"○", N_("Source in standby")},
        [CS_SOURCE_UNKNOWN] = {"⚠", N_("THE SOURCE MAY BE LIVE"), "live"},
        [CS_SOURCE_LIVE] = {"⚡", N_("SOURCE LIVE – DO NOT TOUCH"), "live"},
        [CS_SOURCE_DANGER] = {"⚠", N_("DANGER – DO NOT TOUCH"), "alarm"},
    };
    const CsDesk *desk = self->desk;
    const CsBench *bench = desk->setup->bench;
    cs_widget_set_tone(self, looks[desk->source].tone);
    /* Between two steps of a job, standby is no invitation. */
    const char *caution = desk->source <= CS_SOURCE_STANDBY && desk->holder && !desk->asking
                              ? desk->holder->kind->caution
                              : NULL;
    cs_label_printf(self->source_state, "%s  %s", caution ? "⚠" : looks[desk->source].symbol,
                    _(caution ? caution : looks[desk->source].words));
    gboolean warns_of_supply = desk->source == CS_SOURCE_STANDBY && !caution && !desk->supply_cut;
    cs_label_set(self->source_level, desk->source == CS_SOURCE_LIVE ? desk->source_text
                                     : warns_of_supply              ? _("Auxiliary supply live")
                                                                    : "");
    cs_label_set(self->bench_name, bench ? bench->name : _("No bench"));
    gtk_widget_set_visible(self->bench_name, !looks[desk->source].tone);
    gtk_widget_set_visible(self->simulated, bench && bench->simulated);
    cs_label_set(self->stop_label, cs_desk_is_stopping(desk) ? _("Stopping…") : _("Stop"));
    gtk_widget_set_sensitive(self->stop, desk->holder != NULL);
}

static void on_stop(CsBanner *self)
{
    cs_desk_stop(self->desk);
}

void cs_banner_attach(CsBanner *self, CsDesk *desk)
{
    self->desk = desk;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
}

static void cs_banner_class_init(CsBannerClass *klass)
{
    CS_TEMPLATE("shell/banner.ui");
    CS_CHILD(CsBanner, source_state);
    CS_CHILD(CsBanner, source_level);
    CS_CHILD(CsBanner, bench_name);
    CS_CHILD(CsBanner, simulated);
    CS_CHILD(CsBanner, stop);
    CS_CHILD(CsBanner, stop_label);
    CS_HANDLER(on_stop);
}

static void cs_banner_init(CsBanner *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
