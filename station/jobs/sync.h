/* The station's dealings with its plant. */
#pragma once

#include "station/jobs/station.h"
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

/* Starts a sync in a process of its own, if there is a plant, and does not wait. */
void cs_sync_start(const CsStation *station);

/* Why the last sync failed; NULL if it did not. */
char *cs_sync_last_failure(const CsStation *station);

/* Connects for no longer than a job may wait. */
CsPlant *cs_sync_connect_briefly(const CsStation *station, GCancellable *stop, GError **error);

/* As cs_numbers_check(), after one short attempt to lease more if there are too few. */
gboolean cs_sync_secure_numbers(const CsStation *station, const CsSeries *series, guint count,
                                GCancellable *stop, GError **error);
