#include "station/jobs/steps/steps.h"

#include "base/number.h"

gboolean cs_step_warm_up(CsJob *job, GError **error)
{
    double seconds = job->profile->warm_up_s;
    cs_job_note(job, NULL, _("Waiting %s s for the units to warm up."), cs_number(seconds).text);
    CS_FOR_SLOTS (slot, job)
        slot->record->warm_up_s = seconds;
    return cs_wait_for(CS_SECONDS(seconds), job->halt, error);
}
