#include "station/gui/service/trace-view.h"

#include "base/trace.h"
#include "station/gui/widgets/support.h"

#define KEPT_LINES 400
#define FLUSH_MS 250

struct _CsTraceView {
    GtkBox parent;
    GtkWidget *tracing, *trace;
    GAsyncQueue *lines;
    GtkTextMark *end;
    guint timer;
};

G_DEFINE_TYPE(CsTraceView, cs_trace_view, GTK_TYPE_BOX)

/* On any thread. Of a link's path, the last part says enough. */
static void collect(const char *line, gpointer lines)
{
    g_auto(GStrv) parts = g_strsplit(line, " ", 3);
    g_autofree char *link = g_path_get_basename(parts[1]);
    g_async_queue_push(lines, g_strdup_printf("%.12s %s %s\n", parts[0], link, parts[2]));
    if (g_async_queue_length(lines) > KEPT_LINES)
        g_free(g_async_queue_try_pop(lines));
}

static gboolean flush(gpointer data)
{
    CsTraceView *self = data;
    GtkTextBuffer *buffer = gtk_text_view_get_buffer(GTK_TEXT_VIEW(self->trace));
    g_autoptr(GString) text = g_string_new(NULL);
    for (char *line = NULL; (line = g_async_queue_try_pop(self->lines)); g_free(line))
        g_string_append(text, line);
    if (text->len == 0)
        return G_SOURCE_CONTINUE;
    g_autofree char *valid = g_utf8_make_valid(text->str, -1);
    GtkTextIter from;
    GtkTextIter to;
    gtk_text_buffer_get_end_iter(buffer, &to);
    gtk_text_buffer_insert(buffer, &to, valid, -1);
    gtk_text_buffer_get_start_iter(buffer, &from);
    gtk_text_buffer_get_iter_at_line(buffer, &to,
                                     MAX(gtk_text_buffer_get_line_count(buffer) - KEPT_LINES, 0));
    gtk_text_buffer_delete(buffer, &from, &to);
    gtk_text_view_scroll_mark_onscreen(GTK_TEXT_VIEW(self->trace), self->end);
    return G_SOURCE_CONTINUE;
}

static void stop_tracing(CsTraceView *self)
{
    cs_trace_set_sink(NULL, NULL);
    g_clear_handle_id(&self->timer, g_source_remove);
}

static void on_toggled(CsTraceView *self)
{
    stop_tracing(self);
    if (!gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(self->tracing)))
        return;
    cs_trace_set_sink(collect, self->lines);
    self->timer = g_timeout_add(FLUSH_MS, flush, self);
}

static void cs_trace_view_finalize(GObject *object)
{
    g_async_queue_unref(CS_TRACE_VIEW(object)->lines);
    G_OBJECT_CLASS(cs_trace_view_parent_class)->finalize(object);
}

static void cs_trace_view_class_init(CsTraceViewClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_trace_view_finalize;
    CS_TEMPLATE("service/trace-view.ui");
    CS_CHILD(CsTraceView, tracing);
    CS_CHILD(CsTraceView, trace);
    CS_HANDLER(stop_tracing);
    CS_HANDLER(on_toggled);
}

static void cs_trace_view_init(CsTraceView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    GtkTextBuffer *buffer = gtk_text_view_get_buffer(GTK_TEXT_VIEW(self->trace));
    GtkTextIter end;
    gtk_text_buffer_get_end_iter(buffer, &end);
    self->end = gtk_text_buffer_create_mark(buffer, NULL, &end, FALSE);
    self->lines = g_async_queue_new_full(g_free);
}
