/* The opening level: the source goes no higher until every unit on it has shown that it can bear
 * the job's levels. */
#pragma once

#include "station/engine/batch.h"

/* Selects the range in hand on the units, and proves them at its opening level unless that is done.
 */
gboolean cs_job_open_range(CsJob *job, GError **error);

/* That, and then brings the source to `point`. */
gboolean cs_job_energise(CsJob *job, const CsPlanPoint *point, GError **error);
