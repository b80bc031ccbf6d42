#include "station/quality/plot.h"

#include "base/error.h"
#include "base/number.h"
#include "station/quality/tally.h"

#define GRID_LINES 6

typedef struct {
    const CsPlotter *plotter;
    const CsControlChart *chart;
    double left, right, top, bottom;
    double low, high, step;
} Frame;

static const CsChartPoint *point_at(const Frame *frame, guint index)
{
    return frame->chart->points->pdata[index];
}

static Frame frame_of(const CsControlChart *chart, const CsPlotter *plotter)
{
    double em = plotter->em;
    Frame frame = {plotter, chart, 5 * em, plotter->width - 8 * em, em, plotter->height - 2 * em};
    double low = fmin(chart->mean, chart->lower_limit);
    double high = fmax(chart->mean, chart->upper_limit);
    for (guint i = 0; i < chart->points->len; i++) {
        low = fmin(low, point_at(&frame, i)->value);
        high = fmax(high, point_at(&frame, i)->value);
    }
    double least = fmax((high - low) / GRID_LINES, fmax(fabs(high), 1) * 1e-5);
    double power = pow(10, floor(log10(least)));
    frame.step = power * (least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
    frame.low = frame.step * floor(low / frame.step);
    frame.high = frame.step * (floor(high / frame.step) + 1);
    return frame;
}

static double x_of(const Frame *frame, double index)
{
    return frame->left + (frame->right - frame->left) * (index + 0.5) / frame->chart->points->len;
}

static double y_of(const Frame *frame, double value)
{
    return frame->bottom -
           (frame->bottom - frame->top) * (value - frame->low) / (frame->high - frame->low);
}

static void plot_axes(const Frame *frame)
{
    const CsPlotter *to = frame->plotter;
    int decimals = (int)CLAMP(-floor(log10(frame->step) + 1e-9), 0, 8);
    for (int i = 0; i <= lround((frame->high - frame->low) / frame->step); i++) {
        double value = frame->low + i * frame->step;
        double y = y_of(frame, value);
        to->line(to->canvas, CS_PEN_GRID, frame->left, y, frame->right, y);
        to->text(to->canvas, CS_PEN_LABEL, frame->left - to->em / 2, y, 1,
                 cs_number_fixed(value, decimals).text);
    }
    for (guint end = 0; end < MIN(2, frame->chart->points->len); end++) {
        const CsChartPoint *point = point_at(frame, end * (frame->chart->points->len - 1));
        g_autofree char *label = g_strdup_printf("%s (%.10s)", point->serial, point->finished);
        to->text(to->canvas, CS_PEN_LABEL, end ? frame->right : frame->left,
                 frame->bottom + 1.2 * to->em, end, label);
    }
}

static void plot_level(const Frame *frame, CsPen pen, const char *name, double value, int side)
{
    const CsPlotter *to = frame->plotter;
    if (isnan(value))
        return;
    double y = y_of(frame, value);
    double centre = y_of(frame, frame->chart->mean);
    g_autofree char *label = g_strjoin(" ", name, cs_number_fixed(value, 5).text, NULL);
    to->line(to->canvas, pen, frame->left, y, frame->right, y);
    /* After a large shift the limits lie closer together than their labels can. */
    to->text(to->canvas, pen, frame->right + to->em / 2,
             centre - side * fmax(fabs(y - centre), 1.1 * to->em), 0, label);
}

static void plot_shift(const Frame *frame)
{
    const CsPlotter *to = frame->plotter;
    guint end = frame->chart->points->len;
    guint start = end - frame->chart->shifted_units;
    CsSample recent = {0};
    for (guint i = start; i < end; i++)
        cs_sample_add(&recent, point_at(frame, i)->value);
    if (recent.count > 0)
        to->line(to->canvas, CS_PEN_SHIFT, x_of(frame, start - 0.5), y_of(frame, recent.mean),
                 frame->right, y_of(frame, recent.mean));
}

void cs_plot_chart(const CsControlChart *chart, const CsPlotter *plotter)
{
    const Frame frame = frame_of(chart, plotter);
    plot_axes(&frame);
    plot_level(&frame, CS_PEN_LIMIT, "+3σ", chart->upper_limit, 1);
    plot_level(&frame, CS_PEN_LABEL, _("Mean"), chart->mean, 0);
    plot_level(&frame, CS_PEN_LIMIT, "−3σ", chart->lower_limit, -1);
    for (guint i = 1; i < chart->points->len; i++)
        plotter->line(plotter->canvas, CS_PEN_TRACE, x_of(&frame, i - 1),
                      y_of(&frame, point_at(&frame, i - 1)->value), x_of(&frame, i),
                      y_of(&frame, point_at(&frame, i)->value));
    for (guint i = 0; i < chart->points->len; i++) {
        const CsChartPoint *point = point_at(&frame, i);
        plotter->dot(plotter->canvas, point->beyond_limits ? CS_PEN_LIMIT : CS_PEN_VALUE,
                     x_of(&frame, i), y_of(&frame, point->value), point);
    }
    plot_shift(&frame);
}

char *cs_plot_title(const CsControlChart *chart)
{
    return g_strdup_printf("%s, %s: %s", chart->bench, chart->profile,
                           cs_charted_constant_title(chart->constant));
}
