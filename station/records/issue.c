#include "station/records/issue.h"

static const CsField laboratory_fields[] = {
    {CS_FIELD(TEXT, CsLaboratory, name), .required = TRUE, .max = 200},
    {CS_FIELD(TEXT, CsLaboratory, address), .max = 400},
    {0},
};
const CsShape cs_laboratory_shape = {sizeof(CsLaboratory), laboratory_fields};

static const CsField issue_fields[] = {
    {CS_FIELD(TEXT, CsIssue, number)},
    {CS_FIELD(TEXT, CsIssue, record)},
    {CS_FIELD(TEXT, CsIssue, issued)},
    {CS_FIELD(OBJECT, CsIssue, laboratory), .shape = &cs_laboratory_shape},
    {0},
};
const CsShape cs_issue_shape = {sizeof(CsIssue), issue_fields};

void cs_issue_free(CsIssue *issue)
{
    cs_shape_free(&cs_issue_shape, issue);
}
