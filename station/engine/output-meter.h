/* Reading the units' analog outputs, however the meter reaches them. */
#pragma once

#include "station/engine/batch.h"

/* Asks a person to connect the meter to the slot, unless it is there. */
gboolean cs_slot_connect_meter(CsSlot *slot, GError **error);

/* Fills `output.latest` of those `slots` that are in the batch or resident, once their outputs have
 * followed. `highest` chooses the range. A noisy output gets more than `count` readings, unless
 * that is 1. An overload drops its slot, and any other failure is the job's. */
gboolean cs_job_read_outputs(CsJob *job, CsSlotSet slots, double highest, guint count,
                             GError **error);

/* One reading in mA or V, at once, for a job with one slot. An overload is a huge value. */
gboolean cs_slot_peek_output(CsSlot *slot, double *level, GError **error);

double cs_output_mean(const CsOutputReadings *readings);

/* "channel 101" or "relay 3 of board 1"; NULL if the slot has neither. */
char *cs_slot_describe_route(const CsSlot *slot);
