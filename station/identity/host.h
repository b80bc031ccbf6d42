/* The host of a module job. A module must read right on any host, so the one that it is provisioned
 * on has to be known to add no error of its own. */
#pragma once

#include "station/device/state.h"
#include "station/planning/plan.h"

/* Returns the host's calibration from its `history`, and fills in the asset and due date of
 * `trace`. CS_ERROR_UNFIT if the unit is no host, or has no valid calibration. */
const CsRecord *cs_host_check(const CsState *state, const GPtrArray *history,
                              const CsProfile *profile, const CsBench *bench, CsTraceability *trace,
                              GError **error);

/* Free it with g_free(). */
CsHostQuality *cs_host_quality(const CsRecord *record);
