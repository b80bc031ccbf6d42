/* What a front end asks of a job, and what it gets back. */
#pragma once

#include "station/engine/events.h"
#include "station/folder/station.h"
#include "station/profile/order.h"

/* Everything is borrowed for the length of the job. */
typedef struct {
    CsJobKind kind;
    const CsStation *station;
    const CsBench *bench;
    const char *operator_name;
    const char *profile;        /* NULL: the order's, or else the nameplate's */
    const char *const *serials; /* NULL, or one for each slot; "" leaves it to the station */
    const CsOrder *order;
    const CsReworkNotes *rework;
    const CsAmbient *ambient; /* from the operator; a sensor on the bench comes first */
    CsSlotSet empty_slots;    /* by the operator's word */
    gboolean enrol;           /* a check takes a new baseline */
    const char *reason;       /* for that, or NULL */
} CsJobRequest;

/* These are also the exit statuses. */
typedef enum {
    CS_OUTCOME_PASSED = 0,
    CS_OUTCOME_FAILED = 1,
    CS_OUTCOME_REFUSED = 2,
    CS_OUTCOME_ABORTED = 3,
} CsOutcome;

typedef struct {
    guint slot;
    CsRecord *record; /* for a silent slot it is not stored */
    char *number;     /* of the document; NULL, like the paths, if there is none */
    char *pdf;
    char *dcc;
} CsSlotResult;

typedef struct {
    CsOutcome outcome;
    GError *error;    /* what ended the job as a whole, or NULL */
    GPtrArray *slots; /* CsSlotResult; none for slots that are left out, or after a refusal */
} CsJobResult;

CsJobResult *cs_job_result_new(void);

/* Takes `record`. */
CsSlotResult *cs_job_result_add(CsJobResult *result, guint slot, CsRecord *record);

void cs_job_result_free(CsJobResult *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsJobResult, cs_job_result_free)
