/* The last minute of RMS, fundamental and THD, each in a lane with a scale of its own. */
#pragma once

#include <gtk/gtk.h>

typedef struct {
    double seconds; /* on any steady clock */
    double values[3];
} CsTrendSample;

#define CS_TYPE_TREND_CHART (cs_trend_chart_get_type())
G_DECLARE_FINAL_TYPE(CsTrendChart, cs_trend_chart, CS, TREND_CHART, GtkDrawingArea)

void cs_trend_chart_add(CsTrendChart *chart, CsTrendSample sample);
void cs_trend_chart_clear(CsTrendChart *chart);
