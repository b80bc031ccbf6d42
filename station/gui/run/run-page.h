/* Where the operator spends the shift. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_RUN_PAGE (cs_run_page_get_type())
G_DECLARE_FINAL_TYPE(CsRunPage, cs_run_page, CS, RUN_PAGE, GtkBox)

GtkWidget *cs_run_page_new(CsDesk *desk);

/* `serial` (may be NULL) is what the case of the unit in `slot` says. */
void cs_run_page_start_rework(CsRunPage *self, guint slot, const char *serial);

/* Takes `order`. */
void cs_run_page_set_order(CsRunPage *self, CsOrder *order);
