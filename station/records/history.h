/* Questions to the records of one serial number: CsRecord, oldest first. */
#pragma once

#include "station/device/state.h"
#include "station/records/record.h"

/* The latest record that gave a certificate, or NULL. */
const CsRecord *cs_history_last_certified(const GPtrArray *history);

/* The latest copy of a named unit's registers that is free of the error bits `faults`. */
gboolean cs_history_backup(const GPtrArray *history, guint32 faults, CsState *backup);
