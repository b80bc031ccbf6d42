/* The report as one HTML page that needs no other file, no script and no network. */
#pragma once

#include "station/quality/report.h"

gboolean cs_report_write_html(const CsReport *report, const char *path, GError **error);
