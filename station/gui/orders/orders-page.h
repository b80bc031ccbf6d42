/* The open orders. It signals "chosen" with an order's number and profile. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_ORDERS_PAGE (cs_orders_page_get_type())
G_DECLARE_FINAL_TYPE(CsOrdersPage, cs_orders_page, CS, ORDERS_PAGE, GtkBox)

GtkWidget *cs_orders_page_new(CsDesk *desk);
