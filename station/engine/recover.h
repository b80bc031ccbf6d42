/* Runs that the journal holds and no process runs any more. */
#pragma once

#include "station/engine/slot.h"

/* Puts the source in standby, and the units of interrupted runs in order; see restore.h. With
 * `give_up`, runs whose unit is not on the bench leave the journal too. Only `station` and `bench`
 * of the request count. */
CsJobResult *cs_job_recover(const CsJobRequest *request, gboolean give_up,
                            const CsListener *listener, GCancellable *stop);

/* If an interrupted run left the unit that was just read into `slot->arrival`, puts it in order and
 * reads it again. */
gboolean cs_slot_recover_first(CsSlot *slot, GError **error);
