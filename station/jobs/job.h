/* Running one of the jobs on a batch of slots. */
#pragma once

#include "station/engine/recover.h"

/* Blocks until the job has ended and the source is in standby. Cancelling `stop`, from any
 * thread, aborts it. */
CsJobResult *cs_job_run(const CsJobRequest *request, const CsListener *listener,
                        GCancellable *stop);

/* The steps that new items go through under `plan`. */
GPtrArray *cs_job_step_titles(const CsPlan *plan);
