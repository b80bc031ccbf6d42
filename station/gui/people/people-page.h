/* What engineers, signatories and administrators do. It is there only on a station with accounts.
 */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_PEOPLE_PAGE (cs_people_page_get_type())
G_DECLARE_FINAL_TYPE(CsPeoplePage, cs_people_page, CS, PEOPLE_PAGE, GtkBox)

GtkWidget *cs_people_page_new(CsDesk *desk);
