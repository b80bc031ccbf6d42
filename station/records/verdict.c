/* The only place where a verdict is made. */
#include "station/records/record.h"

#include "base/error.h"
#include "base/number.h"

gboolean cs_verdict_is_good(CsVerdict verdict)
{
    return verdict == CS_VERDICT_PASS || verdict == CS_VERDICT_MEASURED;
}

CsPhase cs_record_deciding_phase(const CsRecord *record)
{
    /* A verification can end a visit in which an earlier attempt adjusted the item. */
    gboolean unchanged = record->job == CS_JOB_VERIFY && record->constants->len == 0;
    return unchanged || cs_job_is_on_bench(record->job) ? CS_PHASE_AS_FOUND : CS_PHASE_AS_LEFT;
}

void cs_point_decide(CsPoint *point, CsRule rule)
{
    point->error_percent = 100 * (point->reading - point->reference) / point->nominal;
    point->acceptance_percent =
        cs_acceptance_limit(rule, point->tolerance_percent, point->uncertainty_percent);
    if (isnan(point->tolerance_percent))
        point->verdict = CS_VERDICT_MEASURED;
    else if (cs_error_is_accepted(point->error_percent, point->acceptance_percent))
        point->verdict = CS_VERDICT_PASS;
    else
        point->verdict = CS_VERDICT_FAIL;
}

char *cs_point_describe(const CsPoint *point)
{
    double level = point->nominal * point->level_percent / 100;
    if (point->quantity != CS_POINT_OUTPUT)
        return g_strdup_printf("%s %s, %s Hz", cs_number(level).text, point->unit,
                               cs_number(point->frequency).text);
    if (point->frequency > 0)
        return g_strdup(_("input to output"));
    return g_strdup_printf(_("output %s %s"), cs_number(level).text, point->unit);
}

static int compare_points(gconstpointer first, gconstpointer second)
{
    const CsPoint *a = *(CsPoint *const *)first;
    const CsPoint *b = *(CsPoint *const *)second;
    /* The points off 50 Hz, and the one from input to output, follow the plain series. */
    const double keys[][2] = {
        {a->phase, b->phase},
        {a->quantity, b->quantity},
        {a->nominal, b->nominal},
        {a->frequency == 50 && a->quantity != CS_POINT_OUTPUT ? 0 : a->frequency,
         b->frequency == 50 && b->quantity != CS_POINT_OUTPUT ? 0 : b->frequency},
        {a->level_percent, b->level_percent},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    }
    return 0;
}

typedef struct {
    int measured;
    int not_tested;
    gboolean input_has_no_limit;
    const CsPoint *worst_failure;
} Tally;

static double excess(const CsPoint *point)
{
    return (fabs(point->error_percent) - point->acceptance_percent) / point->tolerance_percent;
}

static Tally count_points(const CsRecord *record)
{
    Tally tally = {0};
    CsPhase phase = cs_record_deciding_phase(record);
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (point->phase != phase || point->verdict == CS_VERDICT_ABORTED)
            continue;
        tally.measured++;
        tally.input_has_no_limit |=
            point->verdict == CS_VERDICT_MEASURED && point->quantity != CS_POINT_OUTPUT;
        if (point->verdict == CS_VERDICT_FAIL &&
            (!tally.worst_failure || excess(point) > excess(tally.worst_failure)))
            tally.worst_failure = point;
    }
    for (guint i = 0; i < record->not_tested->len; i++)
        tally.not_tested += ((const CsUntested *)record->not_tested->pdata[i])->phase == phase;
    return tally;
}

static char *explain_failure(const CsPoint *point)
{
    g_autofree char *where = cs_point_describe(point);
    return g_strdup_printf(
        _("The error at %s is %s %% of nominal; the acceptance limit is ±%s %%. Set the item aside "
          "for repair."),
        where, cs_number_signed(point->error_percent, 3).text,
        cs_number_fixed(fmax(point->acceptance_percent, 0), 3).text);
}

typedef struct {
    CsVerdict verdict;
    const char *cause;
    char *reason;
} Outcome;

static int count_steps(const CsRecord *record, CsVerdict verdict)
{
    int count = 0;
    for (guint i = 0; i < record->steps->len; i++)
        count += ((const CsStepResult *)record->steps->pdata[i])->verdict == verdict;
    return count;
}

static Outcome judge(const CsRecord *record)
{
    Tally tally = count_points(record);
    if (record->job == CS_JOB_COMMISSION)
        return (Outcome){CS_VERDICT_MEASURED};
    if (tally.worst_failure)
        return (Outcome){CS_VERDICT_FAIL,
                         tally.worst_failure->quantity == CS_POINT_OUTPUT ? "output-accuracy"
                                                                          : "accuracy",
                         explain_failure(tally.worst_failure)};
    if (record->limit_switch == CS_VERDICT_FAIL)
        return (Outcome){
            CS_VERDICT_FAIL, "limit-switch",
            g_strdup(_(
                "The limit switch does not follow its threshold. Set the item aside for repair."))};
    if (tally.measured == 0 || tally.measured + tally.not_tested != record->required_points)
        return (Outcome){CS_VERDICT_ABORTED, "incomplete",
                         g_strdup(_("Not every point was measured. Start again."))};
    /* One that is out of control has ended with that error. */
    if (record->job == CS_JOB_CHECK)
        return (Outcome){CS_VERDICT_PASS};
    if (tally.not_tested > 0)
        return (Outcome){
            CS_VERDICT_MEASURED, "not-tested",
            g_strdup(_("Some points are beyond the bench's reach and were not tested, so "
                       "no conformity is stated."))};
    return (Outcome){tally.input_has_no_limit ? CS_VERDICT_MEASURED : CS_VERDICT_PASS};
}

CsVerdict cs_record_judge(const CsRecord *record)
{
    Outcome outcome = judge(record);
    g_free(outcome.reason);
    return outcome.verdict;
}

void cs_record_conclude(CsRecord *record, const GError *failure)
{
    g_ptr_array_sort(record->points, compare_points);
    Outcome outcome = {0};
    CsError failing = record->job == CS_JOB_CHECK ? CS_ERROR_OUT_OF_CONTROL : CS_ERROR_HARDWARE;
    if (record->job == CS_JOB_COMMISSION)
        failing = CS_ERROR_REGISTER_MAP;
    if (failure)
        outcome = (Outcome){cs_error_is(failure, failing) ? CS_VERDICT_FAIL : CS_VERDICT_ABORTED,
                            cs_error_cause(failure), g_strdup(failure->message)};
    else
        outcome = judge(record);
    if (outcome.verdict == CS_VERDICT_FAIL && count_steps(record, CS_VERDICT_FAIL) > 0)
        outcome.cause = "step";
    if (cs_verdict_is_good(outcome.verdict) &&
        count_steps(record, CS_VERDICT_PASS) != record->required_steps) {
        g_free(outcome.reason);
        outcome = (Outcome){CS_VERDICT_ABORTED, "incomplete",
                            g_strdup(_("Not every step of the profile was done. Start again."))};
    }
    g_free(record->finished);
    g_free(record->cause);
    g_free(record->reason);
    record->finished = cs_record_now();
    record->verdict = outcome.verdict;
    record->cause = g_strdup(outcome.cause);
    record->reason = outcome.reason;
}
