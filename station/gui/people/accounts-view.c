#include "station/gui/people/accounts-view.h"

#include "station/folder/plant-access.h"
#include "station/gui/model/task.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/people/accounts.h"

struct _CsAccountsView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *accounts, *account_name, *account_badge, *account_pin, *roles, *disable_account;
    GtkWidget *role[CS_PERSON_ROLE_COUNT];
    GPtrArray *shown; /* CsAct */
};

G_DEFINE_TYPE(CsAccountsView, cs_accounts_view, GTK_TYPE_BOX)

static gboolean load(CsTask *task, GError **error)
{
    task->data = cs_acts_latest(task->setup->reader, CS_ACCOUNT, NULL, CS_ACTS_ANYWHERE, error);
    return task->data != NULL;
}

static void on_loaded(CsTask *task)
{
    CsAccountsView *self = task->owner;
    if (!cs_desk_report(task->desk, task->error))
        return;
    cs_table_clear(self->accounts);
    g_ptr_array_unref(self->shown);
    self->shown = task->data;
    for (guint i = 0; i < self->shown->len; i++) {
        const CsAct *account = self->shown->pdata[i];
        g_autoptr(GString) roles = g_string_new(NULL);
        for (CsPersonRole role = 0; role < CS_PERSON_ROLE_COUNT; role++) {
            if (cs_account_has_role(account, role))
                g_string_append_printf(roles, "%s%s", roles->len ? ", " : "",
                                       cs_person_role_word(role));
        }
        if (account->in_force)
            cs_table_add(self->accounts, account->name, FALSE,
                         (const char *[]){account->name, roles->str});
    }
}

static void refresh(CsAccountsView *self)
{
    static const CsTaskKind kind = {load, on_loaded};
    gtk_entry_set_text(GTK_ENTRY(self->account_pin), "");
    gtk_entry_set_text(GTK_ENTRY(self->account_badge), "");
    cs_task_start(self->desk, &kind, self, NULL);
}

static void on_selected(CsAccountsView *self)
{
    g_autofree char *name =
        gtk_widget_in_destruction(GTK_WIDGET(self)) ? NULL : cs_table_selected_key(self->accounts);
    for (guint i = 0; name && i < self->shown->len; i++) {
        const CsAct *account = self->shown->pdata[i];
        if (!g_str_equal(account->name, name))
            continue;
        gtk_entry_set_text(GTK_ENTRY(self->account_name), name);
        for (CsPersonRole role = 0; role < CS_PERSON_ROLE_COUNT; role++)
            gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->role[role]),
                                         cs_account_has_role(account, role));
    }
}

typedef struct {
    char *name;
    char *badge;
    char *pin;
    guint roles;
    gboolean disable;
} Edit;

static gboolean save(CsTask *task, GError **error)
{
    const Edit *edit = task->data;
    CsDatabase *database = task->setup->station->database;
    g_autoptr(CsAct) old = NULL;
    g_autofree char *code = NULL;
    CsAccountChange change = {edit->name ? edit->name : "", 0, edit->badge, edit->pin};
    if (edit->disable)
        return cs_accounts_disable(database, change.name, task->operator_name, error);
    if (!cs_accounts_find(database, change.name, &old, error))
        return FALSE;
    /* Roles that stay as they are do not keep anyone from changing their own PIN. */
    for (CsPersonRole role = 0; role < CS_PERSON_ROLE_COUNT; role++) {
        if (!old || cs_account_has_role(old, role) != (gboolean)(edit->roles >> role & 1))
            change.roles = edit->roles;
    }
    return cs_accounts_set(database, &change, task->operator_name, &code, error);
}

static void on_saved(CsTask *task)
{
    if (cs_desk_report(task->desk, task->error))
        cs_desk_tell(task->desk, CS_NOTICE_INFO, _("That is entered in the ledger."));
    cs_station_start_sync(task->setup->station);
    refresh(task->owner);
}

static void edit_free(gpointer data)
{
    Edit *edit = data;
    g_free(edit->name);
    g_free(edit->badge);
    g_free(edit->pin);
    g_free(edit);
}

static void on_save(CsAccountsView *self, GtkWidget *button)
{
    static const CsTaskKind kind = {save, on_saved, .free_data = edit_free};
    Edit edit = {cs_entry_dup(self->account_name), cs_entry_dup(self->account_badge),
                 cs_entry_dup(self->account_pin), 0, button == self->disable_account};
    for (CsPersonRole role = 0; role < CS_PERSON_ROLE_COUNT; role++)
        edit.roles |= (guint)gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->role[role]))
                      << role;
    cs_desk_hush(self->desk);
    cs_task_start(self->desk, &kind, self, g_memdup2(&edit, sizeof edit));
}

void cs_accounts_view_attach(CsAccountsView *self, CsDesk *desk)
{
    self->desk = desk;
}

static void cs_accounts_view_finalize(GObject *object)
{
    g_ptr_array_unref(CS_ACCOUNTS_VIEW(object)->shown);
    G_OBJECT_CLASS(cs_accounts_view_parent_class)->finalize(object);
}

static void cs_accounts_view_class_init(CsAccountsViewClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_accounts_view_finalize;
    CS_TEMPLATE("people/accounts-view.ui");
    CS_CHILD(CsAccountsView, accounts);
    CS_CHILD(CsAccountsView, account_name);
    CS_CHILD(CsAccountsView, account_badge);
    CS_CHILD(CsAccountsView, account_pin);
    CS_CHILD(CsAccountsView, roles);
    CS_CHILD(CsAccountsView, disable_account);
    CS_HANDLER(refresh);
    CS_HANDLER(on_save);
}

static void cs_accounts_view_init(CsAccountsView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->shown = g_ptr_array_new();
    cs_table_set_up(self->accounts, (const char *[]){_("Name"), _("Roles"), NULL});
    cs_table_wrap_column(self->accounts, 0, 9);
    cs_table_wrap_column(self->accounts, 1, 11);
    g_signal_connect_swapped(gtk_tree_view_get_selection(GTK_TREE_VIEW(self->accounts)), "changed",
                             G_CALLBACK(on_selected), self);
    for (int role = 0; role < CS_PERSON_ROLE_COUNT; role++) {
        self->role[role] = gtk_check_button_new_with_label(cs_person_role_word(role));
        gtk_widget_set_name(self->role[role], cs_person_role_names[role]);
        gtk_widget_show(self->role[role]);
        gtk_grid_attach(GTK_GRID(self->roles), self->role[role], role % 2, role / 2, 1, 1);
    }
}
