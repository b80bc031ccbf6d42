/* What survives a restart, and what a damaged EEPROM gives. */
#include "firmware/core/crc.h"
#include "tests/firmware/rig.h"

#define WHOLE_SAVE ((gsize)FW_SAVE_STEPS * FW_EEPROM_PAGE_SIZE)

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
    g_assert_cmpuint(rig->now - began, ==, 35000);
    g_assert_false(rig->board.unit.unlocked);
    g_assert_true(rig->board.restart_due);
}

typedef struct {
    guint16 hardware_type, command;
    guint16 first, last; /* two registers at the ends of the table */
} Table;

/* Where power fails, in bytes, and what the rest of that page is left as. */
typedef struct {
    gsize after;
    int rest; /* a byte, or -1 for what it was */
} Cut;

static const FwHardware *sound_hardware;
static Cut cut;

static FwBusResult write_until_cut(void *port, FwEeprom chip, size_t offset, const uint8_t *page)
{
    guint8 torn[FW_EEPROM_PAGE_SIZE];
    gsize size = MIN(cut.after, sizeof torn);

    sound_hardware->eeprom_read(port, chip, offset, torn, sizeof torn);
    if (cut.rest >= 0)
        memset(torn, cut.rest, sizeof torn);
    memcpy(torn, page, size);
    cut.after -= size;
    if (size < sizeof torn)
        cut.rest = -1;
    return sound_hardware->eeprom_write_page(port, chip, offset, torn);
}

/* Returns the version that the unit then starts with. */
static guint16 save_until_cut(Rig *rig, const Table *table, guint16 version, Cut where)
{
    FwHardware failing = *(sound_hardware = rig->board.unit.hardware);

    failing.eeprom_write_page = write_until_cut;
    rig->board.unit.hardware = &failing;
    cut = where;
    rig_command(rig, 0x0313);
    rig_write(rig, table->first, version);
    rig_write(rig, table->last, version);
    rig_command(rig, table->command);
    rig_power_cycle(rig);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0);
    g_assert_cmpuint(rig_read(rig, table->first), ==, rig_read(rig, table->last));
    return rig_read(rig, table->first);
}

/* Each cut is followed by a second one at every page, since the first decides where that writes. */
static void cut_twice(Rig *rig, const Table *table, Cut first)
{
    for (gsize second = 1; second < WHOLE_SAVE; second += FW_EEPROM_PAGE_SIZE) {
        guint16 before, after;

        g_assert_cmpuint(save_until_cut(rig, table, 2, (Cut){WHOLE_SAVE, -1}), ==, 2);
        before = save_until_cut(rig, table, 3, first);
        g_assert_true(before == 3 || (before == 2 && first.after < WHOLE_SAVE));
        after = save_until_cut(rig, table, 4, (Cut){second, first.rest});
        g_assert_true(after == before || after == 4);
    }
}

static void test_power_cut_at_every_byte(Rig *rig, gconstpointer unused)
{
    static const Table tables[] = {{0x0B16, 0x1212, 0x0001, 0x000F},
                                   {0x0B16, 0x0001, 0x0071, 0x0098},
                                   {0x0B1B, 0x1414, 0x0040, 0x0041},
                                   {0x0B1C, 0x1414, 0x0040, 0x0041}};
    static const int rests[] = {-1, 0x00, 0xFF};
    static guint8 module[FW_MODULE_EEPROM_SIZE];

    rig->board.module_eeprom = module;
    for (gsize i = 0; i < G_N_ELEMENTS(tables); i++) {
        rig_commission(rig, tables[i].hardware_type);
        for (gsize after = 0; after <= WHOLE_SAVE; after++) {
            for (gsize rest = 0; rest < G_N_ELEMENTS(rests); rest++)
                cut_twice(rig, &tables[i], (Cut){after, rests[rest]});
        }
    }
}

static void test_damage_does_not_bring_back_an_old_table(Rig *rig, gconstpointer unused)
{
    guint8 check[13] = "123456789";

    /* The check value that the standard gives for this CRC. */
    fw_crc32_append(check, 9);
    g_assert_cmpmem(check + 9, 4, "\x26\x39\xF4\xCB", 4);

    rig_commission(rig, 0x0B16);
    rig_write_float(rig, 0x0071, 20);
    rig_command(rig, 0x0001);
    rig->board.eeprom[FW_TABLE_SIZE + FW_BANK_SIZE] ^= 1;
    rig_power_cycle(rig);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0x2);
}

static void test_faulty_parts_set_their_error_bits(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    rig->board.dac_is_faulty = true;
    rig_apply(rig, 1);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1 << 6);
    rig->board.bus_is_stuck = true;
    g_assert_cmphex(rig_command(rig, 0x0001), ==, 0xFFFF);
    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1 << 5 | 1 << 6 | 1 << 7);
}

static void test_every_stored_byte_is_guarded(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B16);
    for (FwTable table = FW_TABLE_NAMEPLATE; table <= FW_TABLE_PARAMETERS; table++) {
        guint8 *bank = rig->board.eeprom + table * FW_TABLE_SIZE;

        for (gsize i = 0; i < FW_BANK_SIZE; i++) {
            bank[i] ^= 0x10;
            rig_power_cycle(rig);
            g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 1U << table);
            bank[i] ^= 0x10;
        }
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
    guint8 module[FW_MODULE_EEPROM_SIZE];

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
    rig_add_test("/storage/power-cut-at-every-byte", test_power_cut_at_every_byte);
    rig_add_test("/storage/damage-does-not-bring-back-an-old-table",
                 test_damage_does_not_bring_back_an_old_table);
    rig_add_test("/storage/faulty-parts-set-their-error-bits",
                 test_faulty_parts_set_their_error_bits);
    rig_add_test("/storage/every-stored-byte-is-guarded", test_every_stored_byte_is_guarded);
    rig_add_test("/storage/watchdog-bit-lasts-one-start", test_watchdog_bit_lasts_one_start);
    rig_add_test("/storage/module-table-leaves-with-the-module",
                 test_module_table_leaves_with_the_module);
    rig_add_test("/storage/sensor-table-stays-in-the-unit", test_sensor_table_stays_in_the_unit);
    rig_add_test("/storage/voltage-unit-rejects-module-save",
                 test_voltage_unit_rejects_module_save);
    return g_test_run();
}
