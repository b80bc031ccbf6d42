#include "station/gui/people/people-page.h"

#include "station/documents/documents.h"
#include "station/folder/plant-access.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/people/accounts-view.h"
#include "station/gui/records/papers.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/people/approvals.h"
#include "station/records/issues.h"

#define DRAFTS_SHOWN 200

struct _CsPeoplePage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *people_profile, *changes, *approve, *give_standing, *drafts, *accounts_view;
    GtkWidget *release_batch, *release_order;
    GPtrArray *unapproved; /* as it is shown */
};

G_DEFINE_TYPE(CsPeoplePage, cs_people_page, GTK_TYPE_BOX)

/* What a task on this page works on; each uses some of it. */
typedef struct {
    char *profile;
    char *number;
    GPtrArray *unapproved;
    GPtrArray *rows; /* GStrv: the cells of each draft */
    gboolean given;
    gboolean by_batch;
    gboolean by_order;
} Work;

static void work_free(gpointer data)
{
    Work *work = data;
    g_free(work->profile);
    g_free(work->number);
    g_clear_pointer(&work->unapproved, g_ptr_array_unref);
    g_clear_pointer(&work->rows, g_ptr_array_unref);
    g_free(work);
}

static void start(CsPeoplePage *self, const CsTaskKind *kind, Work work)
{
    work.profile = g_strdup(gtk_combo_box_get_active_id(GTK_COMBO_BOX(self->people_profile)));
    work.number = cs_table_selected_key(self->drafts);
    cs_task_start(self->desk, kind, self, g_memdup2(&work, sizeof work));
}

/* A job reads its profile anew, so this does too. */
static gboolean load_profile(const CsTask *task, CsProfile **profile, GError **error)
{
    const Work *work = task->data;
    return !work->profile ||
           (*profile = cs_profile_load(work->profile, task->setup->station->data_dir, error));
}

static gboolean look(CsTask *task, GError **error)
{
    Work *work = task->data;
    const CsStation *station = task->setup->station;
    g_autoptr(CsProfile) profile = NULL;
    g_autoptr(GPtrArray) numbers = cs_store_unreleased(task->setup->reader, NULL, NULL, error);
    if (!numbers || !load_profile(task, &profile, error) ||
        !(work->unapproved =
              cs_approvals_list(&(CsSetupInUse){station, task->setup->bench, profile}, error)))
        return FALSE;
    work->rows = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    for (guint i = 0; i < MIN(numbers->len, DRAFTS_SHOWN); i++) {
        g_autoptr(CsIssue) issue = NULL;
        g_autoptr(CsRecord) record = NULL;
        if (!cs_documents_load(station, numbers->pdata[i], &issue, &record, error))
            return FALSE;
        g_autofree char *verdict = cs_verdict_text(record->verdict);
        g_autofree char *item =
            g_strjoin("\n", cs_or_dash(record->serial), verdict, record->order, NULL);
        g_ptr_array_add(work->rows, g_strdupv((char *[]){issue->number, item, NULL}));
    }
    return TRUE;
}

static void show(CsTask *task)
{
    CsPeoplePage *self = task->owner;
    Work *work = task->data;
    g_clear_pointer(&self->unapproved, g_ptr_array_unref);
    self->unapproved =
        cs_desk_report(task->desk, task->error) ? g_steal_pointer(&work->unapproved) : NULL;
    g_autofree char *text = self->unapproved ? cs_approvals_describe(self->unapproved) : NULL;
    cs_label_set(self->changes, text && !*text ? _("Nothing awaits approval.") : text);
    gtk_widget_set_sensitive(self->approve, text && *text);
    cs_table_clear(self->drafts);
    for (guint i = 0; work->rows && i < work->rows->len; i++) {
        const char *const *cells = work->rows->pdata[i];
        cs_table_add(self->drafts, cells[0], FALSE, cells);
    }
    if (work->rows && work->rows->len > 0)
        cs_table_select(self->drafts, 0);
}

static void refresh(CsPeoplePage *self)
{
    static const CsTaskKind kind = {look, show, .free_data = work_free};
    gtk_widget_set_sensitive(self->approve, FALSE);
    if (gtk_widget_get_mapped(GTK_WIDGET(self)))
        start(self, &kind, (Work){0});
}

static void on_map(CsPeoplePage *self)
{
    GtkComboBoxText *combo = GTK_COMBO_BOX_TEXT(self->people_profile);
    const GPtrArray *profiles = self->desk->setup->profiles;
    g_signal_handlers_block_by_func(combo, refresh, self);
    gtk_combo_box_text_remove_all(combo);
    for (guint i = 0; i < profiles->len; i++) {
        const char *name = ((const CsProfileChoice *)profiles->pdata[i])->name;
        gtk_combo_box_text_append(combo, name, name);
    }
    gtk_combo_box_set_active_id(GTK_COMBO_BOX(combo), self->desk->profile);
    g_signal_handlers_unblock_by_func(combo, refresh, self);
    refresh(self);
}

static void on_entered(CsTask *task)
{
    if (cs_desk_report(task->desk, task->error))
        cs_desk_tell(task->desk, CS_NOTICE_INFO, _("That is entered in the ledger."));
    cs_station_start_sync(task->setup->station);
    g_signal_emit_by_name(task->desk, "records-changed");
}

static gboolean approve(CsTask *task, GError **error)
{
    return cs_approvals_give(task->setup->station->database, ((Work *)task->data)->unapproved,
                             task->operator_name, error);
}

static void on_approve(CsPeoplePage *self)
{
    static const CsTaskKind kind = {approve, on_entered, .free_data = work_free};
    cs_desk_hush(self->desk);
    start(self, &kind, (Work){.unapproved = g_ptr_array_ref(self->unapproved)});
}

static gboolean set_standing(CsTask *task, GError **error)
{
    g_autoptr(CsProfile) profile = NULL;
    if (!load_profile(task, &profile, error))
        return FALSE;
    if (!profile || !task->setup->bench)
        return cs_fail(error, CS_ERROR_INPUT, _("Choose a profile first."));
    return cs_approvals_set_standing(
        &(CsSetupInUse){task->setup->station, task->setup->bench, profile},
        ((Work *)task->data)->given, task->operator_name, error);
}

static void on_standing(CsPeoplePage *self, GtkWidget *button)
{
    static const CsTaskKind kind = {set_standing, on_entered, .free_data = work_free};
    cs_desk_hush(self->desk);
    start(self, &kind, (Work){.given = button == self->give_standing});
}

static gboolean release(CsTask *task, GError **error)
{
    const Work *work = task->data;
    const CsStation *station = task->setup->station;
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!work->number)
        return cs_fail(error, CS_ERROR_INPUT, _("None of those awaits release."));
    if (!cs_documents_load(station, work->number, &issue, &record, error))
        return FALSE;
    const char *order = work->by_order ? record->order : NULL;
    const char *batch = work->by_batch ? work->number : NULL;
    g_autoptr(GPtrArray) numbers = order || batch
                                       ? cs_store_unreleased(station->database, order, batch, error)
                                       : g_ptr_array_new();
    if (!order && !batch)
        g_ptr_array_add(numbers, work->number);
    return numbers && cs_documents_release(station, numbers, task->operator_name, error);
}

static void on_release(CsPeoplePage *self, GtkWidget *button)
{
    static const CsTaskKind kind = {release, on_entered, .free_data = work_free};
    cs_desk_hush(self->desk);
    start(self, &kind,
          (Work){.by_batch = button == self->release_batch,
                 .by_order = button == self->release_order});
}

static void on_open_draft(CsPeoplePage *self)
{
    g_autofree char *number = cs_table_selected_key(self->drafts);
    if (number)
        cs_papers_open(self->desk, number);
}

GtkWidget *cs_people_page_new(CsDesk *desk)
{
    CsPeoplePage *self = g_object_new(CS_TYPE_PEOPLE_PAGE, NULL);
    self->desk = desk;
    cs_accounts_view_attach(CS_ACCOUNTS_VIEW(self->accounts_view), desk);
    cs_desk_watch(desk, "records-changed", G_CALLBACK(refresh), self);
    return GTK_WIDGET(self);
}

static void cs_people_page_finalize(GObject *object)
{
    g_clear_pointer(&CS_PEOPLE_PAGE(object)->unapproved, g_ptr_array_unref);
    G_OBJECT_CLASS(cs_people_page_parent_class)->finalize(object);
}

static void cs_people_page_class_init(CsPeoplePageClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_people_page_finalize;
    g_type_ensure(CS_TYPE_ACCOUNTS_VIEW);
    CS_TEMPLATE("people/people-page.ui");
    CS_CHILD(CsPeoplePage, people_profile);
    CS_CHILD(CsPeoplePage, changes);
    CS_CHILD(CsPeoplePage, approve);
    CS_CHILD(CsPeoplePage, give_standing);
    CS_CHILD(CsPeoplePage, drafts);
    CS_CHILD(CsPeoplePage, accounts_view);
    CS_CHILD(CsPeoplePage, release_batch);
    CS_CHILD(CsPeoplePage, release_order);
    CS_HANDLER(on_map);
    CS_HANDLER(refresh);
    CS_HANDLER(on_approve);
    CS_HANDLER(on_standing);
    CS_HANDLER(on_release);
    CS_HANDLER(on_open_draft);
}

static void cs_people_page_init(CsPeoplePage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_table_set_up(self->drafts, (const char *[]){_("Document"), _("Item"), NULL});
    cs_table_wrap_column(self->drafts, 1, 10);
}
