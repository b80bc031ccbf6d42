/* Shows what was understood of an order list, lets the user map it, and imports it. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_IMPORT_VIEW (cs_import_view_get_type())
G_DECLARE_FINAL_TYPE(CsImportView, cs_import_view, CS, IMPORT_VIEW, GtkBox)

void cs_import_view_attach(CsImportView *self, CsDesk *desk);
