/* Slots that share a line and have power relays, called "sequenced". Blank units all answer at one
 * address, so each is powered alone to be read and named, gets a working address for the job, and
 * is powered alone once more at its final one. */
#pragma once

#include "station/engine/batch.h"

gboolean cs_slot_is_sequenced(const CsSlot *slot);

/* Powers the slot for `work`, alone on its line if that is shared. */
gboolean cs_slot_solo(CsSlot *slot, CsSlotFunc work, GError **error);

/* Switches those of `slots` that are sequenced, together. */
gboolean cs_job_power_sequenced(CsJob *job, CsSlotSet slots, gboolean on, GError **error);

/* Chooses a working address if the unit needs one. Refuses an order that would put the unit out of
 * its line's reach. */
gboolean cs_slot_admit_to_line(CsSlot *slot, GError **error);

gboolean cs_slot_take_working_address(CsSlot *slot, GError **error);

/* Saves the unit's own address again, with an order's `settings` unless that is NULL. */
gboolean cs_slot_set_final_address(CsSlot *slot, const CsOrderSettings *settings, GError **error);
