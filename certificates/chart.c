#include "certificates/chart.h"

#include "base/number.h"

#include <math.h>

#define LEVEL_SPAN 130.0
#define LEVEL_MARGIN 5.0
#define STRIP_GAP 8.0
#define OTHERS_WIDTH 64.0
#define BAND_COLOUR 0xE6F2EA
/* Errors before adjustment may widen the scale this much; beyond it they become arrows. */
#define AS_FOUND_REACH 3.0

typedef struct {
    CsSheet *sheet;
    const CsDocument *document;
    CsBox plot;
    double tolerance; /* NAN if there is none */
    double step;
    double limit;
    double main_frequency;
    GArray *others; /* the other frequencies, sorted; they have a strip each beside the plot */
} Chart;

static const CsResultTable *table_at(const CsDocument *document, guint index)
{
    return &g_array_index(document->tables, CsResultTable, index);
}

gboolean cs_chart_has_data(const CsDocument *document)
{
    return document->tables->len > 0 && !table_at(document, 0)->is_output;
}

static double largest_error(const CsDocument *document, gboolean before_adjustment, double at_most)
{
    double largest = 0;
    for (guint t = 0; t < document->tables->len; t++) {
        const CsResultTable *table = table_at(document, t);
        for (guint i = 0; !table->is_output && table->before_adjustment == before_adjustment &&
                          i < table->rows->len;
             i++) {
            const CsResultRow *row = &g_array_index(table->rows, CsResultRow, i);
            if (fabs(row->error) + row->uncertainty <= at_most)
                largest = fmax(largest, fabs(row->error) + row->uncertainty);
        }
    }
    return largest;
}

static void choose_scale(Chart *chart)
{
    const CsDocument *document = chart->document;
    chart->tolerance = NAN;
    for (guint t = 0; t < document->tables->len; t++) {
        const CsResultTable *table = table_at(document, t);
        if (!table->is_output)
            chart->tolerance =
                fmax(chart->tolerance, g_array_index(table->rows, CsResultRow, 0).tolerance);
    }
    double deciding = largest_error(document, FALSE, INFINITY);
    double reach = fmax(deciding, chart->tolerance * 1.2);
    reach = fmax(reach,
                 largest_error(document, TRUE, deciding > 0 ? reach * AS_FOUND_REACH : INFINITY));
    reach = fmax(reach, 1e-3);
    double decade = pow(10, floor(log10(reach / 3)));
    double mantissa = reach / 3 / decade;
    chart->step = decade * (mantissa <= 1 ? 1 : mantissa <= 2 ? 2 : mantissa <= 5 ? 5 : 10);
    chart->limit = chart->step * ceil(reach / chart->step);
}

static int compare_numbers(gconstpointer a, gconstpointer b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void list_frequencies(Chart *chart)
{
    chart->main_frequency =
        g_array_index(table_at(chart->document, 0)->rows, CsResultRow, 0).frequency;
    for (guint t = 0; t < chart->document->tables->len; t++) {
        const CsResultTable *table = table_at(chart->document, t);
        for (guint i = 0; !table->is_output && i < table->rows->len; i++) {
            double frequency = g_array_index(table->rows, CsResultRow, i).frequency;
            if (frequency == chart->main_frequency ||
                g_array_binary_search(chart->others, &frequency, compare_numbers, NULL))
                continue;
            g_array_append_val(chart->others, frequency);
            g_array_sort(chart->others, compare_numbers);
        }
    }
}

static double x_of_other(const Chart *chart, guint index)
{
    return chart->plot.x + chart->plot.width + STRIP_GAP +
           OTHERS_WIDTH * (index + 0.5) / chart->others->len;
}

static double x_of(const Chart *chart, double level)
{
    return chart->plot.x + chart->plot.width * (level + LEVEL_MARGIN) / LEVEL_SPAN;
}

static double y_of(const Chart *chart, double error)
{
    return chart->plot.y + chart->plot.height * (0.5 - CLAMP(error / chart->limit, -1, 1) / 2);
}

static void draw_grid(const Chart *chart, CsBox panel)
{
    if (!isnan(chart->tolerance)) {
        double top = y_of(chart, chart->tolerance);
        cs_sheet_fill(chart->sheet,
                      (CsBox){panel.x, top, panel.width, y_of(chart, -chart->tolerance) - top},
                      BAND_COLOUR);
    }
    int steps = (int)round(chart->limit / chart->step);
    for (int i = -steps; i <= steps; i++)
        cs_sheet_line(chart->sheet, (CsBox){panel.x, y_of(chart, i * chart->step), panel.width},
                      i == 0 ? 0.6 : 0.3, i == 0 ? CS_GREY : CS_RULE);
    for (int side = -1; side <= 1 && !isnan(chart->tolerance); side += 2)
        cs_sheet_line(chart->sheet,
                      (CsBox){panel.x, y_of(chart, side * chart->tolerance), panel.width}, 0.8,
                      CS_GREEN);
}

static void draw_tick(const Chart *chart, double x, double value, double size)
{
    cs_sheet_line(chart->sheet, (CsBox){x, chart->plot.y, 0, chart->plot.height}, 0.3, CS_RULE);
    cs_sheet_text(chart->sheet, x, chart->plot.y + chart->plot.height + 3,
                  (CsStyle){size, CS_GREY, FALSE, CS_ALIGN_CENTRE},
                  cs_document_number(chart->document, cs_number(value)).text);
}

static void draw_axes(const Chart *chart)
{
    const CsDocument *document = chart->document;
    const CsStyle caption = {7, CS_GREY, FALSE, CS_ALIGN_CENTRE};
    CsBox plot = chart->plot;
    draw_grid(chart, plot);
    int steps = (int)round(chart->limit / chart->step);
    int decimals = (int)fmax(0, -floor(log10(chart->step) + 1e-9));
    for (int i = -steps; i <= steps; i++)
        cs_sheet_text(
            chart->sheet, plot.x - 4, y_of(chart, i * chart->step) - 4,
            (CsStyle){7, CS_GREY, FALSE, CS_ALIGN_RIGHT},
            cs_document_number(document, cs_number_signed(i * chart->step, decimals)).text);
    for (int level = 0; level <= 120; level += 20)
        draw_tick(chart, x_of(chart, level), level, 7);
    g_autofree char *levels =
        g_strdup_printf(cs_words(document->language, "Level at %s Hz, %% of nominal"),
                        cs_document_number(document, cs_number(chart->main_frequency)).text);
    cs_sheet_text(chart->sheet, plot.x + plot.width / 2, plot.y + plot.height + 13, caption,
                  levels);
    if (chart->others->len == 0)
        return;
    CsBox panel = {plot.x + plot.width + STRIP_GAP, plot.y, OTHERS_WIDTH};
    draw_grid(chart, panel);
    for (guint i = 0; i < chart->others->len; i++)
        draw_tick(chart, x_of_other(chart, i), g_array_index(chart->others, double, i),
                  fmin(7, 24.0 / chart->others->len));
    cs_sheet_text(chart->sheet, panel.x + panel.width / 2, plot.y + plot.height + 13, caption,
                  cs_words(document->language, "Other frequencies, Hz"));
}

typedef struct {
    CsColour colour;
    gboolean square;
    gboolean hollow;
} Marker;

static void draw_marker(CsSheet *sheet, double x, double y, Marker marker)
{
    const double radius = 2.3;
    if (marker.square)
        cairo_rectangle(sheet->cairo, x - radius, y - radius, 2 * radius, 2 * radius);
    else
        cairo_arc(sheet->cairo, x, y, radius, 0, 2 * G_PI);
    cs_sheet_set_colour(sheet, marker.hollow ? 0xFFFFFF : marker.colour);
    cairo_fill_preserve(sheet->cairo);
    cs_sheet_set_colour(sheet, marker.colour);
    cairo_set_line_width(sheet->cairo, 0.8);
    cairo_stroke(sheet->cairo);
}

static void draw_off_scale(const Chart *chart, double x, const CsResultRow *row, Marker marker)
{
    double inward = row->error > 0 ? 1 : -1;
    double y = y_of(chart, row->error);
    cs_sheet_line(chart->sheet, (CsBox){x, y, 0, 9 * inward}, 0.8, marker.colour);
    for (int side = -1; side <= 1; side += 2)
        cs_sheet_line(chart->sheet, (CsBox){x, y, 2.5 * side, 4 * inward}, 0.8, marker.colour);
    draw_marker(chart->sheet, x, y + 11 * inward, marker);
}

static void draw_series(const Chart *chart, const CsResultTable *table, Marker marker)
{
    for (guint i = 0; i < table->rows->len; i++) {
        const CsResultRow *row = &g_array_index(table->rows, CsResultRow, i);
        guint other = 0;
        double x = g_array_binary_search(chart->others, &row->frequency, compare_numbers, &other)
                       ? x_of_other(chart, other)
                       : x_of(chart, row->level_percent);
        double top = y_of(chart, row->error + row->uncertainty);
        double bottom = y_of(chart, row->error - row->uncertainty);
        Marker own = marker;
        if ((row->result == CS_RESULT_FAIL || row->result == CS_RESULT_NOT_SHOWN) &&
            !table->before_adjustment)
            own.colour = CS_RED;
        if (row->result == CS_RESULT_NOT_TESTED)
            continue;
        if (fabs(row->error) > chart->limit) {
            draw_off_scale(chart, x, row, own);
            continue;
        }
        cs_sheet_line(chart->sheet, (CsBox){x, top, 0, bottom - top}, 0.7, own.colour);
        cs_sheet_line(chart->sheet, (CsBox){x - 2, top, 4}, 0.7, own.colour);
        cs_sheet_line(chart->sheet, (CsBox){x - 2, bottom, 4}, 0.7, own.colour);
        draw_marker(chart->sheet, x, y_of(chart, row->error), own);
    }
}

void cs_chart_draw(CsSheet *sheet, CsBox box, const CsDocument *document)
{
    const double legend_width = 112;
    const CsStyle legend_style = {7, CS_INK};
    Chart chart = {
        sheet, document, {box.x + 30, box.y + 4, box.width - 40 - legend_width, box.height - 30}};
    g_autoptr(GArray) others = g_array_new(FALSE, FALSE, sizeof(double));
    chart.others = others;
    list_frequencies(&chart);
    chart.plot.width -= others->len ? STRIP_GAP + OTHERS_WIDTH : 0;
    choose_scale(&chart);
    draw_axes(&chart);
    CsBox legend = {box.x + box.width - legend_width + 12, chart.plot.y, legend_width - 12};
    for (guint t = 0; t < document->tables->len; t++) {
        const CsResultTable *table = table_at(document, t);
        if (table->is_output)
            continue;
        gboolean second_range = table->nominal != table_at(document, 0)->nominal;
        Marker marker = {table->before_adjustment ? CS_AMBER : CS_ACCENT, second_range,
                         table->before_adjustment};
        draw_series(&chart, table, marker);
        draw_marker(sheet, legend.x - 7, legend.y + 4, marker);
        legend.y += cs_sheet_block(sheet, legend, legend_style, table->title) + 4;
    }
    if (!isnan(chart.tolerance)) {
        cs_sheet_fill(sheet, (CsBox){legend.x - 11, legend.y + 1, 8, 6}, BAND_COLOUR);
        cs_sheet_line(sheet, (CsBox){legend.x - 11, legend.y + 1, 8}, 0.8, CS_GREEN);
        legend.y +=
            cs_sheet_block(sheet, legend, legend_style, cs_words(document->language, "Tolerance")) +
            4;
    }
    cs_sheet_block(
        sheet, legend, (CsStyle){6.5, CS_GREY},
        cs_words(document->language, "Bars: expanded uncertainty. Arrows: off the scale."));
}
