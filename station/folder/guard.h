/* The accidents that would give one number to two things, or a record a wrong date. */
#pragma once

#include "station/folder/station.h"

/* Refuses a ledger that is older than its anchor or than the documents beside it, one with a hole,
 * and a clock that is more than 15 minutes before its latest entry. */
gboolean cs_guard_check(const CsStation *station, GError **error);

/* Logs that the clock is right, though the ledger has later times. */
gboolean cs_guard_accept_clock(const CsStation *station, const char *who, const char *reason,
                               GError **error);

/* A warning if the data folder is on a network file system; otherwise NULL. */
char *cs_guard_warn_of_place(const CsStation *station);
