#include "station/quality/tables.h"

#include "base/error.h"
#include "base/number.h"
#include "station/quality/tally.h"
#include "station/records/words.h"

#define DASH "–"
#define CELLS(...) ((const char *const[]){__VA_ARGS__, NULL})

static CsNumberText figure(double value, int decimals)
{
    return isnan(value) ? (CsNumberText){DASH} : cs_number_fixed(value, decimals);
}

static CsNumberText signed_figure(double value, int decimals)
{
    return isnan(value) ? (CsNumberText){DASH} : cs_number_signed(value, decimals);
}

static void row_free(gpointer data)
{
    g_strfreev(((CsReportRow *)data)->cells);
    g_free(data);
}

static void add_row(CsReportTable *table, gboolean marked, double bar, const char *const *cells)
{
    const CsReportRow row = {g_strdupv((char **)cells), marked, bar};
    g_ptr_array_add(table->rows, g_memdup2(&row, sizeof row));
}

static CsReportTable *table_new(CsReportTable table)
{
    table.rows = g_ptr_array_new_with_free_func(row_free);
    return g_memdup2(&table, sizeof table);
}

void cs_report_table_free(CsReportTable *table)
{
    g_free(table->caption);
    g_ptr_array_unref(table->rows);
    g_free(table);
}

static CsReportTable *yield_table(const CsReport *report)
{
    CsReportTable *table = table_new((CsReportTable){
        _("First-pass yield"),
        g_strdup_printf(_("New units that were good at their first verdict. It takes %d units."),
                        CS_FEWEST_FOR_YIELD),
        {_("Profile"), _("Units"), _("Good"), _("Yield, %"), _("Interval, 95 %")},
        1});
    for (guint i = 0; i < report->yield_by_profile->len; i++) {
        const CsYield *yield = report->yield_by_profile->pdata[i];
        g_autofree char *interval = g_strjoin(DASH, figure(yield->low_percent, 1).text,
                                              figure(yield->high_percent, 1).text, NULL);
        add_row(table, FALSE, NAN,
                CELLS(yield->profile, figure(yield->units, 0).text, figure(yield->good, 0).text,
                      figure(yield->percent, 1).text, isnan(yield->percent) ? DASH : interval));
    }
    return table;
}

static const char *cause_of(const CsFailure *failure)
{
    return *cs_cause_word(failure->cause) ? cs_cause_word(failure->cause) : failure->cause;
}

static CsReportTable *failure_table(const CsReport *report)
{
    CsReportTable *table =
        table_new((CsReportTable){_("Failures by cause"),
                                  g_strdup(_("Every run that failed or was aborted, in all jobs.")),
                                  {_("Cause"), _("Verdict"), _("Runs"), _("Share, %")},
                                  2});
    for (guint i = 0; i < report->failures->len; i++) {
        const CsFailure *failure = report->failures->pdata[i];
        add_row(table, FALSE,
                (double)failure->count / ((const CsFailure *)report->failures->pdata[0])->count,
                CELLS(cause_of(failure), cs_verdict_word(failure->verdict),
                      figure(failure->count, 0).text, figure(failure->percent, 0).text));
    }
    return table;
}

static CsReportTable *chart_table(const CsReport *report)
{
    CsReportTable *table = table_new((CsReportTable){
        _("Multipliers"),
        g_strdup_printf(
            _("A drifting reference moves the multipliers of all new units alike. Their "
              "own spread hides a drift below the visible one. Limits take %d units."),
            CS_FEWEST_FOR_LIMITS),
        {_("Bench"), _("Profile"), _("Constant"), _("Units"), _("Mean"), _("Visible drift, %"),
         _("Drift, %")},
        3});
    for (guint i = 0; i < report->charts->len; i++) {
        const CsControlChart *chart = report->charts->pdata[i];
        add_row(table, !isnan(chart->shift_percent), NAN,
                CELLS(chart->bench, chart->profile, cs_charted_constant_title(chart->constant),
                      figure(chart->units, 0).text, figure(chart->mean, 5).text,
                      figure(chart->detectable_percent, 3).text,
                      signed_figure(chart->shift_percent, 3).text));
    }
    return table;
}

static CsReportTable *capability_table(const CsReport *report)
{
    CsReportTable *table = table_new((CsReportTable){
        _("Capability"),
        g_strdup_printf(_("The errors that new units are left with, in %% of nominal. Cpk takes %d "
                          "units, and is marked below %s."),
                        CS_FEWEST_FOR_CPK, cs_number(CS_CAPABLE_CPK).text),
        {_("Profile"), _("Point"), _("Units"), _("Tolerance"), _("Mean"), "σ", "Ppk", "Cpk"},
        2});
    for (guint i = 0; i < report->capability->len; i++) {
        const CsCapability *point = report->capability->pdata[i];
        add_row(table, point->cpk < CS_CAPABLE_CPK, NAN,
                CELLS(point->profile, point->point, figure(point->units, 0).text,
                      figure(point->tolerance_percent, 3).text,
                      signed_figure(point->mean_percent, 4).text,
                      figure(point->sigma_percent, 4).text, figure(point->ppk, 2).text,
                      figure(point->cpk, 2).text));
    }
    return table;
}

static CsReportTable *slot_table(const CsReport *report)
{
    CsReportTable *table = table_new((CsReportTable){
        _("Slots"),
        g_strdup(_("Runs of new units, and how much of the tolerance a good unit's largest error "
                   "uses on average.")),
        {_("Bench"), _("Slot"), _("Runs"), _("Failed"), _("Aborted"), _("Tolerance used, %")},
        1});
    for (guint i = 0; i < report->slots->len; i++) {
        const CsSlotFigures *slot = report->slots->pdata[i];
        add_row(table, slot->differs, slot->tolerance_used_percent / 100,
                CELLS(slot->bench, figure(slot->slot, 0).text, figure(slot->runs, 0).text,
                      figure(slot->failed, 0).text, figure(slot->aborted, 0).text,
                      figure(slot->tolerance_used_percent, 0).text));
    }
    return table;
}

static CsReportTable *cycle_table(const CsReport *report)
{
    CsReportTable *table = table_new((CsReportTable){
        _("Cycle time"),
        g_strdup(_("Seconds from Start to the verdict, with prompts but without loading.")),
        {_("Bench"), _("Profile"), _("Job"), _("Batches"), _("Shortest"), _("Mean"), _("Longest"),
         _("Per unit")},
        3});
    for (guint i = 0; i < report->cycle_times->len; i++) {
        const CsCycleTime *cycle = report->cycle_times->pdata[i];
        add_row(table, FALSE, NAN,
                CELLS(cycle->bench, cycle->profile, cs_job_word(cycle->job),
                      figure(cycle->batches, 0).text, figure(cycle->shortest_s, 1).text,
                      figure(cycle->mean_s, 1).text, figure(cycle->longest_s, 1).text,
                      figure(cycle->per_unit_s, 1).text));
    }
    return table;
}

static CsReportTable *study_table(const CsReport *report)
{
    CsReportTable *table = table_new((CsReportTable){
        _("Gauge studies"),
        /* xgettext:no-c-format */
        g_strdup(_("The latest study of each bench, with its slots as the appraisers. Up to 10 % "
                   "of the tolerance is acceptable, and up to 30 % marginal.")),
        {_("Bench"), _("Profile"), _("Date"), _("Verdict"), _("Slots"), _("Units"), _("Trials"),
         _("Tolerance used, %")},
        4});
    for (guint i = 0; i < report->gauge_studies->len; i++) {
        const CsStudy *study = report->gauge_studies->pdata[i];
        g_autofree char *day = g_strndup(study->at, strlen("YYYY-MM-DD"));
        add_row(table, study->verdict >= CS_STUDY_MARGINAL, NAN,
                CELLS(study->bench, study->profile, day, cs_study_verdict_word(study->verdict),
                      figure(study->appraisers, 0).text, figure(study->parts, 0).text,
                      figure(study->trials, 0).text, figure(study->percent_of_tolerance, 1).text));
    }
    return table;
}

CsReportTable *cs_report_table(const CsReport *report, CsTableKind kind)
{
    static CsReportTable *(*const makers[CS_TABLE_COUNT])(const CsReport *) = {
        yield_table, failure_table, chart_table, capability_table,
        slot_table,  cycle_table,   study_table};
    g_autoptr(CsReport) empty = report ? NULL : cs_shape_new(&cs_report_shape);
    return makers[kind](report ? report : empty);
}

static CsHeadline headline(const char *title, double value, int decimals, const char *unit,
                           const char *detail)
{
    CsHeadline line = {title};
    g_snprintf(line.value, sizeof line.value, "%s%s", figure(value, decimals).text,
               isnan(value) ? "" : unit);
    g_utf8_strncpy(line.detail, detail, sizeof line.detail / 4 - 1);
    return line;
}

static CsHeadline yield_headline(const CsReport *report)
{
    const CsYield *yield = report->first_pass_yield;
    g_autofree char *detail = g_strdup_printf(_("%d of %d new units"), yield->good, yield->units);
    return headline(_("First-pass yield"), yield->percent, 1, " %", detail);
}

static CsHeadline failure_headline(const CsReport *report)
{
    int runs = 0;
    for (guint i = 0; i < report->failures->len; i++)
        runs += ((const CsFailure *)report->failures->pdata[i])->count;
    g_autofree char *detail =
        runs ? g_strdup_printf(_("Commonest: %s"), cause_of(report->failures->pdata[0])) : NULL;
    return headline(_("Failed or aborted"), runs, 0, "", runs ? detail : "");
}

static CsHeadline cpk_headline(const CsReport *report)
{
    const CsCapability *lowest = NULL;
    for (guint i = 0; i < report->capability->len; i++) {
        const CsCapability *point = report->capability->pdata[i];
        if (point->cpk < (lowest ? lowest->cpk : INFINITY))
            lowest = point;
    }
    g_autofree char *detail = lowest ? g_strjoin(", ", lowest->profile, lowest->point, NULL) : NULL;
    return headline(_("Lowest Cpk"), lowest ? lowest->cpk : NAN, 2, "", lowest ? detail : "");
}

static CsHeadline cycle_headline(const CsReport *report)
{
    double seconds = 0;
    int units = 0;
    int batches = 0;
    for (guint i = 0; i < report->cycle_times->len; i++) {
        const CsCycleTime *cycle = report->cycle_times->pdata[i];
        seconds += cycle->per_unit_s * cycle->units;
        units += cycle->units;
        batches += cycle->batches;
    }
    g_autofree char *detail = g_strdup_printf(_("Batches: %d"), batches);
    return headline(_("Time per unit"), units ? seconds / units : NAN, 1, " s", detail);
}

CsHeadline cs_report_headline(const CsReport *report, guint index)
{
    static CsHeadline (*const makers[CS_HEADLINE_COUNT])(const CsReport *) = {
        yield_headline, failure_headline, cpk_headline, cycle_headline};
    return makers[index](report);
}

char *cs_report_scope(const CsReport *report)
{
    GString *scope = g_string_new(NULL);
    g_string_printf(scope, report->simulated ? _("Simulated runs: %d") : _("Real runs: %d"),
                    report->records);
    if (report->first && report->last)
        g_string_append_printf(scope, " (%.10s – %.10s)", report->first, report->last);
    return g_string_free(scope, FALSE);
}
