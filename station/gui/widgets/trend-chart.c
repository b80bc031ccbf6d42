#include "station/gui/widgets/trend-chart.h"

#include "base/number.h"
#include "station/gui/widgets/canvas.h"
#include "station/gui/widgets/support.h"

#define SPAN_SECONDS 60
#define LANES 3

struct _CsTrendChart {
    GtkDrawingArea parent;
    GArray *samples; /* CsTrendSample, oldest first */
};

G_DEFINE_TYPE(CsTrendChart, cs_trend_chart, GTK_TYPE_DRAWING_AREA)

static const CsTrendSample *sample_at(const CsTrendChart *chart, guint index)
{
    return &g_array_index(chart->samples, CsTrendSample, index);
}

typedef struct {
    double low, high, step;
} Scale;

static Scale scale_of(const CsTrendChart *chart, int lane)
{
    double low = NAN;
    double high = NAN;
    for (guint i = 0; i < chart->samples->len; i++) {
        double value = sample_at(chart, i)->values[lane];
        if (isfinite(value)) {
            low = fmin(low, value);
            high = fmax(high, value);
        }
    }
    if (isnan(low))
        return (Scale){0, 1, 1};
    double step = cs_round_step(fmax((high - low) / 4, fmax(fabs(high) * 1e-5, 1e-4)));
    return (Scale){step * floor(low / step), step * (floor(high / step) + 1), step};
}

static double x_of(const CsCanvas *canvas, double age)
{
    return canvas->width - 1 - (canvas->width - 1 - 5 * canvas->em) * age / SPAN_SECONDS;
}

static void draw_lane(const CsTrendChart *chart, const CsCanvas *canvas, int lane)
{
    static const char *const names[] = {N_("RMS"), N_("Fundamental"), N_("THD, %")};
    static const CsInk inks[] = {CS_INK_BLUE, CS_INK_GREEN, CS_INK_AMBER};
    double height = (canvas->height - 1.2 * canvas->em) / LANES;
    double top = lane * height + 1.6 * canvas->em;
    double bottom = (lane + 1) * height - 0.5 * canvas->em;
    double left = x_of(canvas, SPAN_SECONDS);
    Scale scale = scale_of(chart, lane);
    cairo_set_line_width(canvas->cr, 1);
    for (int edge = 0; edge < 2; edge++) {
        cs_canvas_ink(canvas, CS_INK_TEXT, 0.2);
        cs_canvas_line(canvas, left, edge ? top : bottom, canvas->width, edge ? top : bottom);
        cs_canvas_ink(canvas, CS_INK_TEXT, 0.75);
        cs_canvas_text(canvas, left - canvas->em / 2, edge ? top : bottom, 1,
                       cs_number_digits(edge ? scale.high : scale.low, 6).text);
    }
    cs_canvas_ink(canvas, inks[lane], 1);
    cs_canvas_text(canvas, left, top - 0.8 * canvas->em, 0, _(names[lane]));
    for (guint i = 0; i < chart->samples->len; i++) {
        const CsTrendSample *sample = sample_at(chart, i);
        double age = sample_at(chart, chart->samples->len - 1)->seconds - sample->seconds;
        double share = (sample->values[lane] - scale.low) / (scale.high - scale.low);
        if (isfinite(share))
            cairo_line_to(canvas->cr, x_of(canvas, age), bottom - share * (bottom - top));
        else
            cairo_new_sub_path(canvas->cr);
    }
    cairo_set_line_width(canvas->cr, 1.8);
    cairo_set_line_join(canvas->cr, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(canvas->cr);
}

static gboolean draw(GtkWidget *widget, cairo_t *cr)
{
    CsCanvas canvas = cs_canvas_begin(widget, cr);
    for (int lane = 0; lane < LANES; lane++)
        draw_lane(CS_TREND_CHART(widget), &canvas, lane);
    cs_canvas_ink(&canvas, CS_INK_TEXT, 0.75);
    for (int age = 0; age <= SPAN_SECONDS; age += 20) {
        g_autofree char *text = g_strdup_printf("%d s", -age);
        cs_canvas_text(&canvas, x_of(&canvas, age), canvas.height - 0.7 * canvas.em,
                       1 - (double)age / SPAN_SECONDS, text);
    }
    return FALSE;
}

void cs_trend_chart_add(CsTrendChart *chart, CsTrendSample sample)
{
    g_array_append_val(chart->samples, sample);
    while (sample.seconds - sample_at(chart, 0)->seconds > SPAN_SECONDS)
        g_array_remove_index(chart->samples, 0);
    gtk_widget_queue_draw(GTK_WIDGET(chart));
}

void cs_trend_chart_clear(CsTrendChart *chart)
{
    g_array_set_size(chart->samples, 0);
    gtk_widget_queue_draw(GTK_WIDGET(chart));
}

static void cs_trend_chart_finalize(GObject *object)
{
    g_array_unref(CS_TREND_CHART(object)->samples);
    G_OBJECT_CLASS(cs_trend_chart_parent_class)->finalize(object);
}

static void cs_trend_chart_class_init(CsTrendChartClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_trend_chart_finalize;
    GTK_WIDGET_CLASS(klass)->draw = draw;
}

static void cs_trend_chart_init(CsTrendChart *chart)
{
    chart->samples = g_array_new(FALSE, FALSE, sizeof(CsTrendSample));
    g_object_set(chart, "visible", TRUE, "width-request", 300, "height-request", 260, NULL);
    cs_widget_set_class(chart, "chart", TRUE);
    cs_widget_describe(chart, _("Graph of the last minute's readings"));
}
