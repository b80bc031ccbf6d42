#include "station/gui/run/shift-bar.h"

#include "base/number.h"
#include "station/gui/model/words.h"
#include "station/gui/widgets/support.h"

struct _CsShiftBar {
    GtkBox parent;
    GtkWidget *shift_units, *shift_failed, *shift_yield, *shift_cycle;
    guint units;
    guint failed;
};

G_DEFINE_TYPE(CsShiftBar, cs_shift_bar, GTK_TYPE_BOX)

void cs_shift_bar_reset(CsShiftBar *self)
{
    self->units = self->failed = 0;
    cs_label_set(self->shift_units, "0");
    cs_label_set(self->shift_failed, "0");
    cs_label_set(self->shift_yield, cs_or_dash(NULL));
    cs_label_set(self->shift_cycle, cs_or_dash(NULL));
}

void cs_shift_bar_count(CsShiftBar *self, const CsRun *run, double seconds)
{
    guint before = self->units;
    for (guint i = 0; i < run->slot_count; i++) {
        self->units += run->slots[i].verdict != CS_VERDICT_ABORTED;
        self->failed += run->slots[i].verdict == CS_VERDICT_FAIL;
    }
    if (self->units == before)
        return;
    cs_label_printf(self->shift_units, "%u", self->units);
    cs_label_printf(self->shift_failed, "%u", self->failed);
    cs_label_printf(self->shift_yield, "%s %%",
                    cs_number_fixed(100.0 * (self->units - self->failed) / self->units, 1).text);
    cs_label_printf(self->shift_cycle, "%s s", cs_number_fixed(seconds, 1).text);
}

static void cs_shift_bar_class_init(CsShiftBarClass *klass)
{
    CS_TEMPLATE("run/shift-bar.ui");
    CS_CHILD(CsShiftBar, shift_units);
    CS_CHILD(CsShiftBar, shift_failed);
    CS_CHILD(CsShiftBar, shift_yield);
    CS_CHILD(CsShiftBar, shift_cycle);
}

static void cs_shift_bar_init(CsShiftBar *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_shift_bar_reset(self);
}
