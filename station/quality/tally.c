#include "station/quality/tally.h"

#include "base/error.h"
#include "station/device/registers.h"

static int compare_keys(gconstpointer first, gconstpointer second, gpointer unused)
{
    return strcmp(first, second);
}

typedef struct {
    const char *profile;
    double numbers[5];
} PointKey;

static int compare_points(gconstpointer first, gconstpointer second, gpointer unused)
{
    const PointKey *a = first;
    const PointKey *b = second;
    int order = strcmp(a->profile, b->profile);
    for (gsize i = 0; order == 0 && i < G_N_ELEMENTS(a->numbers); i++)
        order = (a->numbers[i] > b->numbers[i]) - (a->numbers[i] < b->numbers[i]);
    return order;
}

void cs_tally_init(CsTally *tally, CsReport *report)
{
    *tally = (CsTally){report};
    tally->yields = g_tree_new_full(compare_keys, NULL, g_free, NULL);
    tally->failures = g_tree_new_full(compare_keys, NULL, g_free, NULL);
    tally->cycles = g_tree_new_full(compare_keys, NULL, g_free, NULL);
    tally->points = g_tree_new_full(compare_points, NULL, g_free, g_free);
    tally->charts = g_tree_new_full(compare_keys, NULL, g_free, g_free);
    tally->benches = g_tree_new_full(compare_keys, NULL, g_free, g_free);
}

void cs_tally_clear(CsTally *tally)
{
    GTree *trees[] = {tally->yields, tally->failures, tally->cycles,
                      tally->points, tally->charts,   tally->benches};
    for (gsize i = 0; i < G_N_ELEMENTS(trees); i++)
        g_tree_unref(trees[i]);
}

const char *cs_charted_constant_title(const char *name)
{
    static const CsRegister multipliers[] = {CS_REG_MULTIPLIER, CS_REG_MULTIPLIER_5A,
                                             CS_REG_MODULE_VALUE, CS_REG_OUTPUT_A};
    for (gsize i = 0; i < G_N_ELEMENTS(multipliers); i++) {
        if (g_str_equal(cs_register_info(multipliers[i])->name, name))
            return _(cs_register_info(multipliers[i])->label);
    }
    return NULL;
}

/* A job that ended early may not have come to know these. */
static const char *known(const char *text)
{
    return text ? text : "?";
}

static void count_unit(CsYield *yield, const CsRecord *record)
{
    yield->units++;
    yield->good += cs_verdict_is_good(record->verdict);
    yield->measured += record->verdict == CS_VERDICT_MEASURED;
}

static void add_to_yield(CsTally *tally, const CsRecord *record)
{
    CsYield *yield = g_tree_lookup(tally->yields, known(record->profile));
    if (!yield) {
        yield = cs_shape_append(&cs_yield_shape, tally->report->yield_by_profile);
        yield->profile = g_strdup(known(record->profile));
        g_tree_insert(tally->yields, g_strdup(yield->profile), yield);
    }
    count_unit(yield, record);
    count_unit(tally->report->first_pass_yield, record);
}

static void add_failure(CsTally *tally, const CsRecord *record)
{
    g_autofree char *key = g_strdup_printf("%s\n%d", known(record->cause), record->verdict);
    CsFailure *failure = g_tree_lookup(tally->failures, key);
    if (!failure) {
        failure = cs_shape_append(&cs_failure_shape, tally->report->failures);
        failure->cause = g_strdup(known(record->cause));
        failure->verdict = record->verdict;
        g_tree_insert(tally->failures, g_steal_pointer(&key), failure);
    }
    failure->count++;
}

static void add_point(CsTally *tally, const CsRecord *record, const CsPoint *point)
{
    gboolean plain = point->frequency == 50 && point->quantity != CS_POINT_OUTPUT;
    const PointKey key = {known(record->profile),
                          {point->quantity, point->nominal, plain ? 0 : point->frequency,
                           point->level_percent,
                           isnan(point->tolerance_percent) ? INFINITY : point->tolerance_percent}};
    CsPointTally *group = g_tree_lookup(tally->points, &key);
    if (!group) {
        group = g_new0(CsPointTally, 1);
        CsCapability *figures = group->figures =
            cs_shape_append(&cs_capability_shape, tally->report->capability);
        figures->profile = g_strdup(known(record->profile));
        figures->point = cs_point_describe(point);
        figures->quantity = point->quantity;
        figures->nominal = point->nominal;
        figures->level_percent = point->level_percent;
        figures->frequency = point->frequency;
        figures->tolerance_percent = point->tolerance_percent;
        PointKey *kept = g_memdup2(&key, sizeof key);
        kept->profile = figures->profile;
        g_tree_insert(tally->points, kept, group);
    }
    cs_individuals_add(&group->errors, point->error_percent);
}

static gboolean is_result(const CsPoint *point)
{
    return point->phase == CS_PHASE_AS_LEFT && point->verdict != CS_VERDICT_ABORTED &&
           isfinite(point->error_percent);
}

static gboolean has_slot(const CsRecord *record)
{
    return record->slot >= 1 && record->slot <= CS_BENCH_MAX_SLOTS;
}

static void add_constant(CsTally *tally, const CsRecord *record, const CsConstantChange *change)
{
    g_autofree char *key =
        g_strjoin("\n", known(record->bench), known(record->profile), change->name, NULL);
    CsChartTally *group = g_tree_lookup(tally->charts, key);
    if (!group) {
        group = g_new0(CsChartTally, 1);
        group->chart = cs_shape_append(&cs_control_chart_shape, tally->report->charts);
        group->chart->bench = g_strdup(known(record->bench));
        group->chart->profile = g_strdup(known(record->profile));
        group->chart->constant = g_strdup(change->name);
        g_tree_insert(tally->charts, g_steal_pointer(&key), group);
    }
    cs_individuals_add(&group->values, change->after);
    if (has_slot(record))
        cs_sample_add(&group->by_slot[record->slot - 1], change->after);
    if (group->chart->points->len == CS_CHART_POINTS)
        cs_shape_free(&cs_chart_point_shape, g_ptr_array_steal_index(group->chart->points, 0));
    CsChartPoint *point = cs_shape_append(&cs_chart_point_shape, group->chart->points);
    *point = (CsChartPoint){g_strdup(known(record->serial)), g_strdup(known(record->finished)),
                            change->after};
}

static void add_to_slot(CsTally *tally, const CsRecord *record)
{
    CsBenchTally *bench = g_tree_lookup(tally->benches, known(record->bench));
    if (!bench)
        g_tree_insert(tally->benches, g_strdup(known(record->bench)),
                      bench = g_new0(CsBenchTally, 1));
    CsSlotFigures *slot = bench->slots[record->slot - 1];
    if (!slot) {
        slot = bench->slots[record->slot - 1] =
            cs_shape_append(&cs_slot_figures_shape, tally->report->slots);
        slot->bench = g_strdup(known(record->bench));
        slot->slot = record->slot;
    }
    slot->runs++;
    slot->failed += record->verdict == CS_VERDICT_FAIL;
    slot->aborted += record->verdict == CS_VERDICT_ABORTED;
    double used = NAN;
    for (guint i = 0; cs_verdict_is_good(record->verdict) && i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (is_result(point))
            used = fmax(used, 100 * fabs(point->error_percent) / point->tolerance_percent);
    }
    if (isfinite(used))
        cs_sample_add(&bench->tolerance_used[record->slot - 1], used);
}

static void add_cycle(CsTally *tally, const CsRecord *record)
{
    g_autofree char *key =
        g_strdup_printf("%s\n%s\n%d", known(record->bench), known(record->profile), record->job);
    CsCycleTime *cycle = g_tree_lookup(tally->cycles, key);
    if (!cycle) {
        cycle = cs_shape_append(&cs_cycle_time_shape, tally->report->cycle_times);
        cycle->bench = g_strdup(known(record->bench));
        cycle->profile = g_strdup(known(record->profile));
        cycle->job = record->job;
        cycle->mean_s = 0;
        g_tree_insert(tally->cycles, g_steal_pointer(&key), cycle);
    }
    cycle->units++;
    /* A batch's records are stored together, slot by slot, with its time rounded to 10 ms. */
    if (cycle != tally->batch.cycle || record->slot <= tally->batch.slot ||
        fabs(record->cycle_s - tally->batch.seconds) > 0.015) {
        cycle->batches++;
        cycle->mean_s += (record->cycle_s - cycle->mean_s) / cycle->batches;
        cycle->shortest_s = fmin(cycle->shortest_s, record->cycle_s);
        cycle->longest_s = fmax(cycle->longest_s, record->cycle_s);
    }
    tally->batch.cycle = cycle;
    tally->batch.seconds = record->cycle_s;
    tally->batch.slot = record->slot;
}

static void add_new_unit(CsTally *tally, const CsRecord *record)
{
    add_to_yield(tally, record);
    for (guint i = 0; i < record->points->len; i++) {
        if (is_result(record->points->pdata[i]))
            add_point(tally, record, record->points->pdata[i]);
    }
    /* A faulty unit's multiplier says nothing of the reference. */
    for (guint i = 0; cs_verdict_is_good(record->verdict) && i < record->constants->len; i++) {
        const CsConstantChange *change = record->constants->pdata[i];
        if (cs_charted_constant_title(change->name) && isfinite(change->after))
            add_constant(tally, record, change);
    }
}

static void count_step(CsReport *report, const char *step, const char *measurement,
                       CsVerdict verdict, double value)
{
    CsStepFigures *figures = NULL;
    for (guint i = 0; i < report->steps->len && !figures; i++) {
        CsStepFigures *each = report->steps->pdata[i];
        figures = g_strcmp0(each->step, step) == 0 && g_strcmp0(each->measurement, measurement) == 0
                      ? each
                      : NULL;
    }
    if (!figures) {
        figures = cs_shape_append(&cs_step_figures_shape, report->steps);
        figures->step = g_strdup(step);
        figures->measurement = g_strdup(measurement);
    }
    figures->failed += verdict == CS_VERDICT_FAIL;
    figures->aborted += verdict == CS_VERDICT_ABORTED;
    figures->mean =
        ++figures->runs == 1 ? value : figures->mean + (value - figures->mean) / figures->runs;
    figures->lowest = fmin(figures->lowest, value);
    figures->highest = fmax(figures->highest, value);
}

static void add_steps(CsReport *report, const CsRecord *record)
{
    for (guint i = 0; i < record->steps->len; i++) {
        const CsStepResult *step = record->steps->pdata[i];
        count_step(report, known(step->name), NULL, step->verdict, NAN);
        for (guint j = 0; j < step->measurements->len; j++) {
            const CsMeasurement *each = step->measurements->pdata[j];
            count_step(report, known(step->name), known(each->name), each->verdict, each->value);
        }
    }
}

void cs_tally_add(CsTally *tally, const CsRecord *record, gboolean is_new)
{
    CsReport *report = tally->report;
    gboolean concluded = record->verdict != CS_VERDICT_ABORTED;
    if (report->records++ == 0)
        report->first = g_strdup(record->finished);
    g_free(report->last);
    report->last = g_strdup(record->finished);
    add_steps(report, record);
    if (!cs_verdict_is_good(record->verdict))
        add_failure(tally, record);
    if (concluded && isfinite(record->cycle_s))
        add_cycle(tally, record);
    if (is_new && has_slot(record))
        add_to_slot(tally, record);
    if (is_new && concluded)
        add_new_unit(tally, record);
}
