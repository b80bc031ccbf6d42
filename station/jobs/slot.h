/* Changing the unit in a slot, while keeping track of what it should hold. */
#pragma once

#include "station/jobs/batch.h"

/* Writes those registers of `set` that differ from the unit's RAM, and reads them back. */
gboolean cs_slot_set(CsSlot *slot, CsRegisterSet set, const CsState *values, GError **error);
gboolean cs_slot_set_float(CsSlot *slot, CsRegister reg, double value, GError **error);
gboolean cs_slot_set_word(CsSlot *slot, CsRegister reg, guint32 value, GError **error);

/* Undoes whatever was changed for measuring. */
gboolean cs_slot_put_back(CsSlot *slot, GError **error);

/* Lifts write protection, then makes sure that it is still the same unit: one that was swapped in
 * after that would be locked. */
gboolean cs_slot_unlock(CsSlot *slot, GError **error);

gboolean cs_slot_lock(CsSlot *slot, GError **error);

/* Shows that the unit refuses a protected write, if it has been unlocked. */
gboolean cs_slot_prove_locked(CsSlot *slot, GError **error);

/* Fails unless this is still the same unit, holding everything that was written to it. */
gboolean cs_slot_check(CsSlot *slot, GError **error);

/* Fails on an error bit that is not excused. */
gboolean cs_slot_check_faults(const CsSlot *slot, guint32 errors, GError **error);

/* Journals the intent, checks the unit, and asks for the save. It counts after the restart. */
gboolean cs_slot_save(CsSlot *slot, CsCommand command, GError **error);

/* Locks and restarts the unit, and checks that what was saved has come back. */
gboolean cs_slot_restart(CsSlot *slot, GError **error);

/* The two halves of that, for a unit that is restarted by its power relay in between. */
gboolean cs_slot_prepare_power_cycle(CsSlot *slot, GError **error);
gboolean cs_slot_await_restart(CsSlot *slot, GError **error);

/* The unit came without usable constants. */
gboolean cs_slot_lacks_constants(const CsSlot *slot);

/* The value of a constant that the unit applies: 1 if the register is invalid. */
double cs_slot_constant(const CsSlot *slot, CsRegister reg);

/* Notes in the record that `reg` is to change, and has it saved later. */
void cs_slot_adopt_constant(CsSlot *slot, CsRegister reg);
