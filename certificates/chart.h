/* The chart of error against level. */
#pragma once

#include "certificates/document.h"
#include "certificates/sheet.h"

gboolean cs_chart_has_data(const CsDocument *document);
void cs_chart_draw(CsSheet *sheet, CsBox box, const CsDocument *document);
