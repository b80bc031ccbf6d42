/* The unit's registers by name, decoded, and the way to write one. */
#pragma once

#include "station/gui/model/desk.h"
#include "station/service/service.h"

#include <gtk/gtk.h>

#define CS_TYPE_REGISTER_VIEW (cs_register_view_get_type())
G_DECLARE_FINAL_TYPE(CsRegisterView, cs_register_view, CS, REGISTER_VIEW, GtkBox)

void cs_register_view_attach(CsRegisterView *self, CsDesk *desk);

/* Writes go to `queue`. With NULL, the last values stay on show and nothing can be written. */
void cs_register_view_set_queue(CsRegisterView *self, CsServiceQueue *queue);

/* NULL blanks the values. */
void cs_register_view_show(CsRegisterView *self, const CsState *state);
