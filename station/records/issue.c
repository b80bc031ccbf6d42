#include "station/records/issue.h"

static const CsField laboratory_fields[] = {
    {CS_FIELD(TEXT, CsLaboratory, name), .required = TRUE, .max = 200},
    {CS_FIELD(TEXT, CsLaboratory, address), .max = 400},
    {CS_FIELD(TEXT, CsLaboratory, country), .max = 2},
    {CS_FIELD(TEXT, CsLaboratory, signatory), .max = 200},
    {CS_FIELD(TEXT, CsLaboratory, manufacturer), .max = 200, .sparse = TRUE},
    {CS_FIELD(TEXT, CsLaboratory, logo), .max = 1000},
    {0},
};
const CsShape cs_laboratory_shape = {sizeof(CsLaboratory), laboratory_fields};

static const char *const paper_names[] = {"a4", "letter", NULL};

static const CsField style_fields[] = {
    {CS_FIELD(CHOICE, CsDocumentStyle, language), .choices = cs_language_codes},
    {CS_FIELD(CHOICE, CsDocumentStyle, paper), .choices = paper_names},
    {CS_FIELD(BOOLEAN, CsDocumentStyle, uncertainty_budget)},
    {0},
};
const CsShape cs_document_style_shape = {sizeof(CsDocumentStyle), style_fields};

static const char *const authority_names[] = {"none", "awaited", "released", "standing", NULL};

static const CsField issue_fields[] = {
    {CS_FIELD(TEXT, CsIssue, number)},
    {CS_FIELD(TEXT, CsIssue, record)},
    {CS_FIELD(TEXT, CsIssue, issued)},
    {CS_FIELD(OBJECT, CsIssue, laboratory), .shape = &cs_laboratory_shape},
    {CS_FIELD(EMBEDDED, CsIssue, style), .shape = &cs_document_style_shape},
    {CS_FIELD(TEXT, CsIssue, record_digest)},
    {CS_FIELD(TEXT, CsIssue, logo_digest)},
    {CS_FIELD(TEXT, CsIssue, public_key)},
    {CS_FIELD(CHOICE, CsIssue, authority), .choices = authority_names, .sparse = TRUE},
    {CS_FIELD(TEXT, CsIssue, authorised_by), .sparse = TRUE},
    {CS_FIELD(TEXT, CsIssue, authorised_at), .sparse = TRUE},
    {CS_FIELD(TEXT, CsIssue, batch), .sparse = TRUE},
    {CS_FIELD(TEXT, CsIssue, replaces)},
    {CS_FIELD(TEXT, CsIssue, reason)},
    {CS_FIELD(TEXT, CsIssue, issued_by)},
    {CS_FIELD(TEXT, CsIssue, customer)},
    {CS_FIELD(TEXT, CsIssue, customer_address)},
    {0},
};
const CsShape cs_issue_shape = {sizeof(CsIssue), issue_fields};

void cs_issue_free(CsIssue *issue)
{
    cs_shape_free(&cs_issue_shape, issue);
}
