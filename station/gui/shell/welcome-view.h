/* Asks who is there, and with accounts for their PIN. It also locks the desk when nobody is. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_WELCOME_VIEW (cs_welcome_view_get_type())
G_DECLARE_FINAL_TYPE(CsWelcomeView, cs_welcome_view, CS, WELCOME_VIEW, GtkBox)

void cs_welcome_view_attach(CsWelcomeView *self, CsDesk *desk);
