/* One slot in full: what happened and what to do, its chart, and its document. */
#pragma once

#include "station/gui/model/desk.h"
#include "station/gui/run/run.h"

#include <gtk/gtk.h>

#define CS_TYPE_SLOT_DETAIL (cs_slot_detail_get_type())
G_DECLARE_FINAL_TYPE(CsSlotDetail, cs_slot_detail, CS, SLOT_DETAIL, GtkBox)

void cs_slot_detail_show(CsSlotDetail *self, CsDesk *desk, const CsRun *run, const CsRunSlot *slot);
