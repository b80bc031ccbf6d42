/* A returned unit, before and after its rework. It signals "start" (guint slot, const char
 * *serial), since the job itself runs on the Run page. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_REWORK_PAGE (cs_rework_page_get_type())
G_DECLARE_FINAL_TYPE(CsReworkPage, cs_rework_page, CS, REWORK_PAGE, GtkBox)

GtkWidget *cs_rework_page_new(CsDesk *desk);
