/* One job as the Run page sees it, put together from its events. */
#pragma once

#include "station/jobs/job.h"

typedef struct {
    guint number; /* from 1 */
    char *serial;
    GPtrArray *points;   /* CsPoint */
    GPtrArray *notes;    /* char *, oldest first */
    gboolean check_unit; /* by the bench file */
    gboolean empty;
    gboolean dropped;
    gboolean concluded; /* the next three hold */
    CsVerdict verdict;
    char *cause;
    char *reason;
    char *pdf;
} CsRunSlot;

typedef struct {
    gboolean running;
    char *step;
    double fraction;
    guint slot_count;
    CsRunSlot *slots;
} CsRun;

CsRun *cs_run_new(guint slot_count);
CsRun *cs_run_ref(CsRun *run);
void cs_run_unref(CsRun *run);
void cs_run_take_event(CsRun *run, const CsEvent *event);
