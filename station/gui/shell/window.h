/* The header bar, the banner and the pages, and what covers the pages when it has to. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_MAIN_WINDOW (cs_main_window_get_type())
G_DECLARE_FINAL_TYPE(CsMainWindow, cs_main_window, CS, MAIN_WINDOW, GtkWindow)

/* Shows it, and recovers what the last run left. */
GtkWidget *cs_main_window_new(CsDesk *desk);

/* Makes an imported order the next job's. `profile` (may be NULL) chooses among its lines. */
void cs_main_window_choose_order(CsMainWindow *self, const char *number, const char *profile);
