/* A control chart as plain marks, which the HTML page and the window each draw in their own way. */
#pragma once

#include "station/quality/report.h"

typedef enum {
    CS_PEN_GRID,
    CS_PEN_LABEL, /* also the centre line */
    CS_PEN_LIMIT,
    CS_PEN_TRACE,
    CS_PEN_VALUE,
    CS_PEN_SHIFT,
} CsPen;

typedef struct {
    void (*line)(gpointer canvas, CsPen pen, double x1, double y1, double x2, double y2);
    void (*dot)(gpointer canvas, CsPen pen, double x, double y, const CsChartPoint *point);
    /* Centred on `y`; `align` is 0 to begin at `x`, 1 to end there. */
    void (*text)(gpointer canvas, CsPen pen, double x, double y, double align, const char *text);
    gpointer canvas;
    double width;
    double height;
    double em; /* the font's size */
} CsPlotter;

void cs_plot_chart(const CsControlChart *chart, const CsPlotter *plotter);

/* "Line 1, 230v-ma: Input multiplier". */
char *cs_plot_title(const CsControlChart *chart);
