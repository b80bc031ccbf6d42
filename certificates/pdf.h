/* A document as a PDF. The same document always gives the same bytes. */
#pragma once

#include "certificates/document.h"

GBytes *cs_pdf_render(const CsDocument *document, GError **error);
