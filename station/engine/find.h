/* Finding and reading units. Nothing is written, but to put an interrupted run in order. */
#pragma once

#include "station/engine/batch.h"

/* Looks for the slot's unit at the line settings on record, reads it, and loads its history. */
gboolean cs_slot_identify(CsSlot *slot, GError **error);

/* The same, to the depth of the job's procedure. */
gboolean cs_slot_search_and_identify(CsSlot *slot, GError **error);

/* Searches each line once for the units of `slots`, none of which has answered, and identifies
 * those that it finds. Fails if it finds one that could be in any of several slots. */
gboolean cs_job_search_lines(CsJob *job, CsSlotSet slots, CsSearchDepth depth, GError **error);
