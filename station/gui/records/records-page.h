/* Finding records, newest first, a page at a time. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_RECORDS_PAGE (cs_records_page_get_type())
G_DECLARE_FINAL_TYPE(CsRecordsPage, cs_records_page, CS, RECORDS_PAGE, GtkBox)

GtkWidget *cs_records_page_new(CsDesk *desk);
