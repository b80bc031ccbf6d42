/* A copy of a data folder that is itself a data folder. Jobs may run meanwhile. */
#pragma once

#include "station/folder/station.h"

/* `dir` must be missing or empty. The database gets its name last, so a backup that has one is
 * whole. The documents' files are left out: the records make them again. */
gboolean cs_backup_make(const CsStation *station, const char *dir, GError **error);
