/* What survives a restart, and what a damaged EEPROM gives. */
#include "tests/firmware/rig.h"

static void test_blank_board(Rig *rig, gconstpointer unused)
{
    rig_apply(rig, 1);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0x3);
    g_assert_cmphex(rig_read(rig, 0x0000), ==, 0);
    g_assert_cmphex(rig_read(rig, 0x0005), ==, 0);
    g_assert_cmpfloat(rig_read_float(rig, 0x0010), ==, 0);
    g_assert_cmpfloat(rig_read_float(rig, 0x0012), ==, 0);
    g_assert_cmpfloat(rig_read_float(rig, 0x0088), ==, 1);
    g_assert_cmpfloat(rig_read_float(rig, 0x008E), ==, 0);
    g_assert_cmphex(rig_read(rig, 0x0090), ==, 0xFFFF);
}

static void test_hardware_type_acts_after_restart(Rig *rig, gconstpointer unused)
{
    rig_command(rig, 0x0313);
    rig_write(rig, 0x0000, 0x0B17);
    g_assert_cmphex(rig_read(rig, 0x0000), ==, 0x0B17);
    g_assert_cmphex(rig_command(rig, 0x1212), ==, 0);
    g_assert_cmpfloat(rig_read_float(rig, 0x0010), ==, 0);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0x3);
    rig_power_cycle(rig);
    g_assert_cmpfloat(rig_read_float(rig, 0x0010), ==, 400);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0x2);
}

static void test_only_saved_values_survive(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    rig_write_float(rig, 0x0088, 1.25f);
    rig_write_float(rig, 0x0071, 20);
    rig_write(rig, 0x0005, 0x4241);
    rig_command(rig, 0x0001);
    rig_write_float(rig, 0x0071, 30);
    rig_power_cycle(rig);
    g_assert_cmpfloat(rig_read_float(rig, 0x0088), ==, 1.25f);
    g_assert_cmpfloat(rig_read_float(rig, 0x0071), ==, 20);
    g_assert_cmphex(rig_read(rig, 0x0005), ==, 0);
}

static void test_save_shows_and_holds_off_the_rest(Rig *rig, gconstpointer unused)
{
    guint64 began = rig->now;

    rig_write(rig, 0x0060, 0x0001);
    rig_write(rig, 0x0060, 0x0313);
    rig_write(rig, 0x0038, 1);
    g_assert_cmphex(rig_read(rig, 0x0060), ==, 0x0001);
    g_assert_false(rig->board.restart_due);
    rig_wait(rig);
    g_assert_cmpuint(rig->now - began, ==, 30000);
    g_assert_false(rig->board.unit.unlocked);
    g_assert_true(rig->board.restart_due);
}

static void test_torn_save_gives_defaults(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    rig_write_float(rig, 0x0071, 20);
    rig_command(rig, 0x0001);
    rig_write(rig, 0x0060, 0x0001);
    rig_power_cycle(rig);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0x2);
    g_assert_cmpfloat(rig_read_float(rig, 0x0071), ==, 1);
    g_assert_cmphex(rig_read(rig, 0x0000), ==, 0x0B16);
}

static void test_every_stored_byte_is_guarded(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    for (gsize i = 0; i < 2 * (gsize)FW_TABLE_SIZE; i++) {
        rig->board.eeprom[i] ^= 0x10;
        rig_power_cycle(rig);
        g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, i < FW_TABLE_SIZE ? 0x1 : 0x2);
        rig->board.eeprom[i] ^= 0x10;
    }
}

static void test_watchdog_bit_lasts_one_start(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    fw_host_board_reset(&rig->board, FW_START_WATCHDOG);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0x4);
    rig_power_cycle(rig);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0);
}

static void provision_module(Rig *rig)
{
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1 << 12);
    g_assert_cmpfloat(rig_read_float(rig, 0x0010), ==, 0);
    rig_write(rig, 0x0040, 3);
    rig_write_float(rig, 0x0041, 1.5f);
    g_assert_cmphex(rig_command(rig, 0x1414), ==, 0);
    rig_power_cycle(rig);
    rig_apply(rig, 0.5);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0);
    g_assert_cmpfloat_with_epsilon(rig_read_float(rig, 0x0012), 75, 0.002);
}

static void test_module_table_leaves_with_the_module(Rig *rig, gconstpointer unused)
{
    guint8 module[FW_TABLE_SIZE];

    rig->board.module_eeprom = memset(module, 0xFF, sizeof module);
    rig_commission(rig, 0x0B1B);
    provision_module(rig);
    rig->board.module_eeprom = NULL;
    rig_power_cycle(rig);
    g_assert_cmphex(rig_read(rig, 0x0040), ==, 0);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1 << 12);
    g_assert_cmphex(rig_command(rig, 0x1414), ==, 0xFFFF);
}

static void test_sensor_table_stays_in_the_unit(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B1C);
    provision_module(rig);
    rig_command(rig, 0x0313);
    rig_write_float(rig, 0x0041, 2.5f);
    rig_apply(rig, 0.5);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1 << 13);
    g_assert_cmpfloat_with_epsilon(rig_read_float(rig, 0x0012), 50, 0.002);
}

static void test_voltage_unit_rejects_module_save(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    g_assert_cmphex(rig_command(rig, 0x1414), ==, 0xFFFF);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    rig_add_test("/storage/blank-board", test_blank_board);
    rig_add_test("/storage/hardware-type-acts-after-restart",
                 test_hardware_type_acts_after_restart);
    rig_add_test("/storage/only-saved-values-survive", test_only_saved_values_survive);
    rig_add_test("/storage/save-shows-and-holds-off-the-rest",
                 test_save_shows_and_holds_off_the_rest);
    rig_add_test("/storage/torn-save-gives-defaults", test_torn_save_gives_defaults);
    rig_add_test("/storage/every-stored-byte-is-guarded", test_every_stored_byte_is_guarded);
    rig_add_test("/storage/watchdog-bit-lasts-one-start", test_watchdog_bit_lasts_one_start);
    rig_add_test("/storage/module-table-leaves-with-the-module",
                 test_module_table_leaves_with_the_module);
    rig_add_test("/storage/sensor-table-stays-in-the-unit", test_sensor_table_stays_in_the_unit);
    rig_add_test("/storage/voltage-unit-rejects-module-save",
                 test_voltage_unit_rejects_module_save);
    return g_test_run();
}
