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
    char *manufacturer; /* of the items; NULL: the laboratory is */
    char *logo;         /* a file, relative to the data folder */
} CsLaboratory;

typedef struct {
    CsLanguage language;
    CsPaper paper;
    gboolean uncertainty_budget;
} CsDocumentStyle;

typedef enum {
    CS_AUTHORITY_NONE, /* the station has no accounts */
    CS_AUTHORITY_AWAITED,
    CS_AUTHORITY_RELEASED,
    CS_AUTHORITY_STANDING,
} CsAuthority;

typedef struct {
    char *number;
    char *record; /* its id */
    char *record_digest;
    char *issued;
    CsLaboratory *laboratory;
    char *logo_digest; /* of a snapshot, in base64 */
    CsDocumentStyle style;
    char *public_key;
    CsAuthority authority;
    char *authorised_by;
    char *authorised_at;
    char *batch; /* the same for the documents of one job that await release */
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
