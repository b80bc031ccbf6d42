/* The widget for one value of a form. What is typed goes into the JSON as it is, mistakes too, so
 * that the file's own reader is the one that names them. */
#include "station/gui/bench/form.h"

#include "base/number.h"
#include "station/gui/bench/draft.h"
#include "station/gui/widgets/support.h"

typedef struct {
    const CsFormContext *context;
    const CsField *field;
    json_object *json;
} Binding;

/* Takes `value`; NULL leaves the key out. */
static void store(const Binding *binding, json_object *value)
{
    if (value)
        json_object_object_add(binding->json, binding->field->key, value);
    else
        json_object_object_del(binding->json, binding->field->key);
    binding->context->changed(binding->context->owner);
}

static gboolean is_number(const CsField *field)
{
    return field->kind == CS_FIELD_NUMBER || field->kind == CS_FIELD_INTEGER;
}

static void on_typed(GtkWidget *entry, const Binding *binding)
{
    g_autofree char *text = cs_entry_dup(entry);
    g_autofree char *pointed = text ? g_strdelimit(g_strdup(text), ",", '.') : NULL;
    double number = 0;
    store(binding, text && is_number(binding->field) && cs_number_parse(pointed, &number, NULL)
                       ? cs_json_number(number)
                       : cs_json_text(text));
}

static void on_chosen(GtkComboBox *combo, const Binding *binding)
{
    store(binding, cs_json_text(gtk_combo_box_get_active_id(combo)));
}

static void on_toggled(GtkToggleButton *button, const Binding *binding)
{
    store(binding, json_object_new_boolean(gtk_toggle_button_get_active(button)));
}

static char *value_of(const Binding *binding)
{
    const char *text =
        json_object_get_string(json_object_object_get(binding->json, binding->field->key));
    return text ? g_utf8_make_valid(text, -1) : NULL;
}

static GtkWidget *bind_entry(GtkWidget *entry, Binding *binding)
{
    const CsField *field = binding->field;
    g_autofree char *value = value_of(binding);
    gtk_entry_set_text(GTK_ENTRY(entry), value ? value : "");
    gtk_entry_set_width_chars(GTK_ENTRY(entry), 6);
    if (field->kind == CS_FIELD_DATE)
        gtk_entry_set_placeholder_text(GTK_ENTRY(entry), _("YYYY-MM-DD"));
    else if (is_number(field) && isfinite(field->fallback) && field->fallback != 0)
        gtk_entry_set_placeholder_text(GTK_ENTRY(entry), cs_number(field->fallback).text);
    g_signal_connect(entry, "changed", G_CALLBACK(on_typed), binding);
    return entry;
}

static GtkWidget *link_new(Binding *binding, const char *path)
{
    GtkWidget *combo =
        gtk_combo_box_new_with_model_and_entry(GTK_TREE_MODEL(binding->context->ports));
    GtkCellRenderer *description = gtk_cell_renderer_text_new();
    gtk_combo_box_set_entry_text_column(GTK_COMBO_BOX(combo), 0);
    gtk_combo_box_set_popup_fixed_width(GTK_COMBO_BOX(combo), FALSE);
    gtk_cell_layout_pack_end(GTK_CELL_LAYOUT(combo), description, FALSE);
    gtk_cell_layout_add_attribute(GTK_CELL_LAYOUT(combo), description, "text", 1);
    GtkWidget *entry = bind_entry(gtk_bin_get_child(GTK_BIN(combo)), binding);
    g_autofree char *name = g_strconcat(path, ".text", NULL);
    gtk_widget_set_name(entry, name);
    cs_widget_describe(entry, cs_form_caption(binding->field->key));
    return combo;
}

static void list_instruments(GtkComboBoxText *combo, const GPtrArray *instruments, const char *path)
{
    for (guint i = 0; i < instruments->len; i++) {
        const CsInstrumentChoice *choice = instruments->pdata[i];
        const CsDefinition *model = choice->definition;
        if (g_str_has_prefix(path, "source") == (model->source || model->manual))
            gtk_combo_box_text_append(combo, choice->name,
                                      model->manual ? _("Manual source") : model->name);
    }
}

static GtkWidget *choice_new(Binding *binding, const char *path)
{
    const CsField *field = binding->field;
    GtkComboBoxText *combo = GTK_COMBO_BOX_TEXT(gtk_combo_box_text_new());
    g_autofree char *value = value_of(binding);
    for (guint i = 0; field->choices && field->choices[i]; i++)
        gtk_combo_box_text_append(combo, field->choices[i], cs_form_caption(field->choices[i]));
    if (!field->choices)
        list_instruments(combo, binding->context->instruments, path);
    if (value && !gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), value)) {
        g_autofree char *shown = g_path_get_basename(value);
        gtk_combo_box_text_append(combo, value, shown);
        gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), value);
    }
    if (!value && field->choices && !field->required)
        gtk_combo_box_set_active(GTK_COMBO_BOX(combo), (int)field->fallback);
    g_signal_connect(combo, "changed", G_CALLBACK(on_chosen), binding);
    return GTK_WIDGET(combo);
}

static GtkWidget *switch_new(Binding *binding)
{
    json_object *value = json_object_object_get(binding->json, binding->field->key);
    GtkWidget *button = gtk_check_button_new();
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(button), value ? json_object_get_boolean(value)
                                                                  : binding->field->fallback != 0);
    g_signal_connect(button, "toggled", G_CALLBACK(on_toggled), binding);
    return button;
}

static GtkWidget *widget_new(Binding *binding, const char *path)
{
    const CsField *field = binding->field;
    if (field->kind == CS_FIELD_CHOICE || g_str_equal(field->key, "instrument"))
        return choice_new(binding, path);
    if (field->kind == CS_FIELD_BOOLEAN)
        return switch_new(binding);
    return g_str_equal(field->key, "link") ? link_new(binding, path)
                                           : bind_entry(gtk_entry_new(), binding);
}

static void binding_free(gpointer binding)
{
    json_object_put(((Binding *)binding)->json);
    g_free(binding);
}

/* Scrolling down a form must not change what passes under the pointer. */
static gboolean pass_scroll_on(GtkWidget *combo, GdkEvent *event)
{
    gtk_propagate_event(gtk_widget_get_parent(combo), event);
    return GDK_EVENT_STOP;
}

GtkWidget *cs_form_input_new(const CsFormContext *context, const CsField *field, json_object *json,
                             const char *path)
{
    if (field->kind != CS_FIELD_TEXT && field->kind != CS_FIELD_DATE && !is_number(field) &&
        field->kind != CS_FIELD_BOOLEAN && field->kind != CS_FIELD_CHOICE)
        return NULL;
    Binding *binding = g_new(Binding, 1);
    *binding = (Binding){context, field, json_object_get(json)};
    GtkWidget *widget = widget_new(binding, path);
    g_object_set_data_full(G_OBJECT(widget), "binding", binding, binding_free);
    if (GTK_IS_COMBO_BOX(widget))
        g_signal_connect(widget, "scroll-event", G_CALLBACK(pass_scroll_on), NULL);
    gtk_widget_set_name(widget, path);
    cs_widget_describe(widget, cs_form_caption(field->key));
    gtk_widget_show(widget);
    return widget;
}
