/* Proving who is there: a person by a PIN, and a script by a token. */
#pragma once

#include "station/people/acts.h"

#define CS_TOKEN "token"

/* These return the account's name. Five wrong PINs lock an account for 15 minutes. */
char *cs_sign_in_with_pin(CsDatabase *database, const char *name_or_badge, const char *pin,
                          GError **error);
char *cs_sign_in_with_token(CsDatabase *database, const char *token, GError **error);

/* Puts the hash into `account`, and lifts its lock. */
gboolean cs_sign_in_set_pin(CsDatabase *database, CsAct *account, const char *pin, GError **error);

/* A new token that acts as `who`. Only its digest is kept. */
char *cs_tokens_make(CsDatabase *database, const char *name, const char *who, GError **error);

/* For its owner, or an administrator. */
gboolean cs_tokens_revoke(CsDatabase *database, const char *name, const char *who, GError **error);
gboolean cs_tokens_revoke_all(CsDatabase *database, const char *owner, const char *who,
                              GError **error);

/* 160 random bits as text, and their SHA-256. */
char *cs_secret_make(char **digest);
gboolean cs_secret_fits(const char *secret, const char *digest);
