#include "station/gui/records/papers.h"

#include "station/documents/documents.h"
#include "station/documents/labels.h"
#include "station/gui/model/task.h"
#include "station/records/store.h"

#include <gtk/gtkunixprint.h>

static gboolean launch_viewer(const char *pdf, GError **error)
{
    g_autofree char *uri = g_filename_to_uri(pdf, NULL, error);
    return uri && (g_app_info_launch_default_for_uri(uri, NULL, NULL) ||
                   cs_fail(error, CS_ERROR_INPUT,
                           _("No program is set up to show PDF files. Install one, such as evince. "
                             "The document is %s."),
                           pdf));
}

static gboolean open_file(CsTask *task, GError **error)
{
    return launch_viewer(task->data, error);
}

void cs_papers_open_file(CsDesk *desk, const char *pdf)
{
    static const CsTaskKind kind = {open_file, .free_data = g_free};
    cs_task_start(desk, &kind, NULL, g_strdup(pdf));
}

typedef struct {
    char *number;
    char *dir;
    char *pdf;
    char *dcc;
} Copy;

static Copy *copy_new(const char *number, const char *dir)
{
    Copy *copy = g_new0(Copy, 1);
    copy->number = g_strdup(number);
    copy->dir = dir ? g_strdup(dir) : g_build_filename(g_get_user_cache_dir(), "calstation", NULL);
    return copy;
}

static void copy_free(gpointer data)
{
    Copy *copy = data;
    g_free(copy->number);
    g_free(copy->dir);
    g_free(copy->pdf);
    g_free(copy->dcc);
    g_free(copy);
}

static gboolean write_copy(CsTask *task, GError **error)
{
    Copy *copy = task->data;
    const CsStation *station = task->setup->station;
    g_autoptr(CsIssue) own = NULL;
    if (!cs_store_find_issue(task->setup->reader, copy->number, &own, error))
        return FALSE;
    if (own)
        return cs_documents_write(station, copy->number, copy->dir, &copy->pdf, &copy->dcc, error);
    g_autoptr(CsView) view = cs_view_open_key(station, copy->number);
    return view->warning
               ? cs_fail(error, CS_ERROR_INPUT, "%s", view->warning)
               : cs_documents_copy(view, copy->number, copy->dir, &copy->pdf, &copy->dcc, error);
}

static gboolean open_copy(CsTask *task, GError **error)
{
    return write_copy(task, error) && launch_viewer(((Copy *)task->data)->pdf, error);
}

void cs_papers_open(CsDesk *desk, const char *number)
{
    static const CsTaskKind kind = {open_copy, .free_data = copy_free};
    cs_task_start(desk, &kind, NULL, copy_new(number, NULL));
}

static void on_exported(CsTask *task)
{
    const Copy *copy = task->data;
    if (cs_desk_report(task->desk, task->error))
        cs_desk_tell(task->desk, CS_NOTICE_INFO, _("%s is exported to %s."), copy->number,
                     copy->dir);
}

void cs_papers_export(CsDesk *desk, const char *number, const char *dir)
{
    static const CsTaskKind kind = {write_copy, on_exported, .free_data = copy_free};
    cs_task_start(desk, &kind, NULL, copy_new(number, dir));
}

static void on_sent(GtkPrintJob *job, gpointer desk, const GError *error)
{
    if (cs_desk_report(desk, error))
        cs_desk_tell(desk, CS_NOTICE_INFO, _("%s is sent to the printer."),
                     gtk_print_job_get_title(job));
}

static void on_print_response(GtkPrintUnixDialog *dialog, int response, CsDesk *desk)
{
    GtkPrinter *printer = gtk_print_unix_dialog_get_selected_printer(dialog);
    const Copy *copy = g_object_get_data(G_OBJECT(dialog), "copy");
    if (response == GTK_RESPONSE_OK && printer) {
        g_autoptr(GtkPrintSettings) settings = gtk_print_unix_dialog_get_settings(dialog);
        GtkPrintJob *job = gtk_print_job_new(copy->number, printer, settings,
                                             gtk_print_unix_dialog_get_page_setup(dialog));
        g_autoptr(GError) error = NULL;
        if (gtk_print_job_set_source_file(job, copy->pdf, &error))
            gtk_print_job_send(job, on_sent, desk, NULL);
        cs_desk_report(desk, error);
        g_object_unref(job);
    }
    gtk_widget_destroy(GTK_WIDGET(dialog));
}

/* The printer gets the PDF itself, so that paper and file cannot differ. */
static void ask_for_printer(CsTask *task)
{
    const Copy *made = task->data;
    if (!cs_desk_report(task->desk, task->error))
        return;
    Copy *copy = copy_new(made->number, made->dir);
    copy->pdf = g_strdup(made->pdf);
    GtkWidget *dialog = gtk_print_unix_dialog_new(copy->number, task->owner);
    gtk_print_unix_dialog_set_manual_capabilities(GTK_PRINT_UNIX_DIALOG(dialog),
                                                  GTK_PRINT_CAPABILITY_GENERATE_PDF);
    g_object_set_data_full(G_OBJECT(dialog), "copy", copy, copy_free);
    g_signal_connect(dialog, "response", G_CALLBACK(on_print_response), task->desk);
    gtk_window_set_destroy_with_parent(GTK_WINDOW(dialog), TRUE);
    gtk_widget_show(dialog);
}

void cs_papers_print(CsDesk *desk, const char *number, GtkWindow *parent)
{
    static const CsTaskKind kind = {write_copy, ask_for_printer, .free_data = copy_free};
    cs_task_start(desk, &kind, parent, copy_new(number, NULL));
}

static gboolean make_label(CsTask *task, GError **error)
{
    g_autoptr(CsView) view = cs_view_open_key(task->setup->station, task->data);
    const CsStation *station = &view->station;
    if (view->warning)
        task->listener.event(&(CsEvent){CS_EVENT_WARNING, .text = view->warning},
                             task->listener.user_data);
    if (station->settings->labels && station->settings->labels->printer)
        return cs_labels_print(station, task->data, NULL, error);
    g_autofree char *pdf = cs_labels_write(station, task->data, NULL, error);
    return pdf && launch_viewer(pdf, error);
}

static void tell_warning(CsTask *task, const CsEvent *event)
{
    cs_desk_tell(task->desk, CS_NOTICE_WARNING, "%s", event->text);
}

void cs_papers_label(CsDesk *desk, const char *serial)
{
    static const CsTaskKind kind = {make_label, .event = tell_warning, .free_data = g_free};
    cs_task_start(desk, &kind, NULL, g_strdup(serial));
}
