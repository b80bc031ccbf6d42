#include "tests/firmware/rig.h"

#include "firmware/core/crc.h"

#define LONGEST_FRAME 64

static void set_up(Rig *rig, gconstpointer unused)
{
    fw_host_board_init(&rig->board);
    rig->now = G_USEC_PER_SEC;
}

void rig_add_test(const char *path, RigTest test)
{
    g_test_add(path, Rig, NULL, set_up, test, NULL);
}

static gsize parse_hex(const char *text, guint8 *bytes)
{
    gsize size = 0;

    for (char *end; *text != '\0'; text = end)
        bytes[size++] = g_ascii_strtoull(text, &end, 16);
    return size;
}

void rig_expect(Rig *rig, const char *request, const char *reply)
{
    guint8 frame[LONGEST_FRAME];
    gsize size = fw_host_board_exchange(&rig->board, frame, parse_hex(request, frame), rig->now);
    g_autoptr(GString) sent = g_string_new(NULL);

    for (gsize i = 0; i < size; i++)
        g_string_append_printf(sent, "%s%02X", i > 0 ? " " : "", rig->board.sent[i]);
    g_assert_cmpstr(sent->str, ==, reply);
}

static void exchange(Rig *rig, guint8 *frame, gsize size)
{
    size = fw_host_board_exchange(&rig->board, frame, fw_crc_append(frame, size), rig->now);
    g_assert_true(fw_crc_check(rig->board.sent, size));
}

guint16 rig_read(Rig *rig, guint16 address)
{
    guint8 frame[LONGEST_FRAME] = {rig->board.unit.address, 3, address >> 8, address & 0xFF, 0, 1};

    exchange(rig, frame, 6);
    return rig->board.sent[3] << 8 | rig->board.sent[4];
}

guint32 rig_read_u32(Rig *rig, guint16 address)
{
    return rig_read(rig, address) | (guint32)rig_read(rig, address + 1) << 16;
}

float rig_read_float(Rig *rig, guint16 address)
{
    guint32 bits = rig_read_u32(rig, address);
    float value;

    memcpy(&value, &bits, sizeof value);
    return value;
}

void rig_write(Rig *rig, guint16 address, guint16 value)
{
    guint8 unit = rig->board.unit.address;
    guint8 frame[LONGEST_FRAME] = {unit, 0x10, address >> 8, address & 0xFF, 0,
                                   1,    2,    value >> 8,   value & 0xFF};

    exchange(rig, frame, 9);
}

void rig_write_float(Rig *rig, guint16 address, float value)
{
    guint32 bits;

    memcpy(&bits, &value, sizeof bits);
    rig_write(rig, address, bits & 0xFFFF);
    rig_write(rig, address + 1, bits >> 16);
}

void rig_wait(Rig *rig)
{
    while (fw_unit_next_deadline(&rig->board.unit) != FW_NEVER) {
        rig->now = fw_unit_next_deadline(&rig->board.unit);
        fw_unit_poll(&rig->board.unit, rig->now);
    }
}

guint16 rig_command(Rig *rig, guint16 command)
{
    rig_write(rig, 0x0060, command);
    rig_wait(rig);
    return rig_read(rig, 0x0060);
}

void rig_power_cycle(Rig *rig)
{
    fw_host_board_reset(&rig->board, FW_START_NORMAL);
}

void rig_commission(Rig *rig, guint16 hardware_type)
{
    rig_command(rig, 0x0313);
    rig_write(rig, 0x0000, hardware_type);
    rig_command(rig, 0x1212);
    rig_command(rig, 0x0001);
    rig_power_cycle(rig);
    rig_command(rig, 0x0313);
}

void rig_apply(Rig *rig, double level)
{
    fw_host_board_feed_sine(&rig->board, level, 50, FW_ADC_RATE_HZ / 10);
}
