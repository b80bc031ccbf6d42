/* The keys that matter whichever window, menu or dialog has the keyboard. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

/* How long something that switches the source on stays deaf after it appears, or after a scan:
 * longer than a double click, and than the second line end that some scanners send. */
#define CS_DEAF_MS 400

/* From now on Escape stops the job, and an Enter that is held down counts once. */
void cs_keys_guard(CsDesk *desk);

gboolean cs_key_is_enter(const GdkEventKey *event);

/* A character of text, as a scanner sends them. */
gboolean cs_key_is_text(const GdkEventKey *event);
