/* Readings as rows of a CSV file. The file is written on a thread of its own, so that a slow disk
 * holds up neither the window nor the session. */
#pragma once

#include "station/device/state.h"

typedef struct CsReadingLog CsReadingLog;

CsReadingLog *cs_reading_log_new(const char *path);

/* FALSE once the file has refused an earlier row. */
gboolean cs_reading_log_add(CsReadingLog *log, const CsState *state, gboolean simulated,
                            GError **error);

/* Returns when the rows that are waiting have been written. */
void cs_reading_log_free(CsReadingLog *log);
