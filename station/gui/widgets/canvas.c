#include "station/gui/widgets/canvas.h"

#include "station/gui/widgets/support.h"

CsCanvas cs_canvas_begin(GtkWidget *widget, cairo_t *cr)
{
    cairo_set_line_width(cr, 1);
    return (CsCanvas){widget, cr, gtk_widget_get_allocated_width(widget),
                      gtk_widget_get_allocated_height(widget), cs_widget_em(widget)};
}

void cs_canvas_ink(const CsCanvas *canvas, CsInk ink, double opacity)
{
    static const char *const on_light[] = {NULL, "#1a5fb4", "#b35c00", "#1b7f3b", "#c01c28"};
    static const char *const on_dark[] = {NULL, "#78aeed", "#f5b14c", "#57d38c", "#ff7b72"};
    GtkStyleContext *style = gtk_widget_get_style_context(canvas->widget);
    GdkRGBA colour;
    gtk_style_context_get_color(style, gtk_style_context_get_state(style), &colour);
    if (ink != CS_INK_TEXT)
        gdk_rgba_parse(&colour, (colour.green > 0.5 ? on_dark : on_light)[ink]);
    cairo_set_source_rgba(canvas->cr, colour.red, colour.green, colour.blue, opacity);
}

void cs_canvas_line(const CsCanvas *canvas, double x1, double y1, double x2, double y2)
{
    /* On the middle of a pixel, a thin line is sharp. */
    cairo_move_to(canvas->cr, floor(x1) + 0.5, floor(y1) + 0.5);
    cairo_line_to(canvas->cr, floor(x2) + 0.5, floor(y2) + 0.5);
    cairo_stroke(canvas->cr);
}

double cs_canvas_text(const CsCanvas *canvas, double x, double y, double align, const char *text)
{
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(canvas->widget, text);
    int width = 0;
    int height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    cairo_move_to(canvas->cr, round(x - align * width), round(y - height / 2.0));
    pango_cairo_show_layout(canvas->cr, layout);
    cairo_new_path(canvas->cr);
    return width;
}

double cs_round_step(double span)
{
    double power = pow(10, floor(log10(span)));
    double digit = span / power - 1e-9;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

int cs_step_decimals(double step)
{
    return (int)CLAMP(-floor(log10(step) + 1e-9), 0, 8);
}
