#include "station/gui/run/job-form.h"

#include "base/number.h"
#include "station/gui/model/errands.h"
#include "station/gui/model/scan.h"
#include "station/gui/model/task.h"
#include "station/gui/run/job-picker.h"
#include "station/gui/widgets/keys.h"
#include "station/gui/widgets/support.h"
#include "station/service/doctor.h"

struct _CsJobForm {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *picker, *scan_caption, *scan, *skip_slot, *forget_scans, *due, *start, *load_fresh;
    GtkWidget *room, *temperature, *humidity, *follow_plc;
    GPtrArray *scans; /* char *, from slot 1 on */
    guint deaf_timer;
    /* The last scan was refused. Starting now would name a unit otherwise than its label does. */
    gboolean refused;
};

G_DEFINE_TYPE(CsJobForm, cs_job_form, GTK_TYPE_BOX)

static gboolean takes_scans(const CsJobForm *self)
{
    return cs_desk_is_ready(self->desk) ||
           (self->desk->holder && self->desk->holder->kind->takes_scans);
}

static void update_caption(CsJobForm *self, guint slots)
{
    cs_widget_set_class(self->scan_caption, "due", self->refused);
    if (self->refused)
        cs_label_set(self->scan_caption, _("Scan again, or clear with ⌫"));
    else if (slots <= 1)
        cs_label_set(self->scan_caption, _("Scan a serial number, profile or order"));
    else if (self->scans->len < slots)
        cs_label_printf(self->scan_caption, _("Scan slot %u, a profile or an order"),
                        self->scans->len + 1);
    else
        cs_label_set(self->scan_caption, _("Every slot is scanned"));
}

static void update(CsJobForm *self)
{
    gboolean ready = cs_desk_is_ready(self->desk);
    guint slots = cs_setup_slot_count(self->desk->setup);
    gtk_widget_set_sensitive(self->picker, ready);
    gtk_widget_set_sensitive(self->start, ready && !self->deaf_timer && !self->refused);
    gtk_widget_set_sensitive(self->follow_plc, gtk_widget_get_sensitive(self->start));
    gtk_widget_set_sensitive(self->load_fresh, ready);
    gtk_widget_set_sensitive(self->skip_slot, takes_scans(self) && self->scans->len < slots);
    gtk_widget_set_sensitive(self->forget_scans,
                             takes_scans(self) && (self->scans->len > 0 || self->refused));
    gtk_widget_set_visible(self->skip_slot, slots > 1);
    update_caption(self, slots);
}

static gboolean start_listening(gpointer data)
{
    CsJobForm *self = data;
    self->deaf_timer = 0;
    update(self);
    return G_SOURCE_REMOVE;
}

static void go_deaf(CsJobForm *self)
{
    g_clear_handle_id(&self->deaf_timer, g_source_remove);
    self->deaf_timer = g_timeout_add(CS_DEAF_MS, start_listening, self);
    update(self);
}

static void on_map(CsJobForm *self)
{
    /* Half a scan, cut off by a prompt, must not become a serial number. */
    gtk_entry_set_text(GTK_ENTRY(self->scan), "");
    cs_widget_focus_soon(self->scan);
    go_deaf(self);
}

static void scans_changed(CsJobForm *self)
{
    const CsBench *bench = self->desk->setup->bench;
    CsSlotSet skipped = self->desk->empty_slots | (bench ? cs_bench_check_slots(bench) : 0);
    while (self->scans->len < cs_setup_slot_count(self->desk->setup) &&
           skipped & CS_SLOT(self->scans->len))
        g_ptr_array_add(self->scans, g_strdup(""));
    update(self);
    g_signal_emit_by_name(self, "scans-changed");
}

void cs_job_form_forget_scans(CsJobForm *self)
{
    g_ptr_array_set_size(self->scans, 0);
    scans_changed(self);
}

static void on_forget(CsJobForm *self)
{
    if (self->refused)
        cs_desk_hush(self->desk);
    self->refused = FALSE;
    cs_job_form_forget_scans(self);
}

static gboolean add_serial(CsJobForm *self, const char *serial, GError **error)
{
    guint slots = cs_setup_slot_count(self->desk->setup);
    guint earlier = 0;
    if (slots == 1)
        g_ptr_array_set_size(self->scans, 0);
    if (*serial && g_ptr_array_find_with_equal_func(self->scans, serial, g_str_equal, &earlier))
        return cs_fail(error, CS_ERROR_INPUT, _("%s is scanned for slot %u already."), serial,
                       earlier + 1);
    if (self->scans->len >= slots)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Every slot is scanned. Start, or forget the numbers and scan again."));
    g_ptr_array_add(self->scans, g_strdup(serial));
    scans_changed(self);
    return TRUE;
}

static void on_skip(CsJobForm *self)
{
    self->refused = FALSE;
    add_serial(self, "", NULL);
}

void cs_job_form_set_order(CsJobForm *self, CsOrder *order)
{
    cs_job_picker_set_order(CS_JOB_PICKER(self->picker), order);
}

static gboolean take_scan(CsJobForm *self, const char *text, GError **error)
{
    CsScan scan;
    if (!takes_scans(self))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The bench is not ready, so “%s” was not taken. Scan it again later."),
                       text);
    const char *profile = cs_job_picker_profile(CS_JOB_PICKER(self->picker));
    if (!cs_scan_read(self->desk->setup, text, profile, &scan, error))
        return FALSE;
    cs_desk_hush(self->desk);
    if (scan.profile)
        cs_job_picker_set_profile(CS_JOB_PICKER(self->picker), scan.profile->name);
    if (scan.order)
        cs_job_form_set_order(self, scan.order);
    return !scan.serial || add_serial(self, scan.serial, error);
}

/* Takes what is in the field. Returns FALSE if it was empty. */
static gboolean empty_field(CsJobForm *self)
{
    g_autofree char *text = cs_entry_dup(self->scan);
    g_autoptr(GError) error = NULL;
    gtk_entry_set_text(GTK_ENTRY(self->scan), "");
    if (!text)
        return FALSE;
    self->refused = !take_scan(self, text, &error);
    if (self->refused) {
        cs_desk_report(self->desk, error);
        gtk_widget_error_bell(self->scan);
    }
    go_deaf(self);
    return TRUE;
}

/* A scan alone never starts a job: the operator may still be holding the unit. */
static void on_start(CsJobForm *self)
{
    gtk_widget_grab_focus(self->scan);
    if (!empty_field(self) && gtk_widget_get_sensitive(self->start))
        g_signal_emit_by_name(self, "start");
}

static void on_follow_plc(CsJobForm *self)
{
    if (!empty_field(self))
        g_signal_emit_by_name(self, "follow-plc");
}

static void on_load_fresh(CsJobForm *self)
{
    const char *profile = cs_job_picker_profile(CS_JOB_PICKER(self->picker));
    cs_errand_load_units(self->desk, profile ? profile : self->desk->profile, CS_STOCK_FRESH);
}

const char *cs_job_form_scanned(const CsJobForm *self, guint slot)
{
    return slot <= self->scans->len ? self->scans->pdata[slot - 1] : NULL;
}

/* NAN for a field that is empty, or hidden because the bench has a sensor. */
static gboolean read_room(GtkWidget *entry, double *value)
{
    g_autofree char *text = gtk_widget_is_visible(entry) ? cs_entry_dup(entry) : NULL;
    *value = NAN;
    return !text || cs_number_parse(g_strdelimit(text, ",", '.'), value, NULL);
}

CsJobChoice *cs_job_form_choice(CsJobForm *self)
{
    CsJobPicker *picker = CS_JOB_PICKER(self->picker);
    const CsOrder *order = cs_job_picker_order(picker);
    CsJobKind kind = cs_job_picker_kind(picker);
    if (!cs_job_picker_profile(picker) && (kind == CS_JOB_CALIBRATE || kind == CS_JOB_MODULE)) {
        cs_desk_tell(self->desk, CS_NOTICE_ERROR, _("Choose a profile first."));
        return NULL;
    }
    /* Only a PLC can ask now. A unit would be named otherwise than its label says. */
    if (self->refused || gtk_entry_get_text_length(GTK_ENTRY(self->scan)) > 0) {
        cs_desk_tell(self->desk, CS_NOTICE_ERROR,
                     _("The batch was not started, because a scan was refused or is not finished. "
                       "Scan again, then follow the PLC again."));
        return NULL;
    }
    CsAmbient ambient = {0};
    if (!read_room(self->temperature, &ambient.temperature_c) ||
        !read_room(self->humidity, &ambient.humidity_percent)) {
        cs_desk_tell(
            self->desk, CS_NOTICE_ERROR,
            _("Give the room's temperature and humidity as numbers, or leave them empty."));
        return NULL;
    }
    guint slots = cs_setup_slot_count(self->desk->setup);
    CsJobChoice *choice = g_new0(CsJobChoice, 1);
    choice->ambient = ambient;
    choice->kind = kind;
    choice->empty_slots = self->desk->empty_slots;
    choice->enrol = cs_job_picker_take_enrolment(picker, &choice->reason);
    choice->profile = g_strdup(cs_job_picker_profile(picker));
    choice->order = order ? cs_shape_copy(&cs_order_shape, order) : NULL;
    if (kind == CS_JOB_REWORK)
        choice->rework = cs_shape_copy(&cs_rework_notes_shape, self->desk->rework_notes);
    choice->serials = g_new0(char *, slots + 1);
    for (guint i = 0; i < slots; i++)
        choice->serials[i] =
            g_strdup(i < self->scans->len && kind != CS_JOB_CHECK ? self->scans->pdata[i] : "");
    return choice;
}

void cs_job_choice_free(CsJobChoice *choice)
{
    g_free(choice->profile);
    g_free(choice->reason);
    cs_order_free(choice->order);
    g_strfreev(choice->serials);
    cs_shape_free(&cs_rework_notes_shape, choice->rework);
    g_free(choice);
}

void cs_job_form_prepare_rework(CsJobForm *self, guint slot, const char *serial)
{
    cs_job_picker_set_kind(CS_JOB_PICKER(self->picker), CS_JOB_REWORK);
    self->refused = FALSE;
    gtk_entry_set_text(GTK_ENTRY(self->scan), "");
    g_ptr_array_set_size(self->scans, 0);
    for (guint i = 1; serial && i <= slot; i++)
        g_ptr_array_add(self->scans, g_strdup(i == slot ? serial : ""));
    scans_changed(self);
}

gboolean cs_job_form_take_key(CsJobForm *self, GdkEventKey *event)
{
    if (!cs_key_is_text(event))
        return GDK_EVENT_PROPAGATE;
    gtk_entry_grab_focus_without_selecting(GTK_ENTRY(self->scan));
    return gtk_widget_event(self->scan, (GdkEvent *)event);
}

static guint count_due(const CsBench *bench)
{
    g_autoptr(GPtrArray) findings = cs_doctor_due_dates(bench);
    guint count = 0;
    for (guint i = 0; i < findings->len; i++)
        count += ((const CsFinding *)findings->pdata[i])->level != CS_FINDING_OK;
    return count;
}

static void show_bench(CsJobForm *self)
{
    const CsBench *bench = self->desk->setup->bench;
    const char *advice = bench ? NULL : _("⚠ Set up a bench on the Bench page.");
    if (bench && count_due(bench) > 0)
        advice = _("⚠ A reference is due. See the Bench page.");
    cs_label_show(self->due, advice);
    gtk_widget_set_visible(self->room, bench && !bench->ambient_sensor);
    gtk_widget_set_visible(self->follow_plc, bench && bench->plc);
    gtk_widget_set_visible(self->load_fresh, cs_simulation_is_offered(bench));
}

void cs_job_form_attach(CsJobForm *self, CsDesk *desk)
{
    self->desk = desk;
    cs_job_picker_attach(CS_JOB_PICKER(self->picker), desk);
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(show_bench), self);
    /* The window may stay open for weeks. */
    cs_desk_watch(desk, "records-changed", G_CALLBACK(show_bench), self);
}

static void cs_job_form_finalize(GObject *object)
{
    CsJobForm *self = CS_JOB_FORM(object);
    g_clear_handle_id(&self->deaf_timer, g_source_remove);
    g_ptr_array_unref(self->scans);
    G_OBJECT_CLASS(cs_job_form_parent_class)->finalize(object);
}

static void cs_job_form_class_init(CsJobFormClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_job_form_finalize;
    cs_class_add_signal(klass, "start");
    cs_class_add_signal(klass, "follow-plc");
    cs_class_add_signal(klass, "scans-changed");
    g_type_ensure(CS_TYPE_JOB_PICKER);
    CS_TEMPLATE("run/job-form.ui");
    CS_CHILD(CsJobForm, picker);
    CS_CHILD(CsJobForm, scan_caption);
    CS_CHILD(CsJobForm, scan);
    CS_CHILD(CsJobForm, skip_slot);
    CS_CHILD(CsJobForm, forget_scans);
    CS_CHILD(CsJobForm, room);
    CS_CHILD(CsJobForm, temperature);
    CS_CHILD(CsJobForm, humidity);
    CS_CHILD(CsJobForm, due);
    CS_CHILD(CsJobForm, start);
    CS_CHILD(CsJobForm, follow_plc);
    CS_CHILD(CsJobForm, load_fresh);
    CS_HANDLER(on_map);
    CS_HANDLER(on_start);
    CS_HANDLER(on_follow_plc);
    CS_HANDLER(on_skip);
    CS_HANDLER(on_forget);
    CS_HANDLER(on_load_fresh);
}

static void cs_job_form_init(CsJobForm *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->scans = g_ptr_array_new_with_free_func(g_free);
}
