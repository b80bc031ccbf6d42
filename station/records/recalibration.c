#include "station/records/recalibration.h"

#define VALUE(member)                                                                              \
    CS_FIELD(NUMBER, CsRecalibrationPoint, member), .min = 1e-9, .max = 1e6, .fallback = NAN

static const CsField point_fields[] = {
    {CS_FIELD(CHOICE, CsRecalibrationPoint, quantity), .choices = cs_quantity_names,
     .fallback = -1},
    {VALUE(indicated)},
    {VALUE(found), .required = TRUE},
    {VALUE(left)},
    {0},
};
static const CsShape point_shape = {sizeof(CsRecalibrationPoint), point_fields};

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsRecalibration, asset), .required = TRUE, .max = 200},
    {CS_FIELD(TEXT, CsRecalibration, certificate), .required = TRUE, .max = 200},
    {CS_FIELD(DATE, CsRecalibration, date), .required = TRUE},
    {CS_FIELD(DATE, CsRecalibration, due), .required = TRUE},
    {CS_FIELD(DATE, CsRecalibration, since)},
    {CS_FIELD(BOOLEAN, CsRecalibration, out_of_tolerance)},
    {CS_FIELD(BOOLEAN, CsRecalibration, apply_corrections)},
    {CS_FIELD(NUMBER, CsRecalibration, uncertainty_percent), .min = 1e-6, .max = 10,
     .fallback = NAN},
    {CS_FIELD(LIST, CsRecalibration, points), .shape = &point_shape, .max = 200},
    {CS_FIELD(TEXT, CsRecalibration, entered)},
    {CS_FIELD(TEXT, CsRecalibration, entered_by)},
    {0},
};
const CsShape cs_recalibration_shape = {sizeof(CsRecalibration), fields};

void cs_recalibration_free(CsRecalibration *recalibration)
{
    cs_shape_free(&cs_recalibration_shape, recalibration);
}

static double true_value(const CsRecalibrationPoint *point, CsCondition condition)
{
    return condition == CS_AS_LEFT && !isnan(point->left) ? point->left : point->found;
}

double cs_recalibration_ratio(const CsRecalibration *recalibration, CsCondition condition,
                              CsQuantity quantity, double indicated)
{
    const CsRecalibrationPoint *below = NULL;
    const CsRecalibrationPoint *above = NULL;
    for (guint i = 0; i < recalibration->points->len; i++) {
        const CsRecalibrationPoint *point = recalibration->points->pdata[i];
        if (point->quantity != (int)quantity)
            continue;
        if (point->indicated <= indicated && (!below || point->indicated > below->indicated))
            below = point;
        if (point->indicated > indicated && (!above || point->indicated < above->indicated))
            above = point;
    }
    const CsRecalibrationPoint *nearest = below ? below : above;
    double ratio = nearest ? true_value(nearest, condition) / nearest->indicated : 1;
    if (!below || !above)
        return ratio;
    double share = (indicated - below->indicated) / (above->indicated - below->indicated);
    return ratio + share * (true_value(above, condition) / above->indicated - ratio);
}

double cs_recalibration_part_ratio(const CsRecalibration *recalibration, CsCondition condition,
                                   double stated)
{
    const GPtrArray *points = recalibration->points;
    return points->len > 0 ? true_value(points->pdata[0], condition) / stated : 1;
}
