/* A log of every frame and command on every link of the process. */
#pragma once

#include <glib.h>

/* `line` has the time, the link, a direction and the traffic. Calls come from any thread, one at
 * a time. */
typedef void (*CsTraceFunc)(const char *line, gpointer user_data);

/* NULL switches tracing off. */
void cs_trace_set_sink(CsTraceFunc sink, gpointer user_data);

/* `direction` is '>' for sent, '<' for received, and '!' for a remark or discarded input. */
void cs_trace_text(const char *link, char direction, const char *text);
void cs_trace_bytes(const char *link, char direction, const guint8 *bytes, gsize size);
