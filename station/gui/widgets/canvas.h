/* Drawing in a widget's own font and in the theme's colours. */
#pragma once

#include <gtk/gtk.h>

typedef enum {
    CS_INK_TEXT,
    CS_INK_BLUE,
    CS_INK_AMBER,
    CS_INK_GREEN,
    CS_INK_RED,
} CsInk;

typedef struct {
    GtkWidget *widget;
    cairo_t *cr;
    double width;
    double height;
    double em; /* the font's size */
} CsCanvas;

CsCanvas cs_canvas_begin(GtkWidget *widget, cairo_t *cr);
void cs_canvas_ink(const CsCanvas *canvas, CsInk ink, double opacity);
void cs_canvas_line(const CsCanvas *canvas, double x1, double y1, double x2, double y2);

/* Centred on `y`; `align` is 0 to begin at `x`, 1 to end there. Returns the width. */
double cs_canvas_text(const CsCanvas *canvas, double x, double y, double align, const char *text);

/* The smallest of 1, 2 and 5 times a power of ten that is at least `span`. */
double cs_round_step(double span);

/* The decimals that show multiples of such a step. */
int cs_step_decimals(double step);
