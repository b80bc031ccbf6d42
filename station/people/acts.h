/* What people have decided: accounts, tokens and approvals. Each decision is an entry in the ledger
 * about one subject, and the latest one about a subject holds. */
#pragma once

#include "base/shape.h"
#include "station/records/database.h"

typedef struct {
    char *id;
    char *kind; /* with `name`, the subject */
    char *name;
    int revision; /* of the subject */
    char *at;
    char *who;
    char *what;    /* as cs_log_event() takes it */
    char *meaning; /* in English */
    gboolean in_force;
    char *digest; /* of what was approved, or of a token */
    GPtrArray *roles;
    char *badge;
    char *secret;  /* an Argon2id hash */
    char *station; /* where it was done; NULL for here */
} CsAct;

CsAct *cs_act_new(const char *kind, const char *name);
CsAct *cs_act_copy(const CsAct *act);
void cs_act_free(CsAct *act);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsAct, cs_act_free)

/* Enters `act` as its subject's latest, with an event that says what it meant. */
gboolean cs_acts_add(CsDatabase *database, CsAct *act, const char *who, const char *what,
                     const char *meaning, GError **error);

/* Enters the text of another station's act, unless it is here already. */
gboolean cs_acts_adopt(CsDatabase *database, const char *body, const char *station, GError **error);

typedef enum {
    CS_ACTS_ANYWHERE,
    CS_ACTS_HERE,
} CsActsFrom;

/* The latest CsAct of each subject of that kind, by name. A `name` narrows it down to one. */
GPtrArray *cs_acts_latest(CsDatabase *database, const char *kind, const char *name, CsActsFrom from,
                          GError **error);

/* `*act` is NULL unless the subject's latest act is in force. */
gboolean cs_acts_find(CsDatabase *database, const char *kind, const char *name, CsActsFrom from,
                      CsAct **act, GError **error);
