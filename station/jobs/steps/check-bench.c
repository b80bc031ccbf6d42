#include "station/jobs/steps/steps.h"

#include "fixtures/bench/plc.h"
#include "fixtures/bench/switching.h"
#include "station/engine/stimulus.h"

gboolean cs_step_check_bench(CsJob *job, GError **error)
{
    const CsPlcSignal busy[CS_BENCH_MAX_SLOTS] = {CS_SIGNAL_BUSY};
    job->has_bench = cs_stimulus_open(job, error);
    if (!job->has_bench || (job->bench->plc && !cs_plc_signal(job->rig, busy, error)) ||
        !cs_rig_reset_relays(job->rig, error) ||
        (job->rig->source && !cs_source_check_calibrated(job->rig->source, job->halt, error)))
        return FALSE;
    gboolean closed = TRUE;
    if (job->rig->interlock && !cs_interlock_read(job->rig->interlock, &closed, job->halt, error))
        return FALSE;
    return closed || job->listener->has_person ||
           cs_fail(error, CS_ERROR_INTERLOCK,
                   _("The interlock is open. Close the guard and start again."));
}
