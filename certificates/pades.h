/* Adds an attachment and a PAdES signature to a PDF from sheet.c, as an incremental update. */
#pragma once

#include "certificates/pdf-key.h"

/* What makes one signing of a PDF differ from another. With it the same bytes can be made again. */
typedef struct {
    char *at;       /* ISO 8601 */
    char *contents; /* the CMS signature in hexadecimal, padded with zeros */
} CsPdfSignature;

void cs_pdf_signature_clear(CsPdfSignature *signature);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CsPdfSignature, cs_pdf_signature_clear)

/* `name` is the attachment's, and needs no escaping. If `signature` has no contents yet, `key`
 * signs and they are filled in; otherwise `key` may be NULL. */
GBytes *cs_pades_seal(GBytes *pdf, const char *name, GBytes *xml, const CsPdfKey *key,
                      CsPdfSignature *signature, GError **error);
