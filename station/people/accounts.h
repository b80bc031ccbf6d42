/* Who may do what. A station without accounts lets anyone do anything. A front end proves who is
 * there with sign-in.h; the code that does a guarded act then asks for the role, by that name. */
#pragma once

#include "station/people/acts.h"

#define CS_ACCOUNT "account"

typedef enum {
    CS_OPERATOR,
    CS_ENGINEER,
    CS_SIGNATORY,
    CS_ADMINISTRATOR,
    CS_PERSON_ROLE_COUNT,
} CsPersonRole;

extern const char *const cs_person_role_names[];
const char *cs_person_role_word(CsPersonRole role);

/* TRUE too if the database cannot tell. */
gboolean cs_accounts_in_force(CsDatabase *database);

gboolean cs_account_has_role(const CsAct *account, CsPersonRole role);

/* The account in force with that name, in any case, or with that badge; or NULL. */
gboolean cs_accounts_find(CsDatabase *database, const char *name_or_badge, CsAct **account,
                          GError **error);

gboolean cs_accounts_require(CsDatabase *database, const char *name, CsPersonRole role,
                             GError **error);

/* What is NULL or 0 stays as it is. A new account needs roles and a PIN. */
typedef struct {
    const char *name;
    guint roles; /* a bit for each CsPersonRole */
    const char *badge;
    const char *pin;
} CsAccountChange;

/* `who` is an administrator, or changes only their own PIN. The first account is an
 * administrator's, needs nobody, and sets `*recovery_code`. */
gboolean cs_accounts_set(CsDatabase *database, const CsAccountChange *change, const char *who,
                         char **recovery_code, GError **error);

/* With NULL every account, which switches accounts off. */
gboolean cs_accounts_disable(CsDatabase *database, const char *name, const char *who,
                             GError **error);

/* Gives an administrator a new PIN for the recovery code, and returns the next code. */
char *cs_accounts_recover(CsDatabase *database, const char *name, const char *code, const char *pin,
                          GError **error);
