/* The count, yield and cycle time of the operator's shift. */
#pragma once

#include "station/gui/run/run.h"

#include <gtk/gtk.h>

#define CS_TYPE_SHIFT_BAR (cs_shift_bar_get_type())
G_DECLARE_FINAL_TYPE(CsShiftBar, cs_shift_bar, CS, SHIFT_BAR, GtkBox)

void cs_shift_bar_reset(CsShiftBar *self);

/* An aborted attempt says nothing of its unit, so it counts for neither side. */
void cs_shift_bar_count(CsShiftBar *self, const CsRun *run, double seconds);
