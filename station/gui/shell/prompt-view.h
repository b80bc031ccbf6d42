/* A job's question. It takes the place of the pages, and leaves the banner and Stop in view. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_PROMPT_VIEW (cs_prompt_view_get_type())
G_DECLARE_FINAL_TYPE(CsPromptView, cs_prompt_view, CS, PROMPT_VIEW, GtkBox)

void cs_prompt_view_attach(CsPromptView *self, CsDesk *desk);
