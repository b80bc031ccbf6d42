#include "base/error.h"
#include "station/records/record.h"

static CsPoint *add_point(CsRecord *record, CsPhase phase, double reading)
{
    CsPoint *point = cs_shape_append(&cs_point_shape, record->points);
    point->phase = phase;
    point->unit = g_strdup("V");
    point->nominal = point->reference = point->level_percent = 100;
    point->frequency = 50;
    point->reading = reading;
    point->uncertainty_percent = 0.02;
    point->tolerance_percent = 0.1;
    cs_point_decide(point, CS_RULE_GUARD_BAND);
    return point;
}

static void test_only_a_complete_set_passes(void)
{
    g_autoptr(CsRecord) record = cs_record_new();
    g_assert_cmpint(cs_record_judge(record), ==, CS_VERDICT_ABORTED);
    record->required_points = 2;
    add_point(record, CS_PHASE_AS_FOUND, 103);
    add_point(record, CS_PHASE_AS_FOUND, 100);
    add_point(record, CS_PHASE_AS_LEFT, 100.05);
    g_assert_cmpint(cs_record_judge(record), ==, CS_VERDICT_ABORTED);
    add_point(record, CS_PHASE_AS_LEFT, 99.95);
    g_assert_cmpint(cs_record_judge(record), ==, CS_VERDICT_PASS);
    record->job = CS_JOB_VERIFY;
    g_assert_cmpint(cs_record_judge(record), ==, CS_VERDICT_FAIL);
}

static void test_a_reading_that_is_no_number_fails(void)
{
    g_autoptr(CsRecord) record = cs_record_new();
    record->required_points = 1;
    add_point(record, CS_PHASE_AS_LEFT, NAN);
    g_assert_cmpint(cs_record_judge(record), ==, CS_VERDICT_FAIL);
}

static void test_a_failure_overrides_good_points(void)
{
    g_autoptr(CsRecord) record = cs_record_new();
    record->required_points = 1;
    add_point(record, CS_PHASE_AS_LEFT, 100);
    for (CsError code = 0; code <= CS_ERROR_HARDWARE; code++) {
        g_autoptr(GError) failure = g_error_new_literal(CS_ERROR, code, "why");
        cs_record_conclude(record, failure);
        g_assert_cmpint(record->verdict, ==,
                        code == CS_ERROR_HARDWARE ? CS_VERDICT_FAIL : CS_VERDICT_ABORTED);
        g_assert_nonnull(record->cause);
    }
}

static void test_stored_numbers_come_back_exactly(void)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(1);
    g_autoptr(CsRecord) record = cs_record_new();
    for (int i = 0; i < 500; i++)
        add_point(record, CS_PHASE_AS_LEFT,
                  g_rand_double(dice) * pow(10, g_rand_int_range(dice, -9, 9)));
    g_autofree char *text = cs_shape_to_text(&cs_record_shape, record, CS_RECORD_FORMAT);
    g_autoptr(CsRecord) copy =
        cs_shape_from_text(&cs_record_shape, text, CS_RECORD_FORMAT, "test", NULL);
    g_assert_cmpuint(copy->points->len, ==, 500);
    for (guint i = 0; i < copy->points->len; i++)
        g_assert_cmpfloat(((CsPoint *)copy->points->pdata[i])->reading, ==,
                          ((CsPoint *)record->points->pdata[i])->reading);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/verdict/complete-set", test_only_a_complete_set_passes);
    g_test_add_func("/verdict/nan", test_a_reading_that_is_no_number_fails);
    g_test_add_func("/verdict/failure", test_a_failure_overrides_good_points);
    g_test_add_func("/verdict/round-trip", test_stored_numbers_come_back_exactly);
    return g_test_run();
}
