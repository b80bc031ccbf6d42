/* One slot at a glance. Pressing it shows the slot's detail. */
#pragma once

#include "station/gui/run/run.h"

#include <gtk/gtk.h>

#define CS_TYPE_SLOT_TILE (cs_slot_tile_get_type())
G_DECLARE_FINAL_TYPE(CsSlotTile, cs_slot_tile, CS, SLOT_TILE, GtkButton)

/* The more slots there are, the smaller the tile. */
GtkWidget *cs_slot_tile_new(guint slot_count);

/* `next` is the serial number that was scanned for the next job, or NULL. */
void cs_slot_tile_show(CsSlotTile *self, const CsRun *run, const CsRunSlot *slot, const char *next);
