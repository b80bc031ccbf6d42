/* For the engineer: one unit, live. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_SERVICE_PAGE (cs_service_page_get_type())
G_DECLARE_FINAL_TYPE(CsServicePage, cs_service_page, CS, SERVICE_PAGE, GtkBox)

GtkWidget *cs_service_page_new(CsDesk *desk);
