/* Turning readings into the points of a record. */
#pragma once

#include "station/engine/readings.h"

/* Completes `draft` from its `readings` and from `budget`, which is in the point's unit and lacks
 * their spread. Then decides it, and stores it in the slot's record. Fails if the spread leaves no
 * basis for a statement. */
gboolean cs_slot_add_point(CsSlot *slot, CsPoint draft, const CsBudget *budget,
                           const double *readings, guint count, GError **error);

void cs_slot_add_untested(CsSlot *slot, const CsMeasuring *measuring, const char *why);

/* Measures a point on every slot of the batch. */
gboolean cs_job_measure(CsJob *job, CsMeasuring measuring, GError **error);
