/* The ending that every job has, however it went: standby, units in order, records, documents.
 * Nothing cuts it short. */
#pragma once

#include "station/engine/batch.h"

CsJobResult *cs_job_end(CsJob *job);

/* Leaves the unit of a CsSlot locked and with its owner's settings, unless that is done. A thread's
 * function. */
gpointer cs_slot_release(gpointer data);
