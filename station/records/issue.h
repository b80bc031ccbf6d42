/* One numbered document of a record: everything on it that the record does not hold. */
#pragma once

#include "base/shape.h"

#define CS_ISSUE_FORMAT 1

typedef struct {
    char *name;
    char *address;
} CsLaboratory;

typedef struct {
    char *number;
    char *record; /* its id */
    char *issued;
    CsLaboratory *laboratory;
} CsIssue;

extern const CsShape cs_laboratory_shape;
extern const CsShape cs_issue_shape;

void cs_issue_free(CsIssue *issue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsIssue, cs_issue_free)
