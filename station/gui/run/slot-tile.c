#include "station/gui/run/slot-tile.h"

#include "station/gui/model/words.h"
#include "station/gui/widgets/support.h"

struct _CsSlotTile {
    GtkButton parent;
    GtkWidget *number, *serial, *result, *symbol, *verdict, *status, *next, *progress;
    gboolean tiny; /* no room for the step or the cause, which the detail shows */
};

G_DEFINE_TYPE(CsSlotTile, cs_slot_tile, GTK_TYPE_BUTTON)

GtkWidget *cs_slot_tile_new(guint slot_count)
{
    CsSlotTile *self = g_object_new(CS_TYPE_SLOT_TILE, NULL);
    const char *size = slot_count <= 2 ? "huge" : slot_count <= 8 ? "roomy" : "small";
    self->tiny = slot_count > 16;
    cs_widget_set_class(self, size, TRUE);
    cs_widget_set_class(self, "tiny", self->tiny);
    if (slot_count > 8 && !self->tiny)
        gtk_orientable_set_orientation(GTK_ORIENTABLE(self->result), GTK_ORIENTATION_VERTICAL);
    else
        gtk_box_set_spacing(GTK_BOX(self->result), self->tiny ? 3 : 14);
    return GTK_WIDGET(self);
}

static const char *status_of(const CsRun *run, const CsRunSlot *slot)
{
    if (slot->empty)
        return _("Empty");
    if (slot->concluded)
        return cs_cause_word(slot->cause);
    if (slot->check_unit)
        return _("Check unit");
    if (!run->running)
        return _("Ready");
    return slot->dropped ? _("Left the batch") : run->step;
}

static const char *tone_of(const CsRun *run, const CsRunSlot *slot)
{
    if (slot->concluded)
        return cs_verdict_names[slot->verdict];
    return !run->running || slot->empty ? NULL : slot->dropped ? "dropped" : "working";
}

void cs_slot_tile_show(CsSlotTile *self, const CsRun *run, const CsRunSlot *slot, const char *next)
{
    const char *verdict = slot->concluded ? cs_verdict_word(slot->verdict) : NULL;
    g_autofree char *coming = next ? g_strconcat("→ ", *next ? next : "–", NULL) : NULL;
    const char *status = status_of(run, slot);
    gboolean working = run->running && !slot->concluded && !slot->dropped && !slot->empty;
    cs_widget_set_tone(self, tone_of(run, slot));
    cs_label_printf(self->number, "%u", slot->number);
    cs_label_set(self->serial, slot->serial);
    cs_label_show(self->symbol, verdict ? cs_verdict_symbol(slot->verdict) : NULL);
    cs_label_show(self->verdict, verdict);
    cs_label_show(self->status, self->tiny && !slot->empty && !slot->check_unit &&
                                        !(slot->dropped && !slot->concluded)
                                    ? NULL
                                    : status);
    cs_label_show(self->next, coming);
    gtk_widget_set_visible(self->progress, working);
    gtk_progress_bar_set_fraction(GTK_PROGRESS_BAR(self->progress), run->fraction);

    g_autofree char *summary =
        g_strjoin(" ", slot->serial ? slot->serial : "", verdict ? verdict : status, NULL);
    g_autofree char *name = g_strdup_printf(_("Slot %u: %s"), slot->number, g_strstrip(summary));
    cs_widget_describe(self, name);
}

static void cs_slot_tile_class_init(CsSlotTileClass *klass)
{
    CS_TEMPLATE("run/slot-tile.ui");
    CS_CHILD(CsSlotTile, number);
    CS_CHILD(CsSlotTile, serial);
    CS_CHILD(CsSlotTile, result);
    CS_CHILD(CsSlotTile, symbol);
    CS_CHILD(CsSlotTile, verdict);
    CS_CHILD(CsSlotTile, status);
    CS_CHILD(CsSlotTile, next);
    CS_CHILD(CsSlotTile, progress);
}

static void cs_slot_tile_init(CsSlotTile *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
