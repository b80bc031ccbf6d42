#include "station/quality/html.h"

#include "base/error.h"
#include "base/number.h"
#include "config.h"
#include "station/quality/plot.h"
#include "station/quality/tables.h"

#define CHART_WIDTH 940
#define CHART_HEIGHT 240
#define CHART_FONT 12
#define BAR_WIDTH 240

static const char style[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#1e242c;background:#f4f5f7;margin:0 auto;"
    "max-width:66em;padding:1.5em 1em;overflow-wrap:anywhere}"
    "h1{margin:0}h2{margin:0;font-size:1.2em}p{margin:.3em 0}"
    ".caption,footer{color:#59616b;font-size:.9em}"
    ".badge{background:#613583;color:#fff;border-radius:4px;padding:.2em .6em;font-size:.5em;"
    "vertical-align:middle}"
    "section,.headlines div{background:#fff;border:1px solid #d8dce1;border-radius:8px;"
    "padding:.9em 1.1em}section{margin:1em 0;overflow-x:auto}"
    ".headlines{display:grid;grid-template-columns:repeat(auto-fit,minmax(12em,1fr));gap:1em;"
    "margin:1em 0}.headlines b{display:block;font-size:1.9em;line-height:1.3}"
    ".warning{background:#fff4e2;border-left:5px solid #b35c00;border-radius:4px;"
    "padding:.6em .9em;margin:.5em 0}"
    "table{border-collapse:collapse;width:100%;margin-top:.5em;font-variant-numeric:tabular-nums;"
    "overflow-wrap:break-word}"
    "th,td{text-align:left;padding:.3em .6em;border-bottom:1px solid #e6e9ed}"
    "th{font-size:.9em;color:#59616b}.number{text-align:right}td.number{white-space:nowrap}"
    ".marked{font-weight:bold;background:#fff4e2}.bar{width:240px}"
    "rect{fill:#1a5fb4}.marked rect{fill:#b35c00}"
    "figure{margin:1.3em 0 0;break-inside:avoid}figcaption{font-weight:bold}"
    "figure svg{width:100%;font-size:12px}"
    "line.grid{stroke:#e6e9ed}line.label{stroke:#59616b}line.trace{stroke:#a9c3e6}"
    "line.limit{stroke:#c01c28;stroke-dasharray:6 4}line.shift{stroke:#b35c00;stroke-width:3}"
    ".label{fill:#59616b}.limit{fill:#c01c28}.value{fill:#1a5fb4}"
    "@media print{body{background:none}tr{break-inside:avoid}}";

static const char *const pen_names[] = {"grid", "label", "limit", "trace", "value", "shift"};

void cs_html_put(GString *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(page, markup);
}

#define AT(coordinate) cs_number_fixed(coordinate, 1).text

static void put_line(gpointer page, CsPen pen, double x1, double y1, double x2, double y2)
{
    cs_html_put(page, "<line class='%s' x1='%s' y1='%s' x2='%s' y2='%s'/>", pen_names[pen], AT(x1),
                AT(y1), AT(x2), AT(y2));
}

static void put_dot(gpointer page, CsPen pen, double x, double y, const CsChartPoint *point)
{
    cs_html_put(page, "<circle class='%s' cx='%s' cy='%s' r='%s'><title>%s: %s</title></circle>",
                pen_names[pen], AT(x), AT(y), AT(point->beyond_limits ? 3.5 : 2.3), point->serial,
                cs_number_fixed(point->value, 5).text);
}

static void put_text(gpointer page, CsPen pen, double x, double y, double align, const char *text)
{
    cs_html_put(page, "<text class='%s' x='%s' y='%s' text-anchor='%s'>%s</text>", pen_names[pen],
                AT(x), AT(y + CHART_FONT / 3.0), align > 0 ? "end" : "start", text);
}

static void put_chart(GString *page, const CsControlChart *chart)
{
    g_autofree char *title = cs_plot_title(chart);
    cs_html_put(page, "<figure><figcaption>%s</figcaption>", title);
    cs_html_put(page, "<svg viewBox='0 0 %d %d' role='img' aria-label='%s'>", CHART_WIDTH,
                CHART_HEIGHT, title);
    cs_plot_chart(chart, &(CsPlotter){put_line, put_dot, put_text, page, CHART_WIDTH, CHART_HEIGHT,
                                      CHART_FONT});
    cs_html_put(page, "</svg></figure>\n");
}

static void put_row(GString *page, const CsReportTable *table, const CsReportRow *row)
{
    g_string_append(page, row->marked ? "<tr class='marked'>" : "<tr>");
    for (guint i = 0; row->cells[i]; i++)
        cs_html_put(page, "<td class='%s'>%s</td>", i < table->text_columns ? "text" : "number",
                    row->cells[i]);
    if (!isnan(row->bar))
        cs_html_put(page,
                    "<td class='bar'><svg width='%d' height='12' aria-hidden='true'>"
                    "<rect width='%s' height='12' rx='2'/></svg></td>",
                    BAR_WIDTH, AT(BAR_WIDTH * row->bar));
    cs_html_put(page, "</tr>\n");
}

static void put_section(GString *page, const CsReport *report, CsTableKind kind)
{
    g_autoptr(CsReportTable) table = cs_report_table(report, kind);
    if (table->rows->len == 0)
        return;
    cs_html_put(page, "<section><h2>%s</h2><p class='caption'>%s</p>\n<table><tr>", table->title,
                table->caption);
    for (guint i = 0; table->headings[i]; i++)
        cs_html_put(page, "<th class='%s'>%s</th>", i < table->text_columns ? "text" : "number",
                    table->headings[i]);
    cs_html_put(page, "</tr>\n");
    for (guint i = 0; i < table->rows->len; i++)
        put_row(page, table, table->rows->pdata[i]);
    cs_html_put(page, "</table>\n");
    for (guint i = 0; kind == CS_TABLE_CHARTS && i < report->charts->len; i++)
        put_chart(page, report->charts->pdata[i]);
    cs_html_put(page, "</section>\n");
}

static void put_summary(GString *page, const CsReport *report)
{
    g_autofree char *scope = cs_report_scope(report);
    cs_html_put(page, "<h1>%s", _("Quality report"));
    if (report->simulated)
        cs_html_put(page, " <span class='badge'>%s</span>", _("SIMULATED"));
    cs_html_put(page, "</h1>\n<p>%s</p>\n", scope);
    if (report->filter)
        cs_html_put(page, "<p class='caption'>%s</p>\n", report->filter);
    for (guint i = 0; i < report->notes->len; i++)
        cs_html_put(page, "<p class='caption'>%s</p>\n", (const char *)report->notes->pdata[i]);
    cs_html_put(page, "<div class='headlines'>");
    for (guint i = 0; report->records > 0 && i < CS_HEADLINE_COUNT; i++) {
        CsHeadline line = cs_report_headline(report, i);
        cs_html_put(page, "<div>%s<b>%s</b><span class='caption'>%s</span></div>\n", line.title,
                    line.value, line.detail);
    }
    cs_html_put(page, "</div>\n");
    for (guint i = 0; i < report->warnings->len; i++)
        cs_html_put(page, "<p class='warning'>%s</p>\n",
                    ((const CsReportWarning *)report->warnings->pdata[i])->text);
}

GString *cs_html_begin(const char *title, const char *more_style)
{
    GString *page = g_string_new("<!DOCTYPE html>\n");
    /* TRANSLATORS: the code of the language that you translate into. */
    const char *language = C_("language code", "en");
    cs_html_put(page,
                "<html lang='%s'><head><meta charset='utf-8'/>"
                "<meta name='viewport' content='width=device-width'/><title>%s</title>\n",
                language, title);
    g_string_append_printf(page, "<style>%s%s</style></head><body>\n", style, more_style);
    return page;
}

void cs_html_end(GString *page)
{
    g_autofree char *now = cs_record_now();
    cs_html_put(page, "<footer>calstation %s, %s</footer></body></html>\n", CS_VERSION, now);
}

void cs_html_put_report(GString *page, const CsReport *report)
{
    put_summary(page, report);
    for (CsTableKind kind = 0; kind < CS_TABLE_COUNT; kind++)
        put_section(page, report, kind);
}

gboolean cs_report_write_html(const CsReport *report, const char *path, GError **error)
{
    g_autoptr(GString) page = cs_html_begin(_("Quality report"), "");
    cs_html_put_report(page, report);
    cs_html_end(page);
    g_autoptr(GFile) file = g_file_new_for_path(path);
    g_autoptr(GError) failure = NULL;
    return g_file_replace_contents(file, page->str, page->len, NULL, FALSE, 0, NULL, NULL,
                                   &failure) ||
           cs_fail(error, CS_ERROR_STORAGE,
                   _("The report cannot be written. %s. Choose another file."), failure->message);
}
