/* Finds by experiment what the manual leaves out, and writes the register map. It changes a spare
 * unit's RAM, and saves nothing to it. */
#pragma once

#include "station/engine/request.h"

#define CS_LAST_ADDRESS 0xFFFF

typedef enum {
    CS_EVIDENCE_PROVED,
    CS_EVIDENCE_NOT_SHOWN, /* this unit or bench cannot show it */
    CS_EVIDENCE_NOT_FOUND,
    CS_EVIDENCE_AMBIGUOUS,
} CsEvidence;

typedef struct {
    char *name; /* as in the register map */
    CsEvidence evidence;
    char *text;
} CsCommissionFinding;

extern const CsShape cs_commission_finding_shape;

typedef struct {
    CsJobResult *job;
    GPtrArray *findings; /* CsCommissionFinding */
    char *map_path;      /* NULL if no map was written */
    char *trace_path;    /* NULL if the unit was not reached */
} CsCommissionResult;

/* Looks at the addresses up to `last`. Blocks like a job. */
CsCommissionResult *cs_commission_run(const CsJobRequest *request, guint last,
                                      const CsListener *listener, GCancellable *stop);
void cs_commission_result_free(CsCommissionResult *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsCommissionResult, cs_commission_result_free)
