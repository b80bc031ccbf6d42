/* The last thing that the desk had to tell. It stands between the banner and the page, so that
 * neither Stop nor Start moves under the operator's finger. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_NOTICE_BAR (cs_notice_bar_get_type())
G_DECLARE_FINAL_TYPE(CsNoticeBar, cs_notice_bar, CS, NOTICE_BAR, GtkBox)

void cs_notice_bar_attach(CsNoticeBar *self, CsDesk *desk);

/* For another page: only a unit that still needs recovery is worth keeping in view. */
void cs_notice_bar_drop_stale(CsNoticeBar *self);
