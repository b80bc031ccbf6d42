/* Gathering the readings of a gauge study. */
#pragma once

#include "station/jobs/job.h"
#include "station/records/study.h"

#define CS_STUDY_MOST_PARTS 50
#define CS_STUDY_MOST_TRIALS 10

/* Has a person move `parts` units (0: one for each slot) through the loaded slots, `trials` times.
 * Each round is a job with records. The study comes back analysed and stored. */
CsStudy *cs_study_guide(const CsJobRequest *request, guint parts, guint trials,
                        const CsListener *listener, GCancellable *stop, GError **error);

/* From a list with the columns "appraiser", "part" and "value". It comes back analysed. */
CsStudy *cs_study_read(const char *path, double tolerance, GError **error);
