/* What is this item, and may this job have it? One function decides, from the nameplate and the
 * history. It touches no hardware, file or clock. */
#pragma once

#include "station/profile/order.h"
#include "station/records/numbers.h"
#include "station/records/record.h"

/* Everything is borrowed. */
typedef struct {
    CsJobKind job;
    const CsRegisterMap *map;
    const CsState *state; /* the unit's registers, as it came */
    const char *given;    /* the serial number that the operator gave, or NULL */
    CsSerialState given_state;
    const GPtrArray *history; /* CsRecord: of the nameplate's number, or else of the given one */
    const CsProfile *profile; /* NULL if neither the request nor the nameplate chooses one */
    const GPtrArray
        *lookalikes;            /* CsRecord that left with the constants of a blank unit; or NULL */
    const CsOrder *order;       /* or NULL */
    gboolean profile_was_given; /* by the operator, not by an order or a nameplate */
    gboolean attended;          /* a person answers the questions */
    gboolean shows_output_kind; /* the bench can tell a current output from a voltage output */
    gboolean address_is_preset; /* new units come to this slot with their table saved */
    const CsRecord *host_record; /* the calibration of a module's host */
} CsItemFacts;

typedef enum {
    CS_ACTION_REFUSE,
    CS_ACTION_ASK, /* take it once the question is confirmed */
    CS_ACTION_TAKE,
} CsAction;

typedef enum {
    CS_ORIGIN_NAMED,    /* it has its number */
    CS_ORIGIN_NEW,      /* it gets one */
    CS_ORIGIN_RESTORED, /* it gets one from the records */
} CsOrigin;

typedef struct {
    const char *rule; /* the row of the table that decided */
    CsAction action;
    char *text; /* the refusal, the question, or a note; may be NULL when it is taken */
    CsOrigin origin;
    CsState wanted; /* the registers that it is to have, but for its constants and a new number */
    enum {
        CS_SETTINGS_OWN,
        CS_SETTINGS_RESTORED,
        CS_SETTINGS_LOST,
    } settings;
} CsDecision;

/* The unit's registers, with what this job would restore from the records. It needs no profile, so
 * the result can choose one. */
CsState cs_identity_restore(const CsItemFacts *facts);

CsDecision cs_identity_decide(const CsItemFacts *facts);

void cs_decision_clear(CsDecision *decision);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CsDecision, cs_decision_clear)

/* The name of each row in turn, and then NULL. */
const char *cs_identity_rule(guint row);
