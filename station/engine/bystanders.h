/* Units that have left the batch and are still wired to the source. */
#pragma once

#include "station/engine/batch.h"

/* Below this fraction of the level, nothing reaches a unit's input. */
#define CS_NO_SIGNAL 0.05

/* In standby: sets the DROPPED units up to be read. On a shared line that may take several rounds.
 */
gboolean cs_bystanders_prepare(CsJob *job, GError **error);

/* At the opening level: makes each of those that has power PARKED or BLOCKING. */
gboolean cs_bystanders_judge(CsJob *job, GError **error);

/* Has the BLOCKING units taken out. Fails unless a person or a presence switch says that they are.
 */
gboolean cs_bystanders_remove(CsJob *job, GError **error);
