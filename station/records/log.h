/* Things that people did outside a job, kept in the ledger for an auditor. */
#pragma once

#include "station/records/database.h"

#define CS_LOG_FORMAT 1

/* Appends an entry of kind "event". `what` is a stable name, such as "bench-saved"; `detail` is
 * free text, or NULL. It may be called inside a transaction. */
gboolean cs_log_event(CsDatabase *database, const char *who, const char *what, const char *detail,
                      GError **error);
