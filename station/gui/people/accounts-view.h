/* The list of accounts, and the form that makes or changes one. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_ACCOUNTS_VIEW (cs_accounts_view_get_type())
G_DECLARE_FINAL_TYPE(CsAccountsView, cs_accounts_view, CS, ACCOUNTS_VIEW, GtkBox)

void cs_accounts_view_attach(CsAccountsView *self, CsDesk *desk);
