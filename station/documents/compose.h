/* From a stored record to the plain document that the renderers take. */
#pragma once

#include "certificates/document.h"
#include "station/records/issue.h"
#include "station/records/record.h"

CsDocument *cs_compose_document(const CsRecord *record, const CsIssue *issue);

/* compose-tables.c: the results, the constants and, with `budget`, the worst point's budget. */
void cs_compose_tables(CsDocument *document, const CsRecord *record, gboolean budget);
