/* The report as one HTML page that needs no other file, no script and no network. */
#pragma once

#include "station/quality/report.h"

gboolean cs_report_write_html(const CsReport *report, const char *path, GError **error);

/* The parts of such a page. */
GString *cs_html_begin(const char *title, const char *more_style);
void cs_html_put(GString *page, const char *format, ...)
    G_GNUC_PRINTF(2, 3); /* escapes every value */
void cs_html_put_report(GString *page, const CsReport *report);
void cs_html_end(GString *page);
