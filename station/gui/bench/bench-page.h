/* Setting up a bench and the laboratory's details without editing JSON. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_BENCH_PAGE (cs_bench_page_get_type())
G_DECLARE_FINAL_TYPE(CsBenchPage, cs_bench_page, CS, BENCH_PAGE, GtkBox)

GtkWidget *cs_bench_page_new(CsDesk *desk);
