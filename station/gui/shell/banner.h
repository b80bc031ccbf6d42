/* The strip above every page: the state of the source, and Stop. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_BANNER (cs_banner_get_type())
G_DECLARE_FINAL_TYPE(CsBanner, cs_banner, CS, BANNER, GtkBox)

void cs_banner_attach(CsBanner *self, CsDesk *desk);
