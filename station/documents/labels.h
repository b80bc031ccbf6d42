/* Labels for items that have a certificate. */
#pragma once

#include "station/folder/station.h"

/* The label of the item's latest certificate goes to `printer` (tcp://HOST:PORT) as ZPL, or with
 * NULL to the printer of the settings. */
gboolean cs_labels_print(const CsStation *station, const char *serial, const char *printer,
                         GError **error);

/* The same label as a PDF file, at `path` or with NULL in the data folder. Returns the path. */
char *cs_labels_write(const CsStation *station, const char *serial, const char *path,
                      GError **error);

/* Does whichever of the two the settings ask for after a job; nothing if they ask for neither. */
gboolean cs_labels_make(const CsStation *station, const char *serial, GError **error);
