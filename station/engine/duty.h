/* The limit that some sources have on their time at high current. Its use is kept from job to job.
 */
#pragma once

#include "station/engine/batch.h"

/* How long the source may stay at `point` in an hour; INFINITY without a limit. */
double cs_duty_seconds(const CsJob *job, const CsPlanPoint *point);

/* CS_ERROR_UNFIT if the whole job, or one level, would take the source beyond its limit. */
gboolean cs_duty_check_job(CsJob *job, GError **error);
gboolean cs_duty_check_level(CsJob *job, const CsPlanPoint *point, GError **error);

/* Records the time that the source has spent at its present level. */
gboolean cs_duty_book(CsJob *job, GError **error);
