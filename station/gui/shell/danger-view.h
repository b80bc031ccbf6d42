/* Takes the place of the pages while the source may be live and cannot be switched off. Only a
 * confirmed standby, or the operator's word that it is off, takes it away. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_DANGER_VIEW (cs_danger_view_get_type())
G_DECLARE_FINAL_TYPE(CsDangerView, cs_danger_view, CS, DANGER_VIEW, GtkBox)

void cs_danger_view_attach(CsDangerView *self, CsDesk *desk);
