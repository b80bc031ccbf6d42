/* From a stored record to the plain document that the renderers take. */
#pragma once

#include "certificates/document.h"
#include "station/records/issue.h"
#include "station/records/record.h"

CsDocument *cs_compose_document(const CsRecord *record, const CsIssue *issue,
                                const CsRegisterMap *map);

/* compose-tables.c: the results, the constants and, with `budget`, the worst point's budget. */
void cs_compose_tables(CsDocument *document, const CsRecord *record, gboolean budget);

/* compose-condition.c: the condition as received, the action, and the condition as left. */
void cs_compose_conditions(CsDocument *document, const CsRecord *record);

/* compose-item.c: what the item is, and the settings that it leaves with. */
void cs_compose_item(CsDocument *document, const CsRecord *record, const CsRegisterMap *map);

gboolean cs_compose_is_new(const CsRecord *record);

/* The first deciding point of the input, or of the output; NULL if there is none. */
const CsPoint *cs_compose_find_deciding(const CsRecord *record, gboolean output);

CsResult cs_compose_point_result(const CsPoint *point);
