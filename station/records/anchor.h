/* The ledger's head, in a signed file beside the database. Whoever lacks the station's key can
 * compute the chain anew, but cannot make the anchor agree with it. */
#pragma once

#include "base/shape.h"
#include "station/records/database.h"

#define CS_ANCHOR_FILE "records.anchor"
#define CS_ANCHOR_RENEWED "anchor-renewed" /* the event */

/* From now on the anchor in `data_dir` follows every transaction that appends to the ledger. One
 * that does not fit the ledger stays as it is, so that no later job covers a change up. */
void cs_anchor_attach(CsDatabase *database, const char *data_dir);

/* Refuses a ledger that is not the one which the anchor vouches for, and gives the cure. */
gboolean cs_anchor_check(CsDatabase *database, const char *data_dir, GError **error);

/* Logs who accepts the ledger as it stands, and why, and signs its head. */
gboolean cs_anchor_renew(CsDatabase *database, const char *data_dir, const char *who,
                         const char *reason, GError **error);

/* Heads are as cs_ledger_head() gives them. */
typedef struct {
    char *head;
    char *next; /* of a transaction that may or may not have been committed; or NULL */
} CsAnchor;

/* Fails unless the file is there and is signed with `public_key`. Read it inside a transaction. */
CsAnchor *cs_anchor_read(const char *data_dir, const char *public_key, GError **error);
void cs_anchor_free(CsAnchor *anchor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsAnchor, cs_anchor_free)

gboolean cs_anchor_fits(const CsAnchor *anchor, const char *head);

/* The station's public key, also in a copy of its folder that lacks the secret one. */
char *cs_anchor_public_key(const char *data_dir, GError **error);
