/* Text as a spreadsheet saves it: in a form of Unicode, or in a code page that it does not name. */
#pragma once

#include <glib.h>

/* Returns UTF-8. A file that is Unicode is read as such, whatever `encoding` (may be NULL) says.
 * If a code page had to be worked out, a line in `notes` says which. If the file is in one,
 * `choices` (may be NULL) gets the names of the usual code pages. */
char *cs_encoding_decode(GBytes *content, const char *encoding, const char *origin,
                         GPtrArray *notes, GPtrArray *choices, GError **error);
