/* A document as a Digital Calibration Certificate (PTB DCC 3.3.0), with the numbers of its PDF. */
#pragma once

#include "certificates/document.h"

GBytes *cs_dcc_render(const CsDocument *document);
