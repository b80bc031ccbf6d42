/* An engineer's approval of the files that a job rests on, and a signatory's standing approval of
 * its documents. Without accounts, none is needed. */
#pragma once

#include "station/folder/station.h"
#include "station/people/acts.h"
#include "station/profile/profile.h"
#include "station/records/record.h"

typedef struct {
    const CsStation *station;
    const CsBench *bench; /* may be NULL, like the profile */
    const CsProfile *profile;
    gboolean map_on_trial; /* it is being found, and is approved afterwards */
} CsSetupInUse;

/* A file that is neither as it was shipped nor as it was last approved. */
typedef struct {
    char *kind;
    char *name;
    char *text;       /* as it is now, with all that it extends */
    char *difference; /* a line for each value */
} CsUnapproved;

GPtrArray *cs_approvals_list(const CsSetupInUse *setup, GError **error);

/* All of the list, for a person to read. */
char *cs_approvals_describe(const GPtrArray *unapproved);

/* Refuses if there is any. */
gboolean cs_approvals_check(const CsSetupInUse *setup, GError **error);

/* Approves the texts that were shown, whatever the files hold by now. */
gboolean cs_approvals_give(CsDatabase *database, const GPtrArray *unapproved, const char *who,
                           GError **error);

/* Gives or withdraws a standing approval. It lapses when the profile or the bench changes, or its
 * giver is no longer a signatory. */
gboolean cs_approvals_set_standing(const CsSetupInUse *setup, gboolean given, const char *who,
                                   GError **error);

/* `*standing` is NULL if none covers the record. */
gboolean cs_approvals_find_standing(CsDatabase *database, const CsRecord *record, CsAct **standing,
                                    GError **error);
