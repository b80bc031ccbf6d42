/* Finding out what is in the fixture. Nothing is written, but to put an interrupted run in order.
 */
#pragma once

#include "station/engine/batch.h"

/* Finds and reads the slot's unit, and loads its history. */
gboolean cs_slot_identify(CsSlot *slot, GError **error);
