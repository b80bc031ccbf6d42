/* The input's error against the level, with the tolerance band and uncertainty bars. */
#pragma once

#include <gtk/gtk.h>

#define CS_TYPE_ERROR_CHART (cs_error_chart_get_type())
G_DECLARE_FINAL_TYPE(CsErrorChart, cs_error_chart, CS, ERROR_CHART, GtkDrawingArea)

/* `points` is a list of CsPoint, or NULL. The chart keeps no reference to it. */
void cs_error_chart_show(CsErrorChart *chart, const GPtrArray *points);
