/* The individuals chart of one multiplier. */
#pragma once

#include "station/quality/report.h"

#include <gtk/gtk.h>

#define CS_TYPE_CHART_VIEW (cs_chart_view_get_type())
G_DECLARE_FINAL_TYPE(CsChartView, cs_chart_view, CS, CHART_VIEW, GtkDrawingArea)

/* Copies `chart`. NULL hides the view. */
void cs_chart_view_show(CsChartView *self, const CsControlChart *chart);
