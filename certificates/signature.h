/* Detached Ed25519 signatures in minisign's format, so that anyone can check one with that tool. */
#pragma once

#include <glib.h>

typedef struct CsSigningKey CsSigningKey;

/* Loads `dir`/station.key, or makes it, readable by its owner alone. station.pub beside it is the
 * key to publish. */
CsSigningKey *cs_signing_key_open(const char *dir, GError **error);
void cs_signing_key_free(CsSigningKey *key);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsSigningKey, cs_signing_key_free)

/* The public key as the one line that `minisign -P` takes. Owned by `key`. */
const char *cs_signing_key_public(const CsSigningKey *key);

/* The text of a .minisig file. `comment` is one line, and is signed too. */
char *cs_signature_make(const CsSigningKey *key, GBytes *content, const char *comment);

typedef enum {
    CS_SIGNATURE_FOREIGN, /* not a signature, or made with another key */
    CS_SIGNATURE_BAD,
    CS_SIGNATURE_GOOD,
} CsSignatureState;

CsSignatureState cs_signature_check(const char *public_key, GBytes *content, const char *signature);
