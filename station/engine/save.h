/* Saving to the unit in a slot: journal first, and a restart as the proof. */
#pragma once

#include "station/engine/batch.h"

/* Writes the slot's entry for the first time. Nothing may be written to the unit before. */
gboolean cs_slot_open_journal(CsSlot *slot, GError **error);

/* Journals any new points, so that a crash keeps them: as soon as the source is on its way to the
 * next level, or there is a prompt, or the step ends. The source is live, so it does not wait for a
 * busy database: the next write catches up, and every save waits for one. */
void cs_job_journal_points(CsJob *job);

gboolean cs_slot_unlock(CsSlot *slot, GError **error);

/* Undoes whatever was changed for measuring. */
gboolean cs_slot_put_back(CsSlot *slot, GError **error);

/* Fails on an error bit that is not excused, among those that were last read. */
gboolean cs_slot_check_faults(const CsSlot *slot, GError **error);

/* Notes in the record that `constant` is to change, and has it saved later. */
void cs_slot_adopt_constant(CsSlot *slot, CsRegister constant);

/* Journals the intent, checks the unit, and asks for the save. It counts after the restart. */
gboolean cs_slot_save(CsSlot *slot, CsCommand command, GError **error);

/* Locks and restarts the unit, and checks that what was saved has come back. */
gboolean cs_slot_restart(CsSlot *slot, GError **error);

/* The two halves of that, for a unit that is restarted by its power relay in between. */
gboolean cs_slot_prepare_power_cycle(CsSlot *slot, GError **error);
gboolean cs_slot_await_restart(CsSlot *slot, GError **error);

/* The unit came without usable constants. */
gboolean cs_slot_lacks_constants(const CsSlot *slot);

/* What leaves this factor's signal as it is. The map's scale may be an estimate, but a blank table
 * holds the unit's own default. */
double cs_slot_unity(const CsSlot *slot, CsRegister factor);
