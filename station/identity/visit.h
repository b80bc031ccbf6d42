/* A visit is all the attempts on an item from its arrival to its certificate. What the item was
 * like as it came belongs to the visit, so a retry takes that over from the attempts before it. */
#pragma once

#include "station/records/record.h"

/* Fills in `record->visit`, and copies into the record the as-found points that can no longer be
 * measured, with their references and the changes made since. `history` is the item's. */
void cs_visit_resume(CsRecord *record, const GPtrArray *history, const CsRegisterMap *map);

/* The earlier attempt that measured the as-found points of this range or output, or 0. */
int cs_visit_as_found_attempt(const CsRecord *record, CsPointQuantity quantity, double nominal);

/* NULL if the record has no change of that constant. */
CsConstantChange *cs_visit_find_change(const CsRecord *record, CsRegister constant);

/* Whether the input, or the output, was measured and found to be the profile's. */
gboolean cs_visit_has_shown(const CsRecord *record, gboolean output);
