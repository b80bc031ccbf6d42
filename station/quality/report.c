/* Goes through the records, and turns the tally into figures. */
#include "station/quality/tally.h"

#include "base/error.h"
#include "base/number.h"

/* The newest units are set against the earlier ones: a few for a jump, many for a slow drift. */
static const guint windows[] = {10, 50, CS_CHART_POINTS};

typedef struct {
    CsTally tally;
    CsDatabase *database;
    GCancellable *stop;
} Walk;

static gboolean visit(const char *const *row, gpointer user_data, GError **error)
{
    Walk *walk = user_data;
    /* All that tally.c looks at. */
    static const char *const keys[] = {"phase",     "quantity",      "nominal",
                                       "frequency", "error_percent", "verdict",
                                       "unit",      "level_percent", "tolerance_percent",
                                       "job",       "serial",        "cause",
                                       "finished",  "bench",         "slot",
                                       "profile",   "cycle_s",       "points",
                                       "constants", "name",          "after",
                                       "steps",     "measurements",  "value",
                                       NULL};
    g_autoptr(CsRecord) record =
        cs_record_skim(row[0], keys, cs_database_path(walk->database), error);
    if (record)
        cs_tally_add(&walk->tally, record, row[1][0] == '1');
    return record && cs_check_not_stopped(walk->stop, error);
}

static gboolean read_records(Walk *walk, const CsFilter *filter, GError **error)
{
    CsReport *report = walk->tally.report;
    g_autoptr(GPtrArray) parameters = g_ptr_array_new();
    g_autofree char *where = cs_filter_where(filter, parameters);
    const CsValues values = {(const char *const *)parameters->pdata, parameters->len};
    /* Whether a unit is new does not depend on the filter. */
    g_autofree char *chosen = g_strdup_printf(
        "SELECT body, job IN ('calibrate', 'module') AND NOT EXISTS (SELECT 1 FROM records earlier "
        "WHERE earlier.serial = records.serial AND earlier.entry < records.entry AND "
        "earlier.simulated = records.simulated AND earlier.verdict != 'aborted' AND earlier.job "
        "NOT IN " CS_JOBS_ON_BENCH ") FROM records "
        "CROSS JOIN ledger USING (entry) WHERE records.entry IN (SELECT entry FROM records WHERE "
        "simulated = %d AND job NOT IN " CS_JOBS_ON_BENCH " AND %s) ORDER BY records.entry",
        report->simulated, where);
    g_autofree char *others = g_strdup_printf(
        "SELECT count(*) FROM records WHERE simulated = %d AND job NOT IN " CS_JOBS_ON_BENCH
        " AND %s",
        !report->simulated, where);
    double count = 0;
    if (!cs_database_get_number(walk->database, others, values, &count, error))
        return FALSE;
    report->other_records = (int)count;
    return cs_database_each(walk->database, chosen, values, visit, walk, error);
}

static void conclude_yield(CsYield *yield)
{
    if (yield->units < CS_FEWEST_FOR_YIELD)
        return;
    CsInterval interval = cs_share_interval(yield->good, yield->units);
    yield->percent = 100.0 * yield->good / yield->units;
    yield->low_percent = 100 * interval.low;
    yield->high_percent = 100 * interval.high;
}

static int compare_failures(gconstpointer first, gconstpointer second)
{
    return (*(CsFailure *const *)second)->count - (*(CsFailure *const *)first)->count;
}

static void rank_failures(GPtrArray *failures)
{
    double all = 0;
    for (guint i = 0; i < failures->len; i++)
        all += ((const CsFailure *)failures->pdata[i])->count;
    for (guint i = 0; i < failures->len; i++) {
        CsFailure *failure = failures->pdata[i];
        failure->percent = 100.0 * failure->count / all;
    }
    g_ptr_array_sort(failures, compare_failures);
}

static void conclude_point(const CsPointTally *group, gboolean biased)
{
    CsCapability *figures = group->figures;
    const CsSample *errors = &group->errors.sample;
    figures->units = (int)errors->count;
    figures->mean_percent = errors->mean;
    if (errors->count < CS_FEWEST_FOR_CPK || biased)
        return;
    CsInterval limits = {-figures->tolerance_percent, figures->tolerance_percent};
    figures->sigma_percent = cs_individuals_sigma(&group->errors);
    figures->cpk = cs_cpk(errors->mean, figures->sigma_percent, limits);
    figures->ppk = cs_cpk(errors->mean, cs_sample_deviation(errors), limits);
}

static void look_for_shift(const CsChartTally *group, const double *values)
{
    CsControlChart *chart = group->chart;
    double most = CS_SIGNIFICANT;
    for (gsize i = 0; i < G_N_ELEMENTS(windows); i++) {
        if (group->values.sample.count < windows[i] + CS_FEWEST_FOR_LIMITS)
            break;
        const double *newest = values + chart->points->len - windows[i];
        CsContrast shift = cs_recent_shift(&group->values, newest, windows[i]);
        chart->detectable_percent = fmin(chart->detectable_percent,
                                         100 * CS_SIGNIFICANT * shift.standard_error / chart->mean);
        if (!(fabs(shift.difference) > most * shift.standard_error))
            continue;
        most = fabs(shift.difference) / shift.standard_error;
        /* The test clips each value, which would understate a large shift. */
        CsSample recent = {0};
        for (guint j = 0; j < windows[i]; j++)
            cs_sample_add(&recent, newest[j]);
        double earlier = (chart->mean * chart->units - recent.mean * recent.count) /
                         (chart->units - (double)recent.count);
        chart->shift_percent = 100 * (recent.mean / earlier - 1);
        chart->shifted_units = (int)windows[i];
    }
}

static void conclude_chart(const CsChartTally *group)
{
    CsControlChart *chart = group->chart;
    chart->units = (int)group->values.sample.count;
    chart->mean = group->values.sample.mean;
    if (chart->units < CS_FEWEST_FOR_LIMITS)
        return;
    CsInterval limits = cs_individuals_limits(&group->values);
    chart->lower_limit = limits.low;
    chart->upper_limit = limits.high;
    double values[CS_CHART_POINTS] = {0};
    for (guint i = 0; i < chart->points->len; i++) {
        CsChartPoint *point = chart->points->pdata[i];
        point->beyond_limits = point->value < limits.low || point->value > limits.high;
        values[i] = point->value;
    }
    look_for_shift(group, values);
}

static void conclude_slots(const CsTally *tally)
{
    guint row = 0;
    for (GTreeNode *at = g_tree_node_first(tally->benches); at; at = g_tree_node_next(at)) {
        const CsBenchTally *bench = g_tree_node_value(at);
        for (int i = 0; i < CS_BENCH_MAX_SLOTS; i++) {
            if (bench->tolerance_used[i].count >= CS_FEWEST_FOR_SLOT)
                bench->slots[i]->tolerance_used_percent = bench->tolerance_used[i].mean;
            if (bench->slots[i])
                tally->report->slots->pdata[row++] = bench->slots[i];
        }
    }
}

static gboolean is_given(const char *text)
{
    return text && *text;
}

static void conclude(const CsTally *tally, const CsFilter *filter)
{
    CsReport *report = tally->report;
    gboolean biased = is_given(filter->verdict);
    guint row = 0;
    for (GTreeNode *at = g_tree_node_first(tally->points); at; at = g_tree_node_next(at)) {
        conclude_point(g_tree_node_value(at), biased);
        report->capability->pdata[row++] = ((CsPointTally *)g_tree_node_value(at))->figures;
    }
    row = 0;
    for (GTreeNode *at = g_tree_node_first(tally->charts); at; at = g_tree_node_next(at)) {
        conclude_chart(g_tree_node_value(at));
        report->charts->pdata[row++] = ((CsChartTally *)g_tree_node_value(at))->chart;
    }
    for (guint i = 0; !biased && i <= report->yield_by_profile->len; i++)
        conclude_yield(i ? report->yield_by_profile->pdata[i - 1] : report->first_pass_yield);
    /* These two filters take units out of their batches. */
    for (guint i = 0; !biased && !is_given(filter->serial) && i < report->cycle_times->len; i++) {
        CsCycleTime *cycle = report->cycle_times->pdata[i];
        cycle->per_unit_s = cycle->mean_s * cycle->batches / cycle->units;
    }
    rank_failures(report->failures);
    conclude_slots(tally);
    cs_tally_warn(tally);
}

static char *describe_filter(const CsFilter *filter)
{
    const char *const terms[][2] = {
        {_("From"), filter->from},
        {_("To"), filter->to},
        {_("Profile"), filter->profile},
        {_("Serial number"), filter->serial},
        {_("Operator"), filter->operator_name},
        {_("Verdict"), filter->verdict},
    };
    g_autoptr(GString) words = g_string_new(NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(terms); i++) {
        if (is_given(terms[i][1]))
            g_string_append_printf(words, "%s%s: %s", words->len ? "; " : "", terms[i][0],
                                   terms[i][1]);
    }
    return words->len ? g_utf8_make_valid(words->str, -1) : NULL;
}

static void add_notes(CsReport *report, const CsFilter *filter)
{
    if (report->other_records > 0 && report->records == 0)
        g_ptr_array_add(report->notes,
                        g_strdup_printf(report->simulated
                                            ? _("There are no simulated runs, only real ones: %d.")
                                            : _("There are no real runs, only simulated ones: %d."),
                                        report->other_records));
    else if (report->other_records > 0)
        g_ptr_array_add(report->notes,
                        g_strdup_printf(report->simulated ? _("Real runs left out: %d.")
                                                          : _("Simulated runs left out: %d."),
                                        report->other_records));
    else if (report->records == 0)
        g_ptr_array_add(report->notes, g_strdup(_("There are no records to report on.")));
    for (guint i = 0; i < report->steps->len; i++) {
        const CsStepFigures *each = report->steps->pdata[i];
        g_ptr_array_add(report->notes,
                        each->measurement
                            ? g_strdup_printf(_("%s, %s: from %s to %s, mean %s."), each->step,
                                              each->measurement, cs_number(each->lowest).text,
                                              cs_number(each->highest).text,
                                              cs_number(each->mean).text)
                            : g_strdup_printf(_("%s: run %d, failed %d, without a result %d."),
                                              each->step, each->runs, each->failed, each->aborted));
    }
    if (report->records > 0 && is_given(filter->verdict))
        g_ptr_array_add(
            report->notes,
            g_strdup(_("Runs that were chosen by their verdict give no yield or Cpk.")));
}

static gboolean add_studies(CsReport *report, CsDatabase *database, const CsFilter *filter,
                            GError **error)
{
    g_autoptr(GPtrArray) studies = cs_study_list_latest(database, report->simulated, error);
    for (guint i = 0; studies && i < studies->len; i++) {
        CsStudy *study = studies->pdata[i];
        if (is_given(filter->profile) && g_strcmp0(filter->profile, study->profile) != 0)
            continue;
        cs_study_drop_readings(study);
        g_ptr_array_add(report->gauge_studies, g_steal_pointer(&studies->pdata[i]));
    }
    return studies != NULL;
}

CsReport *cs_report_make(CsDatabase *database, const CsFilter *filter, gboolean simulated,
                         GCancellable *stop, GError **error)
{
    if (!cs_filter_check(filter, error))
        return NULL;
    g_autoptr(CsReport) report = cs_shape_new(&cs_report_shape);
    report->simulated = simulated;
    report->filter = describe_filter(filter);
    report->first_pass_yield = cs_shape_new(&cs_yield_shape);
    Walk walk = {.database = database, .stop = stop};
    cs_tally_init(&walk.tally, report);
    gboolean ok =
        read_records(&walk, filter, error) && add_studies(report, database, filter, error);
    if (ok) {
        conclude(&walk.tally, filter);
        add_notes(report, filter);
    }
    cs_tally_clear(&walk.tally);
    return ok ? g_steal_pointer(&report) : NULL;
}
