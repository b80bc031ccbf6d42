/* The device layer against literal frames. Their CRCs were computed with pymodbus. */
#include "base/wait.h"
#include "station/device/device.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    const char *request;
    const char *reply; /* "" for silence */
} Turn;

typedef struct {
    const Turn *script; /* ends with {0} */
    int master;
    GThread *unit;
    CsModbusLine *line;
    CsRegisterMap *map;
    CsDevice device;
} Rig;

static GByteArray *from_hex(const char *text)
{
    GByteArray *bytes = g_byte_array_new();
    for (char *end = NULL; *text; text = end)
        g_byte_array_append(bytes, &(guint8){(guint8)strtoul(text, &end, 16)}, 1);
    return bytes;
}

static gpointer play(gpointer data)
{
    Rig *rig = data;
    for (const Turn *turn = rig->script; turn->request; turn++) {
        g_autoptr(GByteArray) request = from_hex(turn->request);
        g_autoptr(GByteArray) reply = from_hex(turn->reply);
        guint8 heard[64];
        for (gssize size = 0, count = 0; size < request->len; size += count)
            g_assert_cmpint(count = read(rig->master, heard + size, request->len - size), >, 0);
        g_assert_cmpmem(heard, request->len, request->data, request->len);
        if (reply->len > 0)
            g_assert_cmpint(write(rig->master, reply->data, reply->len), ==, reply->len);
    }
    return NULL;
}

static void rig_start(Rig *rig, int address, const Turn *script)
{
    rig->script = script;
    rig->master = posix_openpt(O_RDWR | O_NOCTTY);
    g_assert_no_errno(unlockpt(rig->master));
    g_autoptr(CsLink) link = cs_link_parse(ptsname(rig->master), NULL);
    rig->line = cs_modbus_line_new(link);
    rig->map = cs_register_map_load(NULL, NULL);
    CsLineSettings settings = {address, {28800, CS_PARITY_EVEN, 1}};
    /* Long, so that a busy machine does not look like a silent unit. */
    rig->device = cs_device_make(rig->line, rig->map, settings, CS_SECONDS(1), TRUE);
    rig->unit = g_thread_new("unit", play, rig);
}

static void rig_finish(Rig *rig)
{
    g_thread_join(rig->unit);
    cs_modbus_line_free(rig->line);
    g_free(rig->map);
    close(rig->master);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_finish)

static double read_float(Rig *rig, CsRegister reg)
{
    CsState state = {0};
    g_autoptr(GError) error = NULL;
    cs_device_read(&rig->device, CS_SET(reg), &state, NULL, &error);
    g_assert_no_error(error);
    return cs_state_float(&state, reg);
}

static void test_a_float_has_its_low_word_first(void)
{
    static const Turn script[] = {{"10 03 00 12 00 02 67 4F", "10 03 04 20 00 47 F1 02 86"}, {0}};
    g_auto(Rig) rig = {0};
    rig_start(&rig, 16, script);
    g_assert_cmpfloat(read_float(&rig, CS_REG_RMS), ==, 123456);
}

static void test_address_249_has_its_crc_checked(void)
{
    static const Turn script[] = {
        {"F9 03 00 12 00 02 71 B6", "F9 03 04 20 00 47 F0 7A 48"},
        {"F9 03 00 12 00 02 71 B6", "F9 03 04 20 00 47 F1 7A 48"},
        {0},
    };
    g_auto(Rig) rig = {0};
    rig_start(&rig, 249, script);
    g_assert_cmpfloat(read_float(&rig, CS_REG_RMS), ==, 123456);
    g_assert_cmpuint(rig.device.target.counts.garbled, ==, 1);
}

static void test_a_write_is_function_16_and_is_read_back(void)
{
    static const Turn script[] = {
        {"10 10 00 71 00 02 04 00 00 43 48 54 7D", "10 10 00 71 00 02 12 92"},
        {"10 03 00 71 00 02 97 51", "10 03 04 00 00 3F 80 EB 62"},
        {0},
    };
    g_auto(Rig) rig = {0};
    rig_start(&rig, 16, script);
    rig.device.target.tries = 1;
    CsState state = {0};
    cs_state_set_float(&state, CS_REG_RATIO, 200);
    /* The unit keeps 1.0, and the script has no answer to the second attempt. */
    g_assert_false(cs_device_write(&rig.device, CS_SET(CS_REG_RATIO), &state, NULL, NULL));
}

static void test_a_late_reply_cannot_answer_the_next_read(void)
{
    static const Turn script[] = {
        {"10 03 00 12 00 02 67 4F", ""},
        {"10 03 00 12 00 02 67 4F", "10 03 04 20 00 47 F1 02 86"},
        {"10 03 00 88 00 04 C7 62",
         "10 03 04 20 00 47 F1 02 86 10 03 08 00 00 3F 80 00 00 40 00 F0 FA"},
        {0},
    };
    g_auto(Rig) rig = {0};
    rig_start(&rig, 16, script);
    g_assert_cmpfloat(read_float(&rig, CS_REG_RMS), ==, 123456);
    g_assert_cmpfloat(read_float(&rig, CS_REG_MULTIPLIER), ==, 1);
    g_assert_cmpuint(rig.device.target.counts.strays, ==, 1);
}

static void test_the_serial_has_its_earlier_character_low(void)
{
    CsState state = {0};
    guint16 words[CS_SERIAL_WORDS];
    cs_state_set_serial(&state, "ABC");
    cs_state_encode(NULL, &state, CS_REG_SERIAL, words);
    const guint16 expected[CS_SERIAL_WORDS] = {0x4241, 0x0043};
    g_assert_cmpmem(words, sizeof words, expected, sizeof expected);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/device/float", test_a_float_has_its_low_word_first);
    g_test_add_func("/device/address-249", test_address_249_has_its_crc_checked);
    g_test_add_func("/device/write", test_a_write_is_function_16_and_is_read_back);
    g_test_add_func("/device/late-reply", test_a_late_reply_cannot_answer_the_next_read);
    g_test_add_func("/device/serial", test_the_serial_has_its_earlier_character_low);
    return g_test_run();
}
