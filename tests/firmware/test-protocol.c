/* Literal frames. Their CRCs come from pymodbus, not from the firmware. */
#include "tests/firmware/rig.h"

#define READ_LINE_SETTINGS "10 03 00 70 00 01 86 90"
#define DEFAULT_LINE_SETTINGS "10 03 02 04 10 47 4B"
#define UNLOCK "10 10 00 60 00 01 02 03 13 2E 9D"
#define LOCK "10 10 00 60 00 01 02 09 09 A9 F6"
#define COMMAND_ACKNOWLEDGED "10 10 00 60 00 01 02 96"
#define SILENCE ""

static void test_floats_have_the_low_word_first(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B14);
    rig_expect(rig, "10 10 00 71 00 02 04 00 00 43 48 54 7D", "10 10 00 71 00 02 12 92");
    /* 100 V times 200 is 0x469C4000. */
    rig_expect(rig, "10 03 00 10 00 02 C6 8F", "10 03 04 40 00 46 9C DC FB");
}

static void test_bad_frames_get_silence(Rig *rig, gconstpointer unused)
{
    static const char *const frames[] = {
        "10 03 00 70 00 01 00 00",                /* bad CRC */
        "11 03 00 70 00 01 87 41",                /* another unit */
        "10 06 00 70 04 11 49 9C",                /* write single register */
        "10 04 00 70 00 01 33 50",                /* read input registers */
        "10 03 00 70 00 00 47 50",                /* no registers */
        "10 03 00 70 00 11 87 5C",                /* 17 registers */
        "10 03 00 70 00 01 00 11 A2",             /* a byte too many */
        "10 10 00 70 00 02 02 04 11 AF B8",       /* fewer values than registers */
        "10 10 00 70 00 01 04 04 11 4F FD",       /* wrong byte count */
        "10 10 00 70 00 01 02 04 11 00 00 7D B1", /* more values than registers */
        "10",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(frames); i++)
        rig_expect(rig, frames[i], SILENCE);
    rig_expect(rig, READ_LINE_SETTINGS, DEFAULT_LINE_SETTINGS);
}

#define ZEROS_14 "00 00 00 00 00 00 00 00 00 00 00 00 00 00"
#define ONES_16 "FF FF FF FF FF FF FF FF FF FF FF FF FF FF FF FF"

static void test_buffer_holds_37_bytes(Rig *rig, gconstpointer unused)
{
    rig_expect(rig, "10 03 10 00 00 10 43 87", "10 03 20 " ONES_16 " " ONES_16 " 6E DC");
    rig_expect(rig, "10 10 10 00 00 0E 1C " ZEROS_14 " " ZEROS_14 " 23 21",
               "10 10 10 00 00 0E 46 4C");
    rig_expect(rig, "10 10 10 00 00 0F 1E " ZEROS_14 " " ZEROS_14 " 00 00 F9 45", SILENCE);
}

static void test_addresses_wrap(Rig *rig, gconstpointer unused)
{
    rig_expect(rig, UNLOCK, COMMAND_ACKNOWLEDGED);
    rig_expect(rig, "10 10 FF FF 00 02 04 12 34 0B 16 6B 2B", "10 10 FF FF 00 02 42 AD");
    rig_expect(rig, "10 03 FF FF 00 02 C7 6E", "10 03 04 FF FF 0B 16 7D E8");
}

static void test_protected_write_is_acknowledged(Rig *rig, gconstpointer unused)
{
    const char *write_one_and_a_half = "10 10 00 88 00 02 04 00 00 3F C0 BB F5";
    const char *write_two = "10 10 00 88 00 02 04 00 00 40 00 9B 95";
    const char *acknowledged = "10 10 00 88 00 02 C2 A3";
    const char *read = "10 03 00 88 00 02 47 60";

    rig_expect(rig, write_one_and_a_half, acknowledged);
    rig_expect(rig, read, "10 03 04 00 00 3F 80 EB 62");
    rig_expect(rig, UNLOCK, COMMAND_ACKNOWLEDGED);
    rig_expect(rig, write_one_and_a_half, acknowledged);
    rig_expect(rig, LOCK, COMMAND_ACKNOWLEDGED);
    rig_expect(rig, write_two, acknowledged);
    rig_expect(rig, read, "10 03 04 00 00 3F C0 EA 92");
}

static void test_broadcast_is_executed_in_silence(Rig *rig, gconstpointer unused)
{
    rig_expect(rig, "00 10 00 73 00 01 02 00 01 61 03", SILENCE);
    rig_expect(rig, "00 03 00 73 00 01 74 00", SILENCE);
    rig_expect(rig, "10 03 00 73 00 01 76 90", "10 03 02 00 01 85 87");
}

static void test_unknown_command_is_rejected(Rig *rig, gconstpointer unused)
{
    rig_expect(rig, "10 10 00 60 00 01 02 12 34 62 D7", COMMAND_ACKNOWLEDGED);
    rig_expect(rig, "10 03 00 60 00 01 87 55", "10 03 02 FF FF 45 F7");
}

static void test_restart_is_acknowledged_and_locks(Rig *rig, gconstpointer unused)
{
    rig_expect(rig, UNLOCK, COMMAND_ACKNOWLEDGED);
    rig_expect(rig, "10 10 00 38 00 01 02 00 02 E3 79", "10 10 00 38 00 01 83 45");
    g_assert_false(rig->board.restart_due);
    rig_expect(rig, "10 10 00 38 00 01 02 00 01 A3 78", "10 10 00 38 00 01 83 45");
    g_assert_true(rig->board.restart_due);
    rig_power_cycle(rig);
    rig_write(rig, 0x0000, 0x0B16);
    g_assert_cmphex(rig_read(rig, 0x0000), ==, 0);
}

static void test_line_settings_need_save_and_restart(Rig *rig, gconstpointer unused)
{
    rig_expect(rig, "10 10 00 70 00 01 02 03 F9 AD 82", "10 10 00 70 00 01 03 53");
    rig_write(rig, 0x0099, 2);
    rig_command(rig, 0x0001);
    rig_expect(rig, READ_LINE_SETTINGS, "10 03 02 03 F9 84 F5");
    g_assert_cmpuint(rig->board.baud, ==, 38400);

    rig_power_cycle(rig);
    rig_expect(rig, READ_LINE_SETTINGS, SILENCE);
    rig_expect(rig, "F9 03 00 70 00 01 90 69", "F9 03 02 03 F9 D9 22");
    g_assert_cmpuint(rig->board.baud, ==, 28800);
    g_assert_cmpuint(rig->board.uart_format, ==, 2);
}

static void test_unreachable_line_settings_give_way(Rig *rig, gconstpointer unused)
{
    rig_write(rig, 0x0070, 0x05FA);
    rig_command(rig, 0x0001);
    rig_power_cycle(rig);
    g_assert_cmpuint(rig->board.baud, ==, 38400);
    rig_expect(rig, READ_LINE_SETTINGS, "10 03 02 05 FA C7 54");
}

static void test_request_ends_after_5_ms(Rig *rig, gconstpointer unused)
{
    static const guint8 frame[] = {0x10, 0x03, 0x00, 0x12, 0x00, 0x02, 0x67, 0x4F};
    FwUnit *unit = &rig->board.unit;

    fw_unit_receive(unit, frame, 3, 1000);
    fw_unit_poll(unit, 5999);
    fw_unit_receive(unit, frame + 3, 5, 5999);
    fw_unit_poll(unit, 10998);
    g_assert_cmpuint(rig->board.sent_size, ==, 0);
    fw_unit_poll(unit, 10999);
    g_assert_cmpuint(rig->board.sent_size, ==, 9);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    rig_add_test("/protocol/floats-have-the-low-word-first", test_floats_have_the_low_word_first);
    rig_add_test("/protocol/bad-frames-get-silence", test_bad_frames_get_silence);
    rig_add_test("/protocol/buffer-holds-37-bytes", test_buffer_holds_37_bytes);
    rig_add_test("/protocol/addresses-wrap", test_addresses_wrap);
    rig_add_test("/protocol/protected-write-is-acknowledged", test_protected_write_is_acknowledged);
    rig_add_test("/protocol/broadcast-is-executed-in-silence",
                 test_broadcast_is_executed_in_silence);
    rig_add_test("/protocol/unknown-command-is-rejected", test_unknown_command_is_rejected);
    rig_add_test("/protocol/restart-is-acknowledged-and-locks",
                 test_restart_is_acknowledged_and_locks);
    rig_add_test("/protocol/line-settings-need-save-and-restart",
                 test_line_settings_need_save_and_restart);
    rig_add_test("/protocol/unreachable-line-settings-give-way",
                 test_unreachable_line_settings_give_way);
    rig_add_test("/protocol/request-ends-after-5-ms", test_request_ends_after_5_ms);
    return g_test_run();
}
