/* Taking readings from a unit, and turning them into points. */
#pragma once

#include "station/jobs/batch.h"

/* Adds one fresh, independent reading, without the transformer ratio. A reading that is not a
 * number, or comes with an overload or an error bit, is an error. */
gboolean cs_slot_read(CsSlot *slot, CsSample *sample, GError **error);

/* A series of `count` readings, checked as above. */
gboolean cs_slot_read_series(CsSlot *slot, guint count, CsSample *sample, GError **error);

/* Call it before the units are read and again after, so that the source's drift shows as spread. */
gboolean cs_job_read_reference(CsJob *job, CsReferenceValue *reference, GError **error);

/* All that is known of the level at `slot`, in volts or amperes. */
CsBudget cs_slot_reference_budget(const CsSlot *slot, const CsReferenceValue *reference);

/* Completes `draft` from `budget`, which is in the point's unit, decides it, and stores it in the
 * slot's record. Fails if the readings' spread leaves no basis for a statement. */
gboolean cs_slot_add_point(CsSlot *slot, CsPoint draft, const char *unit, const CsBudget *budget,
                           GError **error);

void cs_slot_add_untested(CsSlot *slot, CsPhase phase, const CsPlanPoint *point, const char *why);

/* Measures `point` on every slot of the batch. */
gboolean cs_job_measure(CsJob *job, CsPhase phase, const CsPlanPoint *point, GError **error);

/* Brings the source to `point`. Selects the range in hand on the units first, and proves their
 * wiring at the opening level if that has not been done. */
gboolean cs_job_energise(CsJob *job, const CsPlanPoint *point, GError **error);
