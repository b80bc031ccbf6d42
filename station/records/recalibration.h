/* What a laboratory found when it calibrated one of the bench's references. docs/assurance.md
 * describes each key. */
#pragma once

#include "fixtures/instruments/definition.h"

#define CS_RECALIBRATION_FORMAT 1

/* `found` and `left` are true values. A shunt or another passive part has only those. */
typedef struct {
    int quantity;     /* CsQuantity, or -1 */
    double indicated; /* the instrument's setting or reading, or NAN */
    double found;
    double left; /* NAN: as found */
} CsRecalibrationPoint;

typedef struct {
    char *asset;
    char *certificate;
    char *date;
    char *due;
    char *since; /* the last day on which it is known to have been good, or NULL */
    gboolean out_of_tolerance;
    gboolean apply_corrections;
    double uncertainty_percent;
    GPtrArray *points; /* CsRecalibrationPoint */
    char *entered;
    char *entered_by;
} CsRecalibration;

extern const CsShape cs_recalibration_shape;

void cs_recalibration_free(CsRecalibration *recalibration);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsRecalibration, cs_recalibration_free)

typedef enum {
    CS_AS_FOUND,
    CS_AS_LEFT,
} CsCondition;

/* The true value over the `indicated` one. Between the certificate's points it is interpolated, and
 * beyond them it is that of the nearest. 1 if there is no point of that quantity. */
double cs_recalibration_ratio(const CsRecalibration *recalibration, CsCondition condition,
                              CsQuantity quantity, double indicated);

/* The true value of a passive part over the `stated` one; 1 if there is no point. */
double cs_recalibration_part_ratio(const CsRecalibration *recalibration, CsCondition condition,
                                   double stated);
