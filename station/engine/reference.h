/* The level at the units, while the source stays on one point. */
#pragma once

#include "station/engine/batch.h"

/* Finds `job->measuring.reference`, or adds a reading of the reference meter to it. Fails if the
 * meter and the source disagree. It does not use the source, so it can run beside the units. */
gboolean cs_job_read_reference(CsJob *job, GError **error);

/* Takes the further readings that the point needs. */
gboolean cs_job_complete_reference(CsJob *job, GError **error);

/* All that is known of that level at `slot`, in volts or amperes. */
CsBudget cs_slot_reference_budget(const CsSlot *slot);
