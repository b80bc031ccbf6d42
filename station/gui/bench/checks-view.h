/* The references' due dates, the tests of the links, and the stock of a virtual bench. */
#pragma once

#include "station/gui/bench/draft.h"
#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

/* It signals "test-all". */
#define CS_TYPE_CHECKS_VIEW (cs_checks_view_get_type())
G_DECLARE_FINAL_TYPE(CsChecksView, cs_checks_view, CS, CHECKS_VIEW, GtkBox)

void cs_checks_view_attach(CsChecksView *self, CsDesk *desk);

/* Tests a bench as it is edited: the part with the key `subject`, or with NULL all of it. */
void cs_checks_view_test(CsChecksView *self, const CsDraftFile *bench, const char *subject);
