/* Where a profile asks less of an item than the shipped one for the same model. */
#pragma once

#include "certificates/words.h"
#include "station/profile/profile.h"

/* Appends a sentence with both figures for each. */
gboolean cs_departures_list(const CsProfile *profile, CsLanguage language, GPtrArray *sentences,
                            GError **error);
