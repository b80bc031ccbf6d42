/* What is known of one returned unit: who it is, its errors, its history and its settings. */
#pragma once

#include "station/gui/model/setup.h"

#include <gtk/gtk.h>

#define CS_TYPE_DOSSIER (cs_dossier_get_type())
G_DECLARE_FINAL_TYPE(CsDossier, cs_dossier, CS, DOSSIER, GtkBox)

/* `history` is a list of CsRecord, oldest first. With NULL for `state` and it, the view is empty.
 */
void cs_dossier_show(CsDossier *self, const CsSetup *setup, const CsState *state,
                     const GPtrArray *history);
