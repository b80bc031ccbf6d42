#include "station/gui/run/slot-detail.h"

#include "base/number.h"
#include "station/gui/model/words.h"
#include "station/gui/records/papers.h"
#include "station/gui/widgets/error-chart.h"
#include "station/gui/widgets/support.h"

struct _CsSlotDetail {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *detail_title, *reason, *summary, *notes, *document_actions, *open_document, *chart,
        *slot_empty;
    guint number;
    char *pdf;
};

G_DEFINE_TYPE(CsSlotDetail, cs_slot_detail, GTK_TYPE_BOX)

/* A reason sends the operator to the unit, so it waits until the source is in standby. */
static const char *headline(const CsRun *run, const CsRunSlot *slot)
{
    if (slot->empty)
        return _("This slot is empty, and is left out.");
    if (slot->concluded && slot->reason)
        return slot->reason;
    if (slot->concluded && slot->verdict == CS_VERDICT_PASS)
        return _("Every point is within its limit.");
    if (slot->concluded)
        return _("This model has no limit, so its errors are reported without a statement.");
    if (!run->running)
        return _("Load the fixture, then press Start or Enter.");
    return slot->dropped
               ? _("This slot has left the batch. Leave it alone until the job has ended.")
               : run->step;
}

static void summarise(GString *text, const GPtrArray *points, gboolean output)
{
    const CsPoint *worst = NULL;
    for (guint i = 0; i < points->len; i++) {
        const CsPoint *point = points->pdata[i];
        if ((point->quantity == CS_POINT_OUTPUT) == output &&
            (!worst || point->phase > worst->phase ||
             (point->phase == worst->phase &&
              fabs(point->error_percent) > fabs(worst->error_percent))))
            worst = point;
    }
    if (!worst)
        return;
    g_autofree char *error = cs_percent_text(worst->error_percent);
    g_string_append_printf(text,
                           output ? _("%s, largest output error: %s") : _("%s, largest error: %s"),
                           cs_phase_word(worst->phase), error);
    g_string_append_c(text, '\n');
}

static char *newest_first(const GPtrArray *notes)
{
    GString *text = g_string_new(NULL);
    for (guint i = notes->len; i-- > 0;)
        g_string_append_printf(text, "%s%s", (const char *)notes->pdata[i], i ? "\n" : "");
    return g_string_free(text, FALSE);
}

void cs_slot_detail_show(CsSlotDetail *self, CsDesk *desk, const CsRun *run, const CsRunSlot *slot)
{
    g_autofree char *name = g_strdup_printf(_("Slot %u"), slot->number);
    g_autofree char *title = g_strjoin("   ", name, slot->serial, NULL);
    g_autofree char *notes = newest_first(slot->notes);
    g_autofree char *reason = cs_without_flags(headline(run, slot));
    g_autoptr(GString) summary = g_string_new(NULL);
    summarise(summary, slot->points, FALSE);
    summarise(summary, slot->points, TRUE);
    self->desk = desk;
    self->number = slot->number;
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->slot_empty),
                                 (desk->empty_slots & CS_SLOT(slot->number - 1)) != 0);
    gtk_widget_set_visible(self->slot_empty,
                           run->slot_count > 1 && !run->running && !slot->check_unit);
    cs_label_set(self->detail_title, title);
    cs_label_show(self->reason, reason);
    cs_label_show(self->summary, g_strchomp(summary->str));
    cs_label_show(self->notes, notes);
    cs_error_chart_show(CS_ERROR_CHART(self->chart), slot->points);
    g_free(self->pdf);
    self->pdf = g_strdup(slot->pdf);
    gtk_widget_set_visible(self->document_actions, slot->pdf != NULL);
    gtk_button_set_label(GTK_BUTTON(self->open_document), cs_verdict_is_good(slot->verdict)
                                                              ? _("Open the certificate")
                                                              : _("Open the test report"));
}

static void on_empty_toggled(CsSlotDetail *self)
{
    CsSlotSet slot = CS_SLOT(self->number - 1);
    if (gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->slot_empty)) ==
        ((self->desk->empty_slots & slot) != 0))
        return;
    self->desk->empty_slots ^= slot;
    g_signal_emit_by_name(self, "marked");
}

static void on_open(CsSlotDetail *self)
{
    cs_papers_open_file(self->desk, self->pdf);
}

static void cs_slot_detail_finalize(GObject *object)
{
    g_free(CS_SLOT_DETAIL(object)->pdf);
    G_OBJECT_CLASS(cs_slot_detail_parent_class)->finalize(object);
}

static void cs_slot_detail_class_init(CsSlotDetailClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_slot_detail_finalize;
    g_type_ensure(CS_TYPE_ERROR_CHART);
    CS_TEMPLATE("run/slot-detail.ui");
    CS_CHILD(CsSlotDetail, detail_title);
    CS_CHILD(CsSlotDetail, reason);
    CS_CHILD(CsSlotDetail, summary);
    CS_CHILD(CsSlotDetail, notes);
    CS_CHILD(CsSlotDetail, document_actions);
    CS_CHILD(CsSlotDetail, open_document);
    CS_CHILD(CsSlotDetail, chart);
    CS_CHILD(CsSlotDetail, slot_empty);
    CS_HANDLER(on_open);
    CS_HANDLER(on_empty_toggled);
    cs_class_add_signal(klass, "marked");
}

static void cs_slot_detail_init(CsSlotDetail *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
