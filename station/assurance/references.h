/* The calibrations of the bench's references, as they were entered. */
#pragma once

#include "station/planning/plan.h"
#include "station/records/database.h"

CsRecalibration *cs_references_load(const char *path, GError **error);

/* Fills in who entered it, and when. */
gboolean cs_references_add(CsDatabase *database, CsRecalibration *recalibration, const char *by,
                           GError **error);

/* The CsRecalibration of `asset`, or with NULL of all, oldest first. A certificate that was entered
 * again stands once, as it was entered last. */
GPtrArray *cs_references_history(CsDatabase *database, const char *asset, GError **error);

/* Gives the plan its references' calibrations. CS_ERROR_UNFIT if the bench file has an older one.
 */
gboolean cs_references_inform(CsDatabase *database, CsPlan *plan, GError **error);

/* The calibration value by which the bench's reference module is known: the bench file's, or else
 * what it held when it first gave a certificate. NAN if there is neither. */
gboolean cs_reference_module_value(CsDatabase *database, const CsBench *bench, double *value,
                                   GError **error);

/* Whether a module that holds `held` is the one that is known by `value`. */
gboolean cs_module_value_matches(double held, double value);
