/* Small tasks that more than one page starts. Each tells its own outcome. */
#pragma once

#include "fixtures/bench/simulation.h"
#include "station/gui/model/desk.h"

/* Puts the units of interrupted runs in order. With an empty journal it stays silent. */
void cs_errand_recover(CsDesk *desk, gboolean give_up);

/* Tries once more to have standby confirmed. */
void cs_errand_standby(CsDesk *desk);

/* Keeps in the ledger something that the operator did. */
void cs_errand_log(CsDesk *desk, const char *what, const char *detail);

/* On a virtual bench. Faulty stock goes into the last slot, beside fresh units in the others. */
void cs_errand_load_units(CsDesk *desk, const char *profile, CsStock stock);
