/* Blocks of numbers that the plant sets aside for one station. */
#pragma once

#include "station/plant/connection.h"
#include "station/records/series.h"

/* Leases blocks of `block` numbers until more than half a block, and at least `needed`, are left.
 */
gboolean cs_leases_top_up(CsPlant *plant, CsDatabase *database, const CsSeries *series, guint block,
                          guint needed, GError **error);
