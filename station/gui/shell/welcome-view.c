#include "station/gui/shell/welcome-view.h"

#include "base/text.h"
#include "station/gui/model/task.h"
#include "station/gui/widgets/support.h"
#include "station/people/accounts.h"
#include "station/people/sign-in.h"

struct _CsWelcomeView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *welcome_hint, *name_entry, *pin_entry;
    gboolean refused;
    guint timer;
};

G_DEFINE_TYPE(CsWelcomeView, cs_welcome_view, GTK_TYPE_BOX)

static void update(CsWelcomeView *self)
{
    gboolean accounts = self->desk->has_accounts;
    gtk_widget_set_visible(self->pin_entry, accounts);
    cs_label_set(self->welcome_hint,
                 accounts ? _("Scan your badge or type your name, then give your PIN.")
                          : _("Your name goes on every record and certificate."));
}

static void on_map(CsWelcomeView *self)
{
    const char *name = self->desk->operator_name;
    gtk_entry_set_text(GTK_ENTRY(self->name_entry), name ? name : "");
    gtk_entry_set_text(GTK_ENTRY(self->pin_entry), "");
    cs_widget_focus_soon(self->name_entry);
}

static void conclude(CsWelcomeView *self, const char *name, const GError *error)
{
    /* What recovery has said meanwhile stays. */
    if (self->refused)
        cs_desk_hush(self->desk);
    self->refused = !cs_desk_report(self->desk, error);
    if (!self->refused)
        cs_desk_set_operator(self->desk, name);
}

/* Its data is the name, which becomes the account's, and the PIN. */
static gboolean sign_in(CsTask *task, GError **error)
{
    char **words = task->data;
    char *name = cs_sign_in_with_pin(task->setup->station->database, words[0], words[1], error);
    if (name) {
        g_free(words[0]);
        words[0] = name;
    }
    return name != NULL;
}

static void on_signed_in(CsTask *task)
{
    const char *name = ((char **)task->data)[0];
    const char *holder = task->desk->holder && task->desk->holder->signed_in
                             ? task->desk->holder->operator_name
                             : NULL;
    /* What has the bench goes on under the name that began it. */
    if (!task->error && holder && !g_str_equal(holder, name))
        cs_fail(&task->error, CS_ERROR_INPUT, _("%s is using the bench. Press Stop first."),
                holder);
    task->desk->signed_in |= !task->error;
    conclude(task->owner, name, task->error);
}

static void on_name_given(CsWelcomeView *self)
{
    static const CsTaskKind kind = {sign_in, on_signed_in, .free_data = (GDestroyNotify)g_strfreev};
    g_autofree char *name = cs_entry_dup(self->name_entry);
    const char *pin = gtk_entry_get_text(GTK_ENTRY(self->pin_entry));
    g_autoptr(GError) error = NULL;
    if (!cs_text_check_line(name ? name : "", CS_NAME_LIMIT, _("The operator's name"), &error) ||
        !self->desk->has_accounts) {
        self->desk->signed_in &= error != NULL;
        conclude(self, name, error);
        return;
    }
    if (*pin)
        cs_task_start(self->desk, &kind, self, g_strdupv((char *[]){name, (char *)pin, NULL}));
    gtk_entry_set_text(GTK_ENTRY(self->pin_entry), "");
    gtk_widget_grab_focus(self->pin_entry);
}

static gboolean lock_if_idle(gpointer data)
{
    CsDesk *desk = CS_WELCOME_VIEW(data)->desk;
    double minutes = desk->setup->station->settings->lock_after_minutes;
    if (desk->has_accounts && !desk->locked &&
        (double)(g_get_monotonic_time() - desk->last_input) >
            (isnan(minutes) ? CS_DEFAULT_LOCK_MINUTES : minutes) * G_TIME_SPAN_MINUTE)
        cs_desk_lock(desk);
    return G_SOURCE_CONTINUE;
}

void cs_welcome_view_attach(CsWelcomeView *self, CsDesk *desk)
{
    self->desk = desk;
    self->timer = g_timeout_add_seconds(1, lock_if_idle, self);
    desk->has_accounts = cs_accounts_in_force(desk->setup->reader);
    desk->locked = desk->has_accounts || !desk->operator_name;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
}

static void cs_welcome_view_dispose(GObject *object)
{
    g_clear_handle_id(&CS_WELCOME_VIEW(object)->timer, g_source_remove);
    G_OBJECT_CLASS(cs_welcome_view_parent_class)->dispose(object);
}

static void cs_welcome_view_class_init(CsWelcomeViewClass *klass)
{
    G_OBJECT_CLASS(klass)->dispose = cs_welcome_view_dispose;
    CS_TEMPLATE("shell/welcome-view.ui");
    CS_CHILD(CsWelcomeView, welcome_hint);
    CS_CHILD(CsWelcomeView, name_entry);
    CS_CHILD(CsWelcomeView, pin_entry);
    CS_HANDLER(on_map);
    CS_HANDLER(on_name_given);
}

static void cs_welcome_view_init(CsWelcomeView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
