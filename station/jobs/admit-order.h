#pragma once

#include "station/jobs/batch.h"

/* Refuses a batch with more blank items than its order has serial numbers left, and warns of one
 * that goes beyond the order. The numbers are taken when the journal is written. */
gboolean cs_job_admit_to_order(CsJob *job, GError **error);
