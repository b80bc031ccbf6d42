/* Five readings often show far too small a spread, so it is pooled over an item's points. */
#include "station/records/record.h"

#include "station/metrology/uncertainty.h"

static gboolean are_alike(const CsPoint *a, const CsPoint *b)
{
    /* The whole path has the input's noise as well as the output's. */
    return a->phase == b->phase && a->quantity == b->quantity && a->nominal == b->nominal &&
           a->from_attempt == b->from_attempt && a->samples->len > 0 &&
           (a->quantity != CS_POINT_OUTPUT || (a->frequency > 0) == (b->frequency > 0));
}

static CsSample sample_of(const CsPoint *point)
{
    return cs_sample_of((void *)point->samples->data, point->samples->len);
}

CsPool cs_record_pool(const CsRecord *record, const CsPoint *point)
{
    CsPool pool = {0};
    for (guint i = 0; i < record->points->len; i++) {
        CsSample sample = sample_of(record->points->pdata[i]);
        if (are_alike(record->points->pdata[i], point))
            cs_pool_add(&pool, &sample);
    }
    return pool;
}

/* The spread is the last term of the budget. */
static void restate(CsPoint *point, const CsPool *pool, CsRule rule)
{
    CsSample sample = sample_of(point);
    CsTerm spread = cs_pooled_spread(NULL, pool, &sample);
    CsRecordTerm *last = point->budget->pdata[point->budget->len - 1];
    last->standard_percent = 100 * spread.standard / point->nominal;
    last->degrees = spread.degrees;
    CsBudget budget = {0};
    for (guint i = 0; i < point->budget->len; i++) {
        const CsRecordTerm *term = point->budget->pdata[i];
        cs_budget_add(&budget, term->name, term->standard_percent,
                      isnan(term->degrees) ? INFINITY : term->degrees);
    }
    CsUncertainty uncertainty = cs_budget_combine(&budget);
    point->uncertainty_percent = uncertainty.expanded;
    point->coverage_factor = uncertainty.coverage_factor;
    cs_point_decide(point, rule);
}

void cs_record_pool_spread(CsRecord *record, const CsPoint *point)
{
    CsPool pool = cs_record_pool(record, point);
    for (guint i = 0; i < record->points->len; i++) {
        if (are_alike(record->points->pdata[i], point))
            restate(record->points->pdata[i], &pool, record->decision_rule);
    }
}

void cs_record_keep_points(CsRecord *record, guint count)
{
    while (record->points->len > count) {
        CsPoint *point = g_ptr_array_steal_index(record->points, record->points->len - 1);
        cs_record_pool_spread(record, point);
        cs_shape_free(&cs_point_shape, point);
    }
}
