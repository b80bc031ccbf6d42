/* Comparing check units with their baselines, or taking those. */
#pragma once

#include "station/engine/batch.h"

/* Follows the readings of a level, before anything is made of them. Fails with
 * CS_ERROR_OUT_OF_CONTROL if a resident has left its baseline; an item only keeps its alarm. */
gboolean cs_job_compare_check_units(CsJob *job, GError **error);

/* The same for their outputs, where the baseline and the bench allow it. The source is steady. */
gboolean cs_job_compare_check_outputs(CsJob *job, GError **error);

/* Stores baselines, passes and alarms. Call it inside a transaction, after the job's documents. */
gboolean cs_job_store_checks(CsJob *job, GError **error);
