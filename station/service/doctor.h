/* Checking a bench link by link. It writes to no unit and never switches the source on. */
#pragma once

#include "fixtures/bench/bench.h"
#include "station/folder/station.h"

#include <gio/gio.h>

#define CS_DUE_SOON_DAYS 30

typedef enum {
    CS_FINDING_OK,
    CS_FINDING_WARNING,
    CS_FINDING_PROBLEM,
} CsFindingLevel;

typedef struct {
    char *subject; /* the key in the bench file: "source", "slots[2]" */
    char *check;   /* "due", "identity", "link" and so on */
    CsFindingLevel level;
    char *text;      /* with the cure, unless all is well */
    double reply_ms; /* these three are NAN unless the check is "link" */
    double jitter_ms;
    double error_rate;
} CsFinding;

extern const CsShape cs_finding_shape;

/* A list of CsFinding. `only` names one subject, or is NULL for all. */
GPtrArray *cs_doctor_examine(const CsStation *station, const CsBench *bench, const char *only,
                             GCancellable *stop);

/* Just the due dates, which needs no hardware. */
GPtrArray *cs_doctor_due_dates(const CsBench *bench);
