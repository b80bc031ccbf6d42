/* A slot's moves, lists of slots, and the limit of the opening level. */
#include "station/engine/slot.h"

static void test_no_way_round_the_opening_level(void)
{
    for (CsSlotState from = 0; from < CS_SLOT_STATE_COUNT; from++) {
        gboolean was_heard = from >= CS_SLOT_ACTIVE && from <= CS_SLOT_REMOVED;
        g_assert_cmpint(cs_slot_may_move(from, CS_SLOT_PROVEN), ==, from == CS_SLOT_ACTIVE);
        g_assert_cmpint(cs_slot_may_move(from, CS_SLOT_PARKED), ==,
                        from == CS_SLOT_PROVEN || from == CS_SLOT_DROPPED);
        g_assert_cmpint(cs_slot_may_move(from, CS_SLOT_REMOVED), ==, from == CS_SLOT_BLOCKING);
        g_assert_false(was_heard && cs_slot_may_move(from, CS_SLOT_SILENT));
        g_assert_false(was_heard && cs_slot_may_move(from, CS_SLOT_EMPTY));
        g_assert_false(from > CS_SLOT_PROVEN && cs_slot_may_move(from, CS_SLOT_ACTIVE));
    }
}

static void test_lists(void)
{
    CsSlotSet slots = 0;
    g_assert_true(cs_slot_set_parse("1-6, 9;32", 32, &slots, NULL));
    g_assert_cmphex(slots, ==, 0x8000013F);
    for (int i = 0; i < 200; i++) {
        CsSlotSet any = (guint32)g_test_rand_int() | 1U << i % 32;
        g_autofree char *text = cs_slot_set_describe(any);
        g_assert_true(cs_slot_set_parse(text, 32, &slots, NULL));
        g_assert_cmphex(slots, ==, any);
    }
}

static double opening_limit(int code, double nominal, double adjustment_range)
{
    CsProfileInput input = {code};
    const CsProfile profile = {.input = &input, .adjustment_range_percent = adjustment_range};
    return cs_plan_opening_limit(&(CsPlan){&profile}, &(CsPlanRange){.nominal = nominal});
}

static void test_opening_limit(void)
{
    /* The square roots of 1.05 × 1.1547 × 0.95, of 1.05 × 1.73205 × 0.95, and of 1.05 × 2 × 0.95.
     */
    g_assert_cmpfloat_with_epsilon(opening_limit(0x5, 115.47, 5), 1.07323, 1e-5);
    g_assert_cmpfloat_with_epsilon(opening_limit(0x7, 400, 5), 1.31443, 1e-5);
    g_assert_cmpfloat_with_epsilon(opening_limit(0xB, 100, 5), 1.41244, 1e-5);
    g_assert_cmpfloat(opening_limit(0x5, 115.47, 10), <, 1.1547 * 0.9);
    g_assert_cmpfloat(opening_limit(0xA, 5, 5), <, 5 * 0.95);
    g_assert_true(isinf(opening_limit(0x3, 57.735, 5)));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/slots/moves", test_no_way_round_the_opening_level);
    g_test_add_func("/slots/lists", test_lists);
    g_test_add_func("/slots/opening-limit", test_opening_limit);
    return g_test_run();
}
