/* Which certificates a reference's error reaches, and which of their verdicts it would change. */
#pragma once

#include "station/records/database.h"
#include "station/records/record.h"

typedef enum {
    CS_RECALL_STANDS,
    CS_RECALL_CHANGES,
    CS_RECALL_UNKNOWN, /* the calibration has no point for what the reference did here */
} CsRecallOutcome;

typedef struct {
    char *document;
    char *serial;
    char *finished;
    char *order;
    char *customer;
    char *through_host; /* the host's serial number, or NULL */
    gboolean simulated;
    CsRecallOutcome outcome;
    /* The point that is nearest to its limit, or furthest beyond it, once it is worked out again.
     */
    char *point;
    double stated_error_percent;
    double error_percent;
    double acceptance_percent;
} CsRecalled;

extern const CsShape cs_recalled_shape;

/* A CsRecalled for each certificate in force that used the reference before `found` was. */
GPtrArray *cs_recall_list(CsDatabase *database, const CsRecalibration *found, GError **error);
