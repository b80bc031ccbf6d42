#include "station/engine/duty.h"

#include "station/records/store.h"

/* What a level is reckoned to take of a source's duty allowance, before it is known. */
#define SECONDS_AT_A_LEVEL 8

gboolean cs_duty_book(CsJob *job, GError **error)
{
    CsStimulus *stimulus = &job->stimulus;
    double allowed = stimulus->duty_seconds;
    stimulus->duty_seconds = 0;
    return allowed == 0 || isinf(allowed) ||
           cs_store_add_duty(job->station->database, job->bench->source->trace.asset,
                             (double)(cs_clock_now() - stimulus->live_since) / 1e6 / allowed,
                             error);
}

double cs_duty_seconds(const CsJob *job, const CsPlanPoint *point)
{
    if (point->setting.quantity != CS_QUANTITY_CURRENT)
        return INFINITY;
    return cs_definition_duty_seconds(job->bench->source->definition, point->setting.level,
                                      job->bench->max_ambient_c);
}

static gboolean check_duty_share(CsJob *job, double needed, GError **error)
{
    double used = 0;
    if (needed > 0 &&
        !cs_store_duty_used(job->station->database, job->bench->source->trace.asset, &used, error))
        return FALSE;
    return used + needed <= 1 ||
           cs_fail(error, CS_ERROR_UNFIT,
                   _("%s has used %d %% of its hourly duty limit at high current, and needs %d %% "
                     "more. Let it cool, for up to an hour."),
                   job->bench->source->definition->name, (int)round(100 * used),
                   (int)ceil(100 * needed));
}

gboolean cs_duty_check_job(CsJob *job, GError **error)
{
    double needed = 0;
    for (guint r = 0; r < job->plan->range_count; r++) {
        const CsPlanRange *range = &job->plan->ranges[r];
        for (guint i = 0; i < range->reachable; i++)
            needed += SECONDS_AT_A_LEVEL / cs_duty_seconds(job, cs_plan_point(range, i));
    }
    return check_duty_share(job, job->procedure->passes * needed, error);
}

gboolean cs_duty_check_level(CsJob *job, const CsPlanPoint *point, GError **error)
{
    return check_duty_share(job, SECONDS_AT_A_LEVEL / cs_duty_seconds(job, point), error);
}
