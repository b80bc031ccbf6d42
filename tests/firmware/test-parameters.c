/* What each parameter does to the reading and the outputs. */
#include <math.h>

#include "tests/firmware/rig.h"

static double output_at(Rig *rig, double level)
{
    rig_apply(rig, level);
    return rig_read_float(rig, 0x0030);
}

static guint switch_at(Rig *rig, double level)
{
    rig_apply(rig, level);
    g_assert_cmpuint(rig_read(rig, 0x0032), ==, rig->board.switch_on);
    return rig->board.switch_on;
}

static void test_nominal_of_each_input(Rig *rig, gconstpointer unused)
{
    static const float nominals[16] = {
        [3] = 57.735f, [4] = 100, [5] = 115.47f, [6] = 230.94f, [7] = 400, [8] = 200, [10] = 1};

    for (gsize code = 0; code < G_N_ELEMENTS(nominals); code++) {
        rig_commission(rig, 0x0B10 | code);
        g_assert_cmpfloat(rig_read_float(rig, 0x0010), ==, nominals[code]);
    }
}

static void test_each_range_has_its_multiplier(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B1A);
    rig_write_float(rig, 0x0088, 1.1f);
    rig_write_float(rig, 0x008A, 0.9f);
    rig_write_float(rig, 0x0071, 10);
    rig_apply(rig, 1);
    g_assert_cmpfloat_with_epsilon(rig_read_float(rig, 0x0012), 11, 1e-4);
    rig_write(rig, 0x0073, 1);
    rig_apply(rig, 1);
    g_assert_cmpfloat(rig_read_float(rig, 0x0010), ==, 50);
    g_assert_cmpfloat_with_epsilon(rig_read_float(rig, 0x0012), 45, 5e-4);
}

static void test_bad_values_set_their_error_bits(Rig *rig, gconstpointer unused)
{
    static const struct {
        guint16 address;
        float value;
        guint bit;
    } cases[] = {
        {0x0071, 9e-4f, 8},     {0x0071, 2e9f, 8},   {0x0071, NAN, 8},    {0x0075, -1, 9},
        {0x0075, 201, 9},       {0x0077, 10.5f, 9},  {0x007B, -1, 10},    {0x007B, 99.95f, 10},
        {0x007D, 200, 10},      {0x007F, 9.5f, 10},  {0x0081, 12.5f, 10}, {0x0083, NAN, 10},
        {0x0085, 0.5f, 10},     {0x0088, 0.49f, 11}, {0x008A, 2.01f, 11}, {0x008C, 0, 11},
        {0x008E, INFINITY, 11},
    };

    rig_commission(rig, 0x0B24);
    rig_write(rig, 0x007A, 0x1FF0);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        float good = rig_read_float(rig, cases[i].address);

        rig_write_float(rig, cases[i].address, cases[i].value);
        rig_apply(rig, 1);
        g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1U << cases[i].bit);
        g_assert_cmpfloat_with_epsilon(rig_read_float(rig, 0x0012), 100, 0.002);
        rig_write_float(rig, cases[i].address, good);
        g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0);
    }
}

static void test_limit_switch(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    rig_write(rig, 0x0032, 1);
    g_assert_cmpuint(switch_at(rig, 0), ==, 1);

    rig_write_float(rig, 0x0075, 50);
    rig_write_float(rig, 0x0077, 4);
    rig_write(rig, 0x0074, 1);
    rig_write(rig, 0x0079, 1);
    rig_write(rig, 0x0032, 1);
    g_assert_cmpuint(rig_read(rig, 0x0032), ==, 0);
    g_assert_cmpuint(switch_at(rig, 0.45), ==, 0);
    g_assert_cmpuint(switch_at(rig, 0.519), ==, 0);
    g_assert_cmpuint(switch_at(rig, 0.521), ==, 1);
    g_assert_cmpuint(switch_at(rig, 0.481), ==, 1);
    g_assert_cmpuint(switch_at(rig, 0.479), ==, 0);

    rig_write(rig, 0x0074, 0x8001);
    g_assert_cmpuint(switch_at(rig, 0.1), ==, 1);
    rig_write_float(rig, 0x0077, 11);
    g_assert_cmpuint(switch_at(rig, 0.1), ==, 0);
}

static void test_standard_characteristics(Rig *rig, gconstpointer unused)
{
    static const struct {
        guint16 mode;
        double output_at_60_percent;
    } cases[] = {{0x1000, 3}, {0x1100, 12}, {0x1200, 13.6}, {0x1300, 6}, {0x1210, 12}, {0x0200, 0}};

    rig_commission(rig, 0x0B16);
    rig_write(rig, 0x0087, 1);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig_write(rig, 0x007A, cases[i].mode);
        g_assert_cmpfloat_with_epsilon(output_at(rig, 0.6), cases[i].output_at_60_percent, 1e-3);
    }
}

static void test_custom_characteristic_saturates(Rig *rig, gconstpointer unused)
{
    static const float spans[] = {20, 80, 4, 16, 3, 18};

    rig_commission(rig, 0x0B16);
    for (gsize i = 0; i < G_N_ELEMENTS(spans); i++)
        rig_write_float(rig, 0x007B + 2 * i, spans[i]);
    rig_write(rig, 0x007A, 0x1FF0);
    rig_write(rig, 0x0087, 1);
    g_assert_cmpfloat_with_epsilon(output_at(rig, 0.5), 10, 1e-3);
    g_assert_cmpfloat(output_at(rig, 0), ==, 3);
    g_assert_cmpfloat(output_at(rig, 1.2), ==, 18);
    rig_write_float(rig, 0x0030, 7);
    g_assert_cmpfloat(rig_read_float(rig, 0x0030), ==, 18);
}

static void test_output_stage_corrects_and_clamps(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    rig_write_float(rig, 0x008C, 1.25f);
    rig_write_float(rig, 0x008E, -2);
    rig_write_float(rig, 0x0030, 8);
    g_assert_cmpuint(rig->board.dac_code, ==, 65535 / 3);
    g_assert_cmpfloat(rig_read_float(rig, 0x0030), ==, 8);
    rig_write_float(rig, 0x0030, 23);
    g_assert_cmpuint(rig->board.dac_code, ==, 65535);
    rig_write_float(rig, 0x0030, 1);
    g_assert_cmpuint(rig->board.dac_code, ==, 0);
    rig_write_float(rig, 0x0030, NAN);
    g_assert_cmpuint(rig->board.dac_code, ==, 0);

    rig_power_cycle(rig);
    rig_commission(rig, 0x0B26);
    rig_write_float(rig, 0x0030, 4);
    g_assert_cmpuint(rig->board.dac_code, ==, 65535 / 3);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    rig_add_test("/parameters/nominal-of-each-input", test_nominal_of_each_input);
    rig_add_test("/parameters/each-range-has-its-multiplier", test_each_range_has_its_multiplier);
    rig_add_test("/parameters/bad-values-set-their-error-bits",
                 test_bad_values_set_their_error_bits);
    rig_add_test("/parameters/limit-switch", test_limit_switch);
    rig_add_test("/parameters/standard-characteristics", test_standard_characteristics);
    rig_add_test("/parameters/custom-characteristic-saturates",
                 test_custom_characteristic_saturates);
    rig_add_test("/parameters/output-stage-corrects-and-clamps",
                 test_output_stage_corrects_and_clamps);
    return g_test_run();
}
