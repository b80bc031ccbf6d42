/* One numbered document of a record: everything on it that the record does not hold. */
#pragma once

#include "base/shape.h"
#include "certificates/document.h"

#define CS_ISSUE_FORMAT 1

typedef struct {
    char *name;
    char *address;
    char *country;
    char *signatory;
    char *logo; /* a file, relative to the data folder */
} CsLaboratory;

typedef struct {
    CsLanguage language;
    CsPaper paper;
    gboolean uncertainty_budget;
} CsDocumentStyle;

typedef struct {
    char *number;
    char *record; /* its id */
    char *record_digest;
    char *issued;
    CsLaboratory *laboratory;
    char *logo_digest; /* of a snapshot, in base64 */
    CsDocumentStyle style;
    char *public_key;
    /* The rest is for a replacement only. */
    char *replaces;
    char *reason;
    char *issued_by;
    char *customer;
    char *customer_address;
} CsIssue;

extern const CsShape cs_laboratory_shape;
extern const CsShape cs_document_style_shape;
extern const CsShape cs_issue_shape;

void cs_issue_free(CsIssue *issue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsIssue, cs_issue_free)
