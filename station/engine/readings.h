/* Taking readings from a unit and from the reference. */
#pragma once

#include "station/engine/batch.h"

/* Adds one fresh, independent reading, without the transformer ratio. A reading that is not a
 * number, or comes with an overload or an error bit, is an error. */
gboolean cs_slot_read(CsSlot *slot, CsSample *sample, GError **error);

/* A series of `count` readings, checked as above. */
gboolean cs_slot_read_series(CsSlot *slot, guint count, CsSample *sample, GError **error);

/* Fails if the readings are the very same as before, although they should have moved. Call it
 * once after each series. */
gboolean cs_slot_check_moving(CsSlot *slot, const CsSample *sample, GError **error);

/* Call it before the units are read and again after, so that the source's drift shows as spread. */
gboolean cs_job_read_reference(CsJob *job, CsReferenceValue *reference, GError **error);

/* All that is known of the level at `slot`, in volts or amperes. */
CsBudget cs_slot_reference_budget(const CsSlot *slot, const CsReferenceValue *reference);
