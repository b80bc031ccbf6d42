/* One stored record, with its chart and its documents. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_RECORD_VIEW (cs_record_view_get_type())
G_DECLARE_FINAL_TYPE(CsRecordView, cs_record_view, CS, RECORD_VIEW, GtkBox)

/* Reads the record in the background. With NULL for `id`, the view is empty. */
void cs_record_view_show(CsRecordView *self, CsDesk *desk, const char *id, gboolean from_plant);
