/* The X.509 key that signs PDFs. Any thread may use one. */
#pragma once

#include <glib.h>

typedef struct CsPdfKey CsPdfKey;

/* Loads `dir`/pdf.key, or makes it, readable by its owner alone. pdf.crt beside it is the
 * certificate to publish. `name` goes into a new one. */
CsPdfKey *cs_pdf_key_open_own(const char *dir, const char *name, GError **error);

/* A company's key and certificates. The password is the first line of `password_path`, which may be
 * NULL. One that is not valid now, or not for signing, is refused. */
CsPdfKey *cs_pdf_key_open_pkcs12(const char *path, const char *password_path, GError **error);

void cs_pdf_key_unref(CsPdfKey *key);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsPdfKey, cs_pdf_key_unref)

int cs_pdf_key_days_left(const CsPdfKey *key);

/* No signature of this key is longer. */
gsize cs_pdf_key_signature_size(const CsPdfKey *key);

/* A detached CAdES signature, as DER. */
GBytes *cs_pdf_key_sign(const CsPdfKey *key, GBytes *content, GError **error);
