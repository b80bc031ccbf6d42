#include "station/engine/procedure.h"

#include "station/engine/ending.h"
#include "station/engine/save.h"

static guint range_count(const CsJob *job)
{
    return job->plan ? job->plan->range_count : 1;
}

static gboolean run_step(CsJob *job, const CsStep *step, GError **error)
{
    guint total = 0;
    for (const CsStep *each = job->procedure->steps; each->title; each++)
        total += each->weight * (each->per_range ? range_count(job) : 1);
    job->progress = MIN(job->progress + job->step_share, 1);
    job->step_share = (double)step->weight / MAX(total, 1);
    if (!cs_check_not_stopped(job->halt, error))
        return FALSE;
    if ((job->admitted && !cs_job_count_active(job)) ||
        (step->applies && !step->applies(job->plan, job->request->order)))
        return TRUE;
    cs_job_emit(job, (CsEvent){CS_EVENT_STEP, .text = _(step->title), .fraction = job->progress});
    job->early_work = NULL;
    if (step->on_bench ? !step->on_bench(job, error) : !cs_job_each_slot(job, step->on_slot, error))
        return FALSE;
    cs_job_journal_points(job);
    return TRUE;
}

/* Begins with the range that is wired already, which saves moving the leads. */
static gboolean run_per_range(CsJob *job, const CsStep *first, const CsStep *end, GError **error)
{
    for (guint i = 0; job->plan && i < range_count(job); i++) {
        if (i > 0)
            job->range = &job->plan->ranges[(job->range->index + 1) % range_count(job)];
        for (const CsStep *step = first; step < end; step++) {
            if (!run_step(job, step, error))
                return FALSE;
        }
    }
    return TRUE;
}

static gboolean run_steps(CsJob *job, GError **error)
{
    for (const CsStep *step = job->procedure->steps; step->title;) {
        const CsStep *end = step + 1;
        while (step->per_range && end->per_range)
            end++;
        if (step->per_range ? !run_per_range(job, step, end, error) : !run_step(job, step, error))
            return FALSE;
        step = end;
    }
    return TRUE;
}

CsJobResult *cs_procedure_run(const CsProcedure *procedure, const CsJobRequest *request,
                              const CsListener *listener, GCancellable *stop)
{
    g_autoptr(CsJob) job = cs_job_new(procedure, request, listener, stop);
    g_autoptr(GError) error = NULL;
    cs_database_set_cancellable(job->halt);
    if (!run_steps(job, &error))
        cs_job_halt(job, error);
    cs_database_set_cancellable(NULL);
    return cs_job_end(job);
}
