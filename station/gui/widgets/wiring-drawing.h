/* The terminals that a wiring prompt speaks of, and the leads between them. */
#pragma once

#include "station/jobs/job.h"

#include <gtk/gtk.h>

#define CS_TYPE_WIRING_DRAWING (cs_wiring_drawing_get_type())
G_DECLARE_FINAL_TYPE(CsWiringDrawing, cs_wiring_drawing, CS, WIRING_DRAWING, GtkDrawingArea)

/* CS_WIRING_NONE hides it. */
void cs_wiring_drawing_show(CsWiringDrawing *drawing, CsWiring wiring);
