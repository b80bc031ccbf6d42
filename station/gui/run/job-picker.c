#include "station/gui/run/job-picker.h"

#include "station/gui/model/words.h"
#include "station/gui/widgets/support.h"

#define FROM_NAMEPLATE ""

struct _CsJobPicker {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *job_calibrate, *job_verify, *job_rework, *job_module, *job_check;
    GtkWidget *enrol, *enrol_reason, *profile_caption, *order_row;
    GtkWidget *profile, *profile_text, *order_text, *choose_order, *drop_order;
    CsJobKind kind;
    CsOrder *order;
};

G_DEFINE_TYPE(CsJobPicker, cs_job_picker, GTK_TYPE_BOX)

static GtkWidget *button_of(const CsJobPicker *self, CsJobKind kind)
{
    GtkWidget *buttons[] = {self->job_calibrate, self->job_verify, self->job_rework,
                            self->job_module, self->job_check};
    return buttons[kind];
}

CsJobKind cs_job_picker_kind(const CsJobPicker *self)
{
    return self->kind;
}

const char *cs_job_picker_profile(const CsJobPicker *self)
{
    const char *id = gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->profile));
    return id && !g_str_equal(id, FROM_NAMEPLATE) ? id : NULL;
}

const CsOrder *cs_job_picker_order(const CsJobPicker *self)
{
    return self->order;
}

static void on_profile_changed(CsJobPicker *self)
{
    const char *name = cs_job_picker_profile(self);
    const CsProfileChoice *choice = cs_setup_find_profile(self->desk->setup, name);
    g_autofree char *text = choice && choice->profile ? cs_profile_describe(choice->profile) : NULL;
    cs_label_set(self->profile_text, text);
    if (name && g_strcmp0(name, self->desk->profile) != 0) {
        g_free(self->desk->profile);
        self->desk->profile = g_strdup(name);
    }
}

static void list_profiles(CsJobPicker *self)
{
    GtkComboBoxText *combo = GTK_COMBO_BOX_TEXT(self->profile);
    const GPtrArray *profiles = self->desk->setup->profiles;
    gboolean named = self->kind != CS_JOB_CALIBRATE && self->kind != CS_JOB_MODULE;
    gtk_combo_box_set_active(GTK_COMBO_BOX(combo), -1);
    gtk_combo_box_text_remove_all(combo);
    if (named)
        gtk_combo_box_text_append(combo, FROM_NAMEPLATE, _("From the nameplate"));
    for (guint i = 0; i < profiles->len; i++) {
        const CsProfileChoice *choice = profiles->pdata[i];
        if (!choice->profile || choice->profile->module == (self->kind == CS_JOB_MODULE))
            gtk_combo_box_text_append(combo, choice->name, choice->name);
    }
    gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), named ? FROM_NAMEPLATE : self->desk->profile);
}

static void keep_order(CsJobPicker *self, CsOrder *order)
{
    cs_order_free(self->order);
    self->order = order;
    g_autofree char *text = order ? g_strjoin("\n", order->number, order->customer, NULL) : NULL;
    cs_label_set(self->order_text, order ? text : _("No order"));
    cs_widget_set_class(self->order_text, "caption", !order);
    gtk_widget_set_visible(self->drop_order, order != NULL);
    gtk_widget_set_visible(self->choose_order, !order);
}

static void on_job_toggled(CsJobPicker *self, GtkWidget *button)
{
    if (!gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(button)))
        return;
    for (self->kind = 0; button_of(self, self->kind) != button;)
        self->kind++;
    keep_order(self, NULL);
    list_profiles(self);
    GtkWidget *for_items[] = {self->profile_caption, self->profile, self->profile_text,
                              self->order_row};
    for (gsize i = 0; i < G_N_ELEMENTS(for_items); i++)
        gtk_widget_set_visible(for_items[i], self->kind != CS_JOB_CHECK);
    gtk_widget_set_visible(self->enrol, self->kind == CS_JOB_CHECK);
    cs_job_picker_take_enrolment(self, NULL);
}

gboolean cs_job_picker_take_enrolment(CsJobPicker *self, char **reason)
{
    gboolean enrol = gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->enrol));
    if (enrol && reason)
        *reason = cs_entry_dup(self->enrol_reason);
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->enrol), FALSE);
    gtk_entry_set_text(GTK_ENTRY(self->enrol_reason), "");
    return enrol;
}

void cs_job_picker_set_kind(CsJobPicker *self, CsJobKind kind)
{
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(button_of(self, kind)), TRUE);
}

void cs_job_picker_set_profile(CsJobPicker *self, const char *name)
{
    const CsProfileChoice *choice = cs_setup_find_profile(self->desk->setup, name);
    g_autofree char *id = g_utf8_make_valid(choice ? choice->name : name, -1);
    if (choice && choice->profile &&
        (self->kind == CS_JOB_CHECK || choice->profile->module != (self->kind == CS_JOB_MODULE)))
        cs_job_picker_set_kind(self, choice->profile->module ? CS_JOB_MODULE : CS_JOB_CALIBRATE);
    if (gtk_combo_box_set_active_id(GTK_COMBO_BOX(self->profile), id))
        return;
    /* A file, or a mistake that the job will name. */
    g_autofree char *shown = g_path_get_basename(id);
    gtk_combo_box_text_append(GTK_COMBO_BOX_TEXT(self->profile), id, shown);
    gtk_combo_box_set_active_id(GTK_COMBO_BOX(self->profile), id);
}

void cs_job_picker_set_order(CsJobPicker *self, CsOrder *order)
{
    if (self->kind == CS_JOB_CHECK)
        cs_job_picker_set_kind(self, CS_JOB_CALIBRATE);
    if (order->profile)
        cs_job_picker_set_profile(self, order->profile);
    keep_order(self, order);
}

static void load_order(gpointer data, const char *path)
{
    CsJobPicker *self = data;
    g_autoptr(GError) error = NULL;
    CsOrder *order = cs_desk_is_idle(self->desk) ? cs_order_load(path, &error) : NULL;
    if (order)
        cs_job_picker_set_order(self, order);
    cs_desk_report(self->desk, error);
}

static void on_choose_order(CsJobPicker *self)
{
    cs_choose_file(self, _("Choose an order"), GTK_FILE_CHOOSER_ACTION_OPEN, "*.json", load_order);
}

static void on_drop_order(CsJobPicker *self)
{
    keep_order(self, NULL);
}

static void on_setup_changed(CsJobPicker *self)
{
    g_autofree char *chosen = g_strdup(cs_job_picker_profile(self));
    list_profiles(self);
    if (chosen)
        cs_job_picker_set_profile(self, chosen);
}

void cs_job_picker_attach(CsJobPicker *self, CsDesk *desk)
{
    self->desk = desk;
    list_profiles(self);
    if (desk->profile)
        cs_job_picker_set_profile(self, desk->profile);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
}

static void cs_job_picker_finalize(GObject *object)
{
    cs_order_free(CS_JOB_PICKER(object)->order);
    G_OBJECT_CLASS(cs_job_picker_parent_class)->finalize(object);
}

static void cs_job_picker_class_init(CsJobPickerClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_job_picker_finalize;
    CS_TEMPLATE("run/job-picker.ui");
    CS_HANDLER(gtk_true);
    CS_CHILD(CsJobPicker, job_calibrate);
    CS_CHILD(CsJobPicker, job_verify);
    CS_CHILD(CsJobPicker, job_rework);
    CS_CHILD(CsJobPicker, job_module);
    CS_CHILD(CsJobPicker, job_check);
    CS_CHILD(CsJobPicker, enrol);
    CS_CHILD(CsJobPicker, enrol_reason);
    CS_CHILD(CsJobPicker, profile_caption);
    CS_CHILD(CsJobPicker, order_row);
    CS_CHILD(CsJobPicker, profile);
    CS_CHILD(CsJobPicker, profile_text);
    CS_CHILD(CsJobPicker, order_text);
    CS_CHILD(CsJobPicker, choose_order);
    CS_CHILD(CsJobPicker, drop_order);
    CS_HANDLER(on_job_toggled);
    CS_HANDLER(on_profile_changed);
    CS_HANDLER(on_choose_order);
    CS_HANDLER(on_drop_order);
}

static void cs_job_picker_init(CsJobPicker *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    for (CsJobKind kind = CS_JOB_CALIBRATE; kind <= CS_JOB_CHECK; kind++)
        gtk_button_set_label(GTK_BUTTON(button_of(self, kind)), cs_job_word(kind));
    keep_order(self, NULL);
}
