#include "station/gui/widgets/support.h"

void cs_class_add_signal(gpointer klass, const char *name)
{
    g_signal_new(name, G_TYPE_FROM_CLASS(klass), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 0);
}

void cs_widget_set_class(gpointer widget, const char *name, gboolean wanted)
{
    GtkStyleContext *style = gtk_widget_get_style_context(widget);
    (wanted ? gtk_style_context_add_class : gtk_style_context_remove_class)(style, name);
}

void cs_widget_set_tone(gpointer widget, const char *tone)
{
    const char *last = g_object_get_data(widget, "tone");
    if (g_strcmp0(last, tone) == 0)
        return;
    if (last)
        cs_widget_set_class(widget, last, FALSE);
    if (tone)
        cs_widget_set_class(widget, tone, TRUE);
    g_object_set_data(widget, "tone", (gpointer)g_intern_string(tone));
}

double cs_widget_em(GtkWidget *widget)
{
    GtkStyleContext *style = gtk_widget_get_style_context(widget);
    g_auto(GValue) size = G_VALUE_INIT;
    gtk_style_context_get_property(style, "font-size", gtk_style_context_get_state(style), &size);
    return g_value_get_double(&size);
}

static gboolean focus_if_mapped(gpointer widget)
{
    if (gtk_widget_get_mapped(widget))
        gtk_widget_grab_focus(widget);
    return G_SOURCE_REMOVE;
}

void cs_widget_focus_soon(GtkWidget *widget)
{
    g_idle_add_full(G_PRIORITY_HIGH, focus_if_mapped, g_object_ref(widget), g_object_unref);
}

void cs_widget_describe(gpointer widget, const char *accessible_name)
{
    atk_object_set_name(gtk_widget_get_accessible(widget), accessible_name);
}

void cs_container_clear(gpointer container)
{
    g_list_free_full(gtk_container_get_children(container), (GDestroyNotify)gtk_widget_destroy);
}

PangoAttrList *cs_no_hyphens(void)
{
    static PangoAttrList *attributes;
    if (!attributes) {
        attributes = pango_attr_list_new();
        pango_attr_list_insert(attributes, pango_attr_insert_hyphens_new(FALSE));
    }
    return attributes;
}

GtkWidget *cs_label_new(const char *text, const char *style)
{
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "visible", TRUE, "xalign", 0.0, "wrap", TRUE,
                                    "wrap-mode", PANGO_WRAP_WORD_CHAR, NULL);
    cs_label_set(label, text);
    cs_widget_set_tone(label, style);
    return label;
}

void cs_label_set(GtkWidget *label, const char *text)
{
    /* Messages quote file names, which need not be UTF-8. */
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    if (!gtk_label_get_attributes(GTK_LABEL(label)))
        gtk_label_set_attributes(GTK_LABEL(label), cs_no_hyphens());
    if (!g_str_equal(gtk_label_get_text(GTK_LABEL(label)), valid))
        gtk_label_set_text(GTK_LABEL(label), valid);
}

void cs_label_show(GtkWidget *label, const char *text)
{
    cs_label_set(label, text);
    gtk_widget_set_visible(label, text && *text);
}

void cs_label_printf(GtkWidget *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    cs_label_show(label, text);
}

char *cs_entry_dup(GtkWidget *entry)
{
    g_autofree char *text = g_strstrip(g_strdup(gtk_entry_get_text(GTK_ENTRY(entry))));
    return *text ? g_steal_pointer(&text) : NULL;
}

void cs_facts_add(GtkWidget *grid, const char *name, const char *value)
{
    if (!value)
        return;
    GtkWidget *caption = cs_label_new(name, "caption");
    GtkWidget *label = cs_label_new(value, NULL);
    g_object_set(caption, "wrap", FALSE, "valign", GTK_ALIGN_BASELINE, NULL);
    g_object_set(label, "hexpand", TRUE, "max-width-chars", 1, "valign", GTK_ALIGN_BASELINE, NULL);
    gtk_grid_attach_next_to(GTK_GRID(grid), caption, NULL, GTK_POS_BOTTOM, 1, 1);
    gtk_grid_attach_next_to(GTK_GRID(grid), label, caption, GTK_POS_RIGHT, 1, 1);
}

void cs_combo_list_slots(GtkWidget *combo, const CsSetup *setup)
{
    guint count = cs_setup_slot_count(setup);
    gtk_combo_box_text_remove_all(GTK_COMBO_BOX_TEXT(combo));
    for (guint i = 1; i <= MAX(count, 1); i++) {
        g_autofree char *name = g_strdup_printf(_("Slot %u"), i);
        gtk_combo_box_text_append_text(GTK_COMBO_BOX_TEXT(combo), name);
    }
    gtk_combo_box_set_wrap_width(GTK_COMBO_BOX(combo), count > 8 ? 4 : 1);
    gtk_combo_box_set_active(GTK_COMBO_BOX(combo), 0);
}

guint cs_combo_slot(GtkWidget *combo)
{
    return MAX(gtk_combo_box_get_active(GTK_COMBO_BOX(combo)), 0) + 1;
}

typedef struct {
    gpointer owner;
    CsChosenFunc chosen;
} Choosing;

static void on_chooser_response(GtkWidget *dialog, int response, const Choosing *choosing)
{
    g_autofree char *path = gtk_file_chooser_get_filename(GTK_FILE_CHOOSER(dialog));
    if (response == GTK_RESPONSE_ACCEPT && path)
        choosing->chosen(choosing->owner, path);
    gtk_widget_destroy(dialog);
}

void cs_choose_file(gpointer owner, const char *title, GtkFileChooserAction action,
                    const char *name, CsChosenFunc chosen)
{
    GtkWidget *dialog = gtk_file_chooser_dialog_new(
        title, GTK_WINDOW(gtk_widget_get_toplevel(owner)), action, _("Cancel"), GTK_RESPONSE_CANCEL,
        _("Choose"), GTK_RESPONSE_ACCEPT, NULL);
    GtkFileChooser *chooser = GTK_FILE_CHOOSER(dialog);
    gtk_file_chooser_set_current_folder(chooser, g_get_home_dir());
    if (action == GTK_FILE_CHOOSER_ACTION_SAVE) {
        gtk_file_chooser_set_current_name(chooser, name);
        gtk_file_chooser_set_do_overwrite_confirmation(chooser, TRUE);
    } else if (name) {
        GtkFileFilter *filter = gtk_file_filter_new();
        gtk_file_filter_set_name(filter, name);
        gtk_file_filter_add_pattern(filter, name);
        gtk_file_chooser_add_filter(chooser, filter);
    }
    Choosing *choosing = g_memdup2(&(Choosing){owner, chosen}, sizeof(Choosing));
    g_object_set_data_full(G_OBJECT(dialog), "choosing", choosing, g_free);
    g_signal_connect(dialog, "response", G_CALLBACK(on_chooser_response), choosing);
    gtk_dialog_set_default_response(GTK_DIALOG(dialog), GTK_RESPONSE_ACCEPT);
    gtk_window_set_destroy_with_parent(GTK_WINDOW(dialog), TRUE);
    gtk_widget_show(dialog);
}
