/* A report: its headlines and warnings, and one of its tables at a time. */
#pragma once

#include "station/quality/report.h"

#include <gtk/gtk.h>

#define CS_TYPE_REPORT_VIEW (cs_report_view_get_type())
G_DECLARE_FINAL_TYPE(CsReportView, cs_report_view, CS, REPORT_VIEW, GtkBox)

/* `report` is borrowed until the next call. With NULL, only `message` is shown. */
void cs_report_view_show(CsReportView *self, const CsReport *report, const char *message);
