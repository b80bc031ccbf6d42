#include "station/gui/widgets/error-chart.h"

#include "base/number.h"
#include "station/gui/model/words.h"
#include "station/gui/widgets/canvas.h"
#include "station/gui/widgets/support.h"

#define LOWEST_LEVEL (-6.0)
#define HIGHEST_LEVEL 128.0
#define USUAL_TOLERANCE 0.1
/* How many tolerances the scale stretches to. A blank unit is found thirty out, which to scale
 * would flatten the band, so it gets an arrow and a figure at the edge. */
#define WIDEST_AS_FOUND 2
#define WIDEST_AS_LEFT 4

struct _CsErrorChart {
    GtkDrawingArea parent;
    GArray *points; /* CsPoint of the input, without what they point to */
};

G_DEFINE_TYPE(CsErrorChart, cs_error_chart, GTK_TYPE_DRAWING_AREA)

typedef struct {
    CsCanvas canvas;
    double left, right, top, bottom;
    double reach;     /* the error at the top edge */
    double tolerance; /* NAN without one */
    double lowest_nominal;
    double highest_nominal;
} Plot;

static double x_of(const Plot *plot, double level)
{
    return plot->left +
           (plot->right - plot->left) * (level - LOWEST_LEVEL) / (HIGHEST_LEVEL - LOWEST_LEVEL);
}

static double y_of(const Plot *plot, double error)
{
    double share = CLAMP(error / plot->reach, -1, 1);
    return (plot->top + plot->bottom) / 2 - share * (plot->bottom - plot->top) / 2;
}

static Plot lay_out(const CsErrorChart *chart, CsCanvas canvas)
{
    Plot plot = {canvas,
                 4 * canvas.em,
                 canvas.width - 1,
                 4 * canvas.em,
                 canvas.height - 3.2 * canvas.em,
                 .tolerance = NAN,
                 .lowest_nominal = INFINITY};
    for (guint i = 0; i < chart->points->len; i++)
        plot.tolerance =
            fmax(plot.tolerance, g_array_index(chart->points, CsPoint, i).tolerance_percent);
    double usual = plot.tolerance > 0 ? plot.tolerance : USUAL_TOLERANCE;
    plot.reach = 1.4 * usual;
    for (guint i = 0; i < chart->points->len; i++) {
        const CsPoint *point = &g_array_index(chart->points, CsPoint, i);
        double extent = fabs(point->error_percent) + point->uncertainty_percent;
        if (extent <= usual * (point->phase == CS_PHASE_AS_LEFT ? WIDEST_AS_LEFT : WIDEST_AS_FOUND))
            plot.reach = fmax(plot.reach, 1.1 * extent);
        plot.lowest_nominal = fmin(plot.lowest_nominal, point->nominal);
        plot.highest_nominal = fmax(plot.highest_nominal, point->nominal);
    }
    return plot;
}

static void draw_axes(const Plot *plot)
{
    const CsCanvas *canvas = &plot->canvas;
    double step = cs_round_step(plot->reach * 3.4 * canvas->em / (plot->bottom - plot->top));
    step = fmax(step, cs_round_step(plot->reach / 5));
    for (int i = -(int)(plot->reach / step); i * step <= plot->reach; i++) {
        double y = y_of(plot, i * step);
        cs_canvas_ink(canvas, CS_INK_TEXT, i == 0 ? 0.45 : 0.1);
        cs_canvas_line(canvas, plot->left, y, plot->right, y);
        cs_canvas_ink(canvas, CS_INK_TEXT, 0.75);
        cs_canvas_text(canvas, plot->left - canvas->em / 2, y, 1,
                       i ? cs_number_signed(i * step, cs_step_decimals(step)).text : "0");
    }
    for (int level = 0; level <= 120; level += 20) {
        double x = x_of(plot, level);
        cs_canvas_ink(canvas, CS_INK_TEXT, 0.1);
        cs_canvas_line(canvas, x, plot->top, x, plot->bottom);
        cs_canvas_ink(canvas, CS_INK_TEXT, 0.75);
        cs_canvas_text(canvas, x, plot->bottom + canvas->em, 0.5, cs_number(level).text);
    }
    /* xgettext:no-c-format */
    const char *across = _("Level, % of nominal");
    /* xgettext:no-c-format */
    const char *upwards = _("Error, % of nominal");
    cs_canvas_text(canvas, plot->right, canvas->height - 0.8 * canvas->em, 1, across);
    cs_canvas_text(canvas, 0, plot->top - 1.2 * canvas->em, 0, upwards);
}

static void draw_band(const Plot *plot)
{
    const CsCanvas *canvas = &plot->canvas;
    if (!(plot->tolerance > 0))
        return;
    double top = y_of(plot, plot->tolerance);
    double bottom = y_of(plot, -plot->tolerance);
    cs_canvas_ink(canvas, CS_INK_GREEN, 0.12);
    cairo_rectangle(canvas->cr, plot->left, top, plot->right - plot->left, bottom - top);
    cairo_fill(canvas->cr);
    cs_canvas_ink(canvas, CS_INK_GREEN, 0.9);
    cs_canvas_line(canvas, plot->left, top, plot->right, top);
    cs_canvas_line(canvas, plot->left, bottom, plot->right, bottom);
}

/* Hollow as found and filled as left, so that they differ without colour too. */
static void draw_marker(const CsCanvas *canvas, double x, double y, CsPhase phase, gboolean square)
{
    double radius = 0.3 * canvas->em;
    if (square)
        cairo_rectangle(canvas->cr, x - radius, y - radius, 2 * radius, 2 * radius);
    else
        cairo_arc(canvas->cr, x, y, radius, 0, 2 * G_PI);
    (phase == CS_PHASE_AS_LEFT ? cairo_fill : cairo_stroke)(canvas->cr);
}

static CsInk ink_of(CsPhase phase, CsVerdict verdict)
{
    if (phase == CS_PHASE_AS_FOUND)
        return CS_INK_AMBER;
    return verdict == CS_VERDICT_FAIL ? CS_INK_RED : CS_INK_BLUE;
}

static void draw_off_scale(const Plot *plot, double x, const CsPoint *point, gboolean labelled)
{
    const CsCanvas *canvas = &plot->canvas;
    double y = y_of(plot, point->error_percent);
    double inwards = copysign(canvas->em, point->error_percent);
    cairo_move_to(canvas->cr, x, y);
    cairo_rel_line_to(canvas->cr, 0.45 * canvas->em, 0.8 * inwards);
    cairo_rel_line_to(canvas->cr, -0.9 * canvas->em, 0);
    cairo_close_path(canvas->cr);
    (point->phase == CS_PHASE_AS_LEFT ? cairo_fill : cairo_stroke)(canvas->cr);
    if (labelled)
        cs_canvas_text(canvas, x - 1.4 * canvas->em, y + 0.5 * inwards, 1,
                       cs_number_signed(point->error_percent, 2).text);
}

static void draw_point(const Plot *plot, const CsPoint *point)
{
    const CsCanvas *canvas = &plot->canvas;
    gboolean upper_range = point->nominal > plot->lowest_nominal;
    /* Points of one level stand side by side: by frequency, and then by range. */
    double aside = (point->frequency > 50) - (point->frequency < 50) + (upper_range ? 0.45 : 0);
    double x = floor(x_of(plot, point->level_percent) + aside * canvas->em) + 0.5;
    cs_canvas_ink(canvas, ink_of(point->phase, point->verdict), 1);
    if (fabs(point->error_percent) > plot->reach) {
        draw_off_scale(plot, x, point, aside == 0 && point->level_percent >= 20);
        return;
    }
    double top = y_of(plot, point->error_percent + point->uncertainty_percent);
    double bottom = y_of(plot, point->error_percent - point->uncertainty_percent);
    double cap = round(0.42 * canvas->em);
    cs_canvas_line(canvas, x, top, x, bottom);
    cs_canvas_line(canvas, x - cap, top, x + cap, top);
    cs_canvas_line(canvas, x - cap, bottom, x + cap, bottom);
    draw_marker(canvas, x, y_of(plot, point->error_percent), point->phase, upper_range);
}

static double draw_key(const CsCanvas *canvas, double x, const char *text)
{
    cs_canvas_ink(canvas, CS_INK_TEXT, 0.9);
    return x + cs_canvas_text(canvas, x + 0.8 * canvas->em, 0.8 * canvas->em, 0, text) +
           2.4 * canvas->em;
}

static void draw_legend(const Plot *plot)
{
    const CsCanvas *canvas = &plot->canvas;
    double x = canvas->em / 2;
    for (CsPhase phase = CS_PHASE_AS_FOUND; phase <= CS_PHASE_AS_LEFT; phase++) {
        cs_canvas_ink(canvas, ink_of(phase, CS_VERDICT_PASS), 1);
        draw_marker(canvas, x, 0.8 * canvas->em, phase, FALSE);
        x = draw_key(canvas, x, cs_phase_word(phase));
    }
    if (plot->tolerance > 0) {
        g_autofree char *band =
            g_strdup_printf(_("Tolerance ±%s %%"), cs_number(plot->tolerance).text);
        cs_canvas_ink(canvas, CS_INK_GREEN, 0.4);
        draw_marker(canvas, x, 0.8 * canvas->em, CS_PHASE_AS_LEFT, TRUE);
        draw_key(canvas, x, band);
    }
    if (plot->highest_nominal > plot->lowest_nominal) {
        g_autofree char *ranges =
            g_strdup_printf("● %s A   ■ %s A", cs_number(plot->lowest_nominal).text,
                            cs_number(plot->highest_nominal).text);
        cs_canvas_text(canvas, plot->right, plot->top - 1.2 * canvas->em, 1, ranges);
    }
}

static gboolean draw(GtkWidget *widget, cairo_t *cr)
{
    const CsErrorChart *chart = CS_ERROR_CHART(widget);
    Plot plot = lay_out(chart, cs_canvas_begin(widget, cr));
    if (plot.bottom <= plot.top)
        return FALSE;
    draw_band(&plot);
    draw_axes(&plot);
    cairo_set_line_width(cr, 1.6);
    draw_legend(&plot);
    for (guint i = 0; i < chart->points->len; i++)
        draw_point(&plot, &g_array_index(chart->points, CsPoint, i));
    return FALSE;
}

void cs_error_chart_show(CsErrorChart *chart, const GPtrArray *points)
{
    g_array_set_size(chart->points, 0);
    for (guint i = 0; points && i < points->len; i++) {
        const CsPoint *point = points->pdata[i];
        if (point->quantity != CS_POINT_OUTPUT && isfinite(point->error_percent))
            g_array_append_vals(chart->points, point, 1);
    }
    g_autofree char *name =
        g_strdup_printf(_("Chart of error against level. Points: %u"), chart->points->len);
    cs_widget_describe(chart, name);
    gtk_widget_queue_draw(GTK_WIDGET(chart));
}

static void cs_error_chart_finalize(GObject *object)
{
    g_array_unref(CS_ERROR_CHART(object)->points);
    G_OBJECT_CLASS(cs_error_chart_parent_class)->finalize(object);
}

static void cs_error_chart_class_init(CsErrorChartClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_error_chart_finalize;
    GTK_WIDGET_CLASS(klass)->draw = draw;
}

static void cs_error_chart_init(CsErrorChart *chart)
{
    chart->points = g_array_new(FALSE, FALSE, sizeof(CsPoint));
    g_object_set(chart, "visible", TRUE, "width-request", 440, "height-request", 190, NULL);
    cs_widget_set_class(chart, "chart", TRUE);
    cs_error_chart_show(chart, NULL);
}
