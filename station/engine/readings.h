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

/* Fails unless the unit's THD and fundamental fit its RMS, and a sine wave. */
gboolean cs_slot_check_waveform(CsSlot *slot, GError **error);
