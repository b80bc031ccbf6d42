/* A job as the engine sees it: a table of steps, and a few facts about them. */
#pragma once

#include "station/device/discovery.h"
#include "station/engine/slot.h"

typedef gboolean (*CsBenchFunc)(CsJob *job, GError **error);
typedef gboolean (*CsSlotFunc)(CsSlot *slot, GError **error);

typedef struct {
    const char *title;    /* not yet translated */
    gsize weight;         /* in the progress bar */
    CsBenchFunc on_bench; /* its failure ends the job */
    CsSlotFunc on_slot;   /* or this, on all slots at once; its failure drops that slot */
    gboolean per_range;   /* a run of such steps is repeated for each range */
    gboolean (*applies)(const CsPlan *plan, const CsOrder *order); /* NULL: always */
} CsStep;

typedef struct {
    const CsStep *steps; /* ends with {0} */
    CsSearchDepth search;
    gboolean read_only;   /* it lifts no write protection, and saves nothing */
    gboolean for_modules; /* the items are the modules in the units */
    guint passes;         /* through the plan's points, for the source's duty limit */
    guint readings;       /* at each point; 0 for the profile's */
    gboolean for_bench;   /* the units only measure the bench: no limit, no document, no signal */
    gboolean finds_map;   /* the station's register map is the one on trial */
    gboolean
        is_check;  /* its items are check units, and it runs on a bench that is out of control */
    gpointer data; /* for its steps alone */
} CsProcedure;

/* Runs the steps and then the ending. Blocks until the source is in standby. Cancelling `stop`,
 * from any thread, aborts the job. */
CsJobResult *cs_procedure_run(const CsProcedure *procedure, const CsJobRequest *request,
                              const CsListener *listener, GCancellable *stop);
