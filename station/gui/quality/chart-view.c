#include "station/gui/quality/chart-view.h"

#include "station/gui/widgets/canvas.h"
#include "station/gui/widgets/support.h"
#include "station/quality/plot.h"

struct _CsChartView {
    GtkDrawingArea parent;
    CsControlChart *chart;
};

G_DEFINE_TYPE(CsChartView, cs_chart_view, GTK_TYPE_DRAWING_AREA)

static void take_pen(const CsCanvas *canvas, CsPen pen)
{
    static const struct {
        CsInk ink;
        double opacity;
    } pens[] = {
        [CS_PEN_GRID] = {CS_INK_TEXT, 0.12}, [CS_PEN_LABEL] = {CS_INK_TEXT, 0.75},
        [CS_PEN_LIMIT] = {CS_INK_RED, 1},    [CS_PEN_TRACE] = {CS_INK_BLUE, 0.4},
        [CS_PEN_VALUE] = {CS_INK_BLUE, 1},   [CS_PEN_SHIFT] = {CS_INK_AMBER, 1},
    };
    cs_canvas_ink(canvas, pens[pen].ink, pens[pen].opacity);
    cairo_set_line_width(canvas->cr, pen == CS_PEN_SHIFT ? 3 : 1);
    cairo_set_dash(canvas->cr, (const double[]){6, 4}, pen == CS_PEN_LIMIT ? 2 : 0, 0);
}

static void draw_line(gpointer canvas, CsPen pen, double x1, double y1, double x2, double y2)
{
    take_pen(canvas, pen);
    cs_canvas_line(canvas, x1, y1, x2, y2);
}

static void draw_dot(gpointer data, CsPen pen, double x, double y, const CsChartPoint *point)
{
    const CsCanvas *canvas = data;
    take_pen(canvas, pen);
    cairo_arc(canvas->cr, x, y, canvas->em * (point->beyond_limits ? 0.3 : 0.18), 0, 2 * G_PI);
    cairo_fill(canvas->cr);
}

static void draw_text(gpointer canvas, CsPen pen, double x, double y, double align,
                      const char *text)
{
    take_pen(canvas, pen);
    cs_canvas_text(canvas, x, y, align, text);
}

static gboolean draw(GtkWidget *widget, cairo_t *cr)
{
    CsCanvas canvas = cs_canvas_begin(widget, cr);
    const CsPlotter plotter = {draw_line,    draw_dot,      draw_text, &canvas,
                               canvas.width, canvas.height, canvas.em};
    if (CS_CHART_VIEW(widget)->chart)
        cs_plot_chart(CS_CHART_VIEW(widget)->chart, &plotter);
    return FALSE;
}

void cs_chart_view_show(CsChartView *self, const CsControlChart *chart)
{
    cs_shape_free(&cs_control_chart_shape, self->chart);
    self->chart = chart ? cs_shape_copy(&cs_control_chart_shape, chart) : NULL;
    g_autofree char *title = chart ? cs_plot_title(chart) : NULL;
    cs_widget_describe(self, chart ? title : "");
    gtk_widget_set_visible(GTK_WIDGET(self), chart != NULL);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void cs_chart_view_finalize(GObject *object)
{
    cs_shape_free(&cs_control_chart_shape, CS_CHART_VIEW(object)->chart);
    G_OBJECT_CLASS(cs_chart_view_parent_class)->finalize(object);
}

static void cs_chart_view_class_init(CsChartViewClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_chart_view_finalize;
    GTK_WIDGET_CLASS(klass)->draw = draw;
}

static void cs_chart_view_init(CsChartView *self)
{
    g_object_set(self, "width-request", 500, "height-request", 220, "vexpand", TRUE, NULL);
    cs_widget_set_class(self, "chart", TRUE);
}
