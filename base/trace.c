#include "base/trace.h"

#include "base/text.h"

static GMutex lock;
static CsTraceFunc current_sink;
static gpointer sink_data;

void cs_trace_set_sink(CsTraceFunc sink, gpointer user_data)
{
    g_mutex_lock(&lock);
    g_atomic_pointer_set(&current_sink, sink);
    sink_data = user_data;
    g_mutex_unlock(&lock);
}

void cs_trace_text(const char *link, char direction, const char *text)
{
    if (!g_atomic_pointer_get(&current_sink))
        return;
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%H:%M:%S.%f");
    g_autofree char *shown = cs_text_printable(text);
    g_autofree char *line = g_strdup_printf("%s %s %c %s", time, link, direction, shown);
    g_mutex_lock(&lock);
    if (current_sink)
        current_sink(line, sink_data);
    g_mutex_unlock(&lock);
}

void cs_trace_bytes(const char *link, char direction, const guint8 *bytes, gsize size)
{
    if (!g_atomic_pointer_get(&current_sink))
        return;
    g_autoptr(GString) text = g_string_new(NULL);
    for (gsize i = 0; i < size; i++)
        g_string_append_printf(text, i ? " %02X" : "%02X", bytes[i]);
    cs_trace_text(link, direction, text->str);
}
