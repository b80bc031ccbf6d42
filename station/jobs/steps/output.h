/* What the steps of the analog output share. All the slots' outputs are driven together and read in
 * one pass, and the passes are background work. Where a person moves the meter's lead, the slots
 * take turns. */
#pragma once

#include "station/engine/batch.h"

#define CS_EVERY_LEVEL G_MAXUINT32

/* Makes it the background work to measure and record those of the profile's `levels` on the slots
 * in hand, and `then` (may be NULL) to go on. */
void cs_output_queue_levels(CsJob *job, gboolean for_adjustment, guint32 levels, CsBenchFunc then);

/* Takes all the slots in hand and calls `work`, unless a person moves the lead. */
gboolean cs_output_work_together(CsJob *job, CsBenchFunc work, GError **error);

/* If a person does: connects each slot, calls `work` for it, and finishes the background work. */
gboolean cs_output_work_in_turn(CsJob *job, CsBenchFunc work, GError **error);

/* Runs `work` on the slots in hand. */
gboolean cs_output_each_slot(CsJob *job, CsSlotFunc work, GError **error);

gboolean cs_output_add_point(CsSlot *slot, CsPoint draft, const CsOutputReadings *readings,
                             CsBudget budget, GError **error);
