/* The quality report of the records that a filter chooses. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_QUALITY_PAGE (cs_quality_page_get_type())
G_DECLARE_FINAL_TYPE(CsQualityPage, cs_quality_page, CS, QUALITY_PAGE, GtkBox)

GtkWidget *cs_quality_page_new(CsDesk *desk);
