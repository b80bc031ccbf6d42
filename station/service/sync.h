/* Sending a station's records to its plant. */
#pragma once

#include "station/folder/station.h"
#include "station/plant/clashes.h"

typedef struct {
    int records; /* that were new to the plant */
    int documents;
    GPtrArray *clashes; /* CsClash */
} CsSyncReport;

extern const CsShape cs_sync_report_shape;

/* Tops up the leases, sends what is new, and lists the clashes. It first waits for any other sync
 * of the data folder to end; with `in_background`, it does nothing if one is waiting already. */
CsSyncReport *cs_sync_run(const CsStation *station, gboolean in_background, GError **error);
void cs_sync_report_free(CsSyncReport *report);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsSyncReport, cs_sync_report_free)
