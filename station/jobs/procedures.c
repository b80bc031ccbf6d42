/* The four jobs as lists of steps, and the loop that runs one. */
#include "station/jobs/steps.h"

#include "fixtures/bench/switching.h"

typedef struct {
    const char *title;
    CsBenchFunc on_bench; /* one of these two */
    CsSlotFunc on_slot;
    gboolean for_each_range; /* a run of such steps is repeated for each range */
    guint weight;            /* in the progress bar */
} Step;

/* clang-format off */
#define BENCH(title, step, weight) {title, step, NULL, FALSE, weight}
#define SLOT(title, step, weight) {title, NULL, step, FALSE, weight}
#define RANGE_BENCH(title, step, weight) {title, step, NULL, TRUE, weight}
#define RANGE_SLOT(title, step, weight) {title, NULL, step, TRUE, weight}

#define PREPARE \
    BENCH(N_("Check the request"), cs_step_check_request, 0), \
    BENCH(N_("Check the bench"), cs_step_check_bench, 0), \
    SLOT(N_("Identify"), cs_step_identify, 1), \
    BENCH(N_("Consult the records"), cs_step_consult_records, 0), \
    BENCH(N_("Plan"), cs_step_admit, 0), \
    BENCH(N_("Write the journal"), cs_step_journal, 0)

#define CHECK_OUTPUTS \
    BENCH(N_("Check the limit switch"), cs_step_check_limit_switch, 1), \
    BENCH(N_("Verify the output"), cs_step_verify_output, 1)

#define SET_UP_FOR_OWNER SLOT(N_("Give the final settings"), cs_step_set_up_for_owner, 0)

static const Step calibrate_steps[] = {
    PREPARE,
    BENCH(N_("Write the nameplate"), cs_step_start_unit, 2),
    BENCH(N_("Warm up"), cs_step_warm_up, 0),
    RANGE_BENCH(N_("Check the wiring"), cs_step_check_wiring, 2),
    RANGE_BENCH(N_("Measure as found"), cs_step_measure_nominal, 2),
    RANGE_SLOT(N_("Adjust"), cs_step_adjust, 1),
    BENCH(N_("Adjust the output"), cs_step_adjust_output, 1),
    SLOT(N_("Save, lock and restart"), cs_step_save, 2),
    CHECK_OUTPUTS,
    RANGE_BENCH(N_("Verify"), cs_step_verify, 13),
    SET_UP_FOR_OWNER,
    {0},
};

static const Step verify_steps[] = {
    PREPARE,
    BENCH(N_("Restart"), cs_step_start_unit, 1),
    BENCH(N_("Warm up"), cs_step_warm_up, 0),
    RANGE_BENCH(N_("Check the wiring"), cs_step_check_wiring, 2),
    RANGE_BENCH(N_("Measure as found"), cs_step_measure_as_found, 13),
    CHECK_OUTPUTS,
    SET_UP_FOR_OWNER,
    {0},
};

static const Step rework_steps[] = {
    PREPARE,
    BENCH(N_("Restart"), cs_step_start_unit, 1),
    BENCH(N_("Warm up"), cs_step_warm_up, 0),
    RANGE_BENCH(N_("Check the wiring"), cs_step_check_wiring, 2),
    RANGE_BENCH(N_("Measure as found"), cs_step_measure_as_found, 13),
    RANGE_SLOT(N_("Compare with the last certificate"), cs_step_report_drift, 0),
    RANGE_SLOT(N_("Adjust if needed"), cs_step_adjust, 1),
    BENCH(N_("Adjust the output"), cs_step_adjust_output, 1),
    SLOT(N_("Save, lock and restart"), cs_step_save, 2),
    CHECK_OUTPUTS,
    RANGE_BENCH(N_("Measure as left"), cs_step_verify, 13),
    SET_UP_FOR_OWNER,
    {0},
};

static const Step module_steps[] = {
    PREPARE,
    BENCH(N_("Write the module's type"), cs_step_start_unit, 2),
    BENCH(N_("Warm up"), cs_step_warm_up, 0),
    RANGE_BENCH(N_("Check the wiring"), cs_step_check_wiring, 2),
    RANGE_BENCH(N_("Measure as found"), cs_step_measure_nominal, 2),
    RANGE_SLOT(N_("Adjust"), cs_step_adjust, 1),
    SLOT(N_("Save, lock and restart"), cs_step_save, 2),
    RANGE_BENCH(N_("Verify"), cs_step_verify, 13),
    SET_UP_FOR_OWNER,
    {0},
};
/* clang-format on */

static const Step *const procedures[] = {
    [CS_JOB_CALIBRATE] = calibrate_steps,
    [CS_JOB_VERIFY] = verify_steps,
    [CS_JOB_REWORK] = rework_steps,
    [CS_JOB_MODULE] = module_steps,
};

static guint range_count(const CsJob *job)
{
    return job->plan ? job->plan->range_count : 1;
}

static gboolean has_work(const CsPlan *plan, const CsOrder *order, const Step *step)
{
    if (step->on_bench == cs_step_adjust_output || step->on_bench == cs_step_verify_output)
        return plan->output.meter != NULL;
    if (step->on_bench == cs_step_warm_up)
        return plan->profile->warm_up_s > 0;
    if (step->on_slot == cs_step_set_up_for_owner)
        return (order && order->settings) || cs_bench_has_relays(plan->chain.bench);
    return TRUE;
}

GPtrArray *cs_job_step_titles(const CsPlan *plan)
{
    GPtrArray *titles = g_ptr_array_new();
    for (const Step *step = procedures[plan->profile->module ? CS_JOB_MODULE : CS_JOB_CALIBRATE];
         step->title; step++) {
        if (has_work(plan, NULL, step))
            g_ptr_array_add(titles, _(step->title));
    }
    return titles;
}

static gboolean run_step(CsJob *job, const Step *step, GError **error)
{
    guint total = 0;
    for (const Step *each = procedures[job->request->kind]; each->title; each++)
        total += each->weight * (each->for_each_range ? range_count(job) : 1);
    job->progress = MIN(job->progress + job->step_share, 1);
    job->step_share = (double)step->weight / total;
    if (!cs_check_not_stopped(job->halt, error))
        return FALSE;
    if ((job->admitted && !cs_job_has_active_slots(job)) ||
        !has_work(job->plan, job->request->order, step))
        return TRUE;
    cs_job_emit(job, (CsEvent){CS_EVENT_STEP, .text = _(step->title), .fraction = job->progress});
    job->meanwhile = NULL;
    return step->on_bench ? step->on_bench(job, error)
                          : cs_job_each_slot(job, step->on_slot, error);
}

/* Begins with the range that is wired already, which saves moving the leads. */
static gboolean run_for_each_range(CsJob *job, const Step *first, const Step *end, GError **error)
{
    for (guint i = 0; job->plan && i < range_count(job); i++) {
        if (i > 0)
            job->range = &job->plan->ranges[(job->range->index + 1) % range_count(job)];
        for (const Step *step = first; step < end; step++) {
            if (!run_step(job, step, error))
                return FALSE;
        }
    }
    return TRUE;
}

static gboolean run_steps(CsJob *job, GError **error)
{
    for (const Step *step = procedures[job->request->kind]; step->title;) {
        const Step *end = step + 1;
        while (step->for_each_range && end->for_each_range)
            end++;
        if (step->for_each_range ? !run_for_each_range(job, step, end, error)
                                 : !run_step(job, step, error))
            return FALSE;
        step = end;
    }
    return TRUE;
}

CsJobResult *cs_job_run(const CsJobRequest *request, const CsListener *listener, GCancellable *stop)
{
    g_autoptr(CsJob) job = cs_job_new(request, listener, stop);
    g_autoptr(GError) error = NULL;
    cs_database_set_cancellable(job->halt);
    if (!run_steps(job, &error))
        cs_job_halt(job, error);
    cs_database_set_cancellable(NULL);
    return cs_job_finish(job);
}
