/* The latest frames and commands on every link, those of jobs included, while it is switched on. */
#pragma once

#include <gtk/gtk.h>

#define CS_TYPE_TRACE_VIEW (cs_trace_view_get_type())
G_DECLARE_FINAL_TYPE(CsTraceView, cs_trace_view, CS, TRACE_VIEW, GtkBox)
