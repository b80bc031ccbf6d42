#include "station/device/state.h"

#include "base/error.h"
#include "base/pattern.h"
#include "base/text.h"

#include <string.h>

#define BAUD_STEP 9600

enum {
    FORMAT_8N1 = 0,
    FORMAT_TWO_STOP_BITS = 1,
    FORMAT_EVEN = 2,
    FORMAT_ODD = 4
};

const int cs_baud_rates[] = {38400, 9600, 19200, 115200, 57600, 28800, 0};

gboolean cs_line_settings_equal(CsLineSettings a, CsLineSettings b)
{
    return a.address == b.address && a.format.baud == b.format.baud &&
           a.format.parity == b.format.parity;
}

char *cs_line_settings_describe(CsLineSettings settings, const CsState *state)
{
    /* A search sends two stop bits to every unit, so only the unit can say what it is set to. */
    CsLineSettings own;
    if (cs_state_line_settings(state, &own) && cs_line_settings_equal(own, settings))
        settings = own;
    return g_strdup_printf(_("address %d, %d baud, 8%c%d"), settings.address, settings.format.baud,
                           "NEO"[settings.format.parity], settings.format.stop_bits);
}

void cs_state_encode(const CsRegisterMap *map, const CsState *state, CsRegister reg, guint16 *words)
{
    for (guint i = 0; i < cs_register_words(map, reg); i++)
        words[i] = reg == CS_REG_SERIAL ? state->serial[i] : (guint16)(state->raw[reg] >> (16 * i));
}

void cs_state_decode(const CsRegisterMap *map, CsState *state, CsRegister reg, const guint16 *words)
{
    if (reg == CS_REG_SERIAL)
        memcpy(state->serial, words, sizeof state->serial);
    else
        state->raw[reg] =
            words[0] | (cs_register_words(map, reg) == 2 ? (guint32)words[1] << 16 : 0);
}

double cs_state_float(const CsState *state, CsRegister reg)
{
    float value = 0;
    memcpy(&value, &state->raw[reg], sizeof value);
    return value;
}

void cs_state_set_float(CsState *state, CsRegister reg, double value)
{
    float single = (float)value;
    memcpy(&state->raw[reg], &single, sizeof single);
}

CsSerialText cs_state_raw_serial(const CsState *state)
{
    CsSerialText serial = {0};
    for (guint i = 0; i < CS_SERIAL_MAX_LENGTH; i++) {
        char letter = (char)(state->serial[i / 2] >> (i % 2 * 8));
        if (!letter)
            break;
        serial.text[i] = g_ascii_isprint(letter) ? letter : '?';
    }
    return serial;
}

CsSerialText cs_state_serial(const CsState *state)
{
    return cs_state_has_fault(state, CS_FAULT_NAMEPLATE) ? (CsSerialText){0}
                                                         : cs_state_raw_serial(state);
}

guint32 cs_state_hardware_type(const CsState *state)
{
    return cs_state_has_fault(state, CS_FAULT_NAMEPLATE) ? 0 : state->raw[CS_REG_HARDWARE_TYPE];
}

void cs_state_set_serial(CsState *state, const char *serial)
{
    memset(state->serial, 0, sizeof state->serial);
    for (guint i = 0; serial[i] && i < CS_SERIAL_MAX_LENGTH; i++)
        state->serial[i / 2] |= (guchar)serial[i] << (i % 2 * 8);
}

gboolean cs_serial_number_check(const char *serial, GError **error)
{
    g_autofree char *shown = cs_text_printable(serial);
    g_autofree char *what = g_strdup_printf(_("The serial number \"%s\""), shown);
    if (!cs_text_check_line(serial, CS_SERIAL_MAX_LENGTH, what, error))
        return FALSE;
    if (!g_str_is_ascii(serial))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s has a character that the unit cannot hold. Use unaccented letters, "
                         "digits and punctuation."),
                       what);
    return (serial[0] != ' ' && !g_str_has_suffix(serial, " ")) ||
           cs_fail(error, CS_ERROR_INPUT, _("%s begins or ends with a space. Remove it."), what);
}

gboolean cs_state_same_format(const CsState *a, const CsState *b)
{
    return a->raw[CS_REG_LINE] >> 8 == b->raw[CS_REG_LINE] >> 8 &&
           a->raw[CS_REG_UART_FORMAT] == b->raw[CS_REG_UART_FORMAT];
}

double cs_state_ratio(const CsState *state)
{
    double ratio = cs_state_float(state, CS_REG_RATIO);
    return ratio >= (double)1e-3F && ratio <= 1e9 ? ratio : 1;
}

gboolean cs_state_line_settings(const CsState *state, CsLineSettings *settings)
{
    guint32 format = state->raw[CS_REG_UART_FORMAT];
    *settings = (CsLineSettings){
        .address = cs_state_address(state),
        .format = {(int)(state->raw[CS_REG_LINE] >> 8) * BAUD_STEP, CS_PARITY_NONE, 1},
    };
    if (format == FORMAT_EVEN || format == FORMAT_ODD)
        settings->format.parity = format == FORMAT_EVEN ? CS_PARITY_EVEN : CS_PARITY_ODD;
    else if (format != FORMAT_8N1)
        settings->format.stop_bits = 2; /* which also fills the ninth bit of the 9-bit format */
    for (const int *baud = cs_baud_rates; *baud; baud++) {
        if (*baud == settings->format.baud)
            return settings->address >= 1 && settings->address <= CS_HIGHEST_ADDRESS;
    }
    return FALSE;
}

void cs_state_set_line_settings(CsState *state, CsLineSettings settings)
{
    static const guint32 formats[] = {FORMAT_8N1, FORMAT_EVEN, FORMAT_ODD};
    CsSerialFormat format = settings.format;
    state->raw[CS_REG_LINE] = (guint32)(format.baud / BAUD_STEP) << 8 | (guint32)settings.address;
    state->raw[CS_REG_UART_FORMAT] = format.parity == CS_PARITY_NONE && format.stop_bits == 2
                                         ? FORMAT_TWO_STOP_BITS
                                         : formats[format.parity];
}

CsRegisterSet cs_state_compare(const CsState *a, const CsState *b, CsRegisterSet set)
{
    CsRegisterSet different = 0;
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (a->raw[reg] != b->raw[reg])
            different |= CS_SET(reg);
    }
    if (!g_str_equal(cs_state_raw_serial(a).text, cs_state_raw_serial(b).text))
        different |= CS_SET(CS_REG_SERIAL);
    return different & set;
}

void cs_state_copy(CsState *to, const CsState *from, CsRegisterSet set)
{
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (set & CS_SET(reg))
            to->raw[reg] = from->raw[reg];
    }
    if (set & CS_SET(CS_REG_SERIAL))
        memmove(to->serial, from->serial, sizeof to->serial);
}

json_object *cs_state_to_json(const CsState *state)
{
    json_object *json = json_object_new_object();
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (!(CS_SET_ALL & CS_SET(reg)))
            continue;
        g_autofree char *text =
            reg == CS_REG_SERIAL
                ? g_strdup(cs_state_raw_serial(state).text)
                : g_strdup_printf("0x%0*X", cs_register_info(reg)->type == CS_TYPE_WORD ? 4 : 8,
                                  state->raw[reg]);
        json_object_object_add(json, cs_register_info(reg)->name, cs_json_text(text));
    }
    return json;
}

CsState cs_state_from_json(json_object *json)
{
    CsState state = {0};
    for (CsRegister reg = 0; json_object_is_type(json, json_type_object) && reg < CS_REG_COUNT;
         reg++) {
        const char *text =
            json_object_get_string(json_object_object_get(json, cs_register_info(reg)->name));
        if (text && reg == CS_REG_SERIAL)
            cs_state_set_serial(&state, text);
        else if (text)
            state.raw[reg] = (guint32)g_ascii_strtoull(text, NULL, 16);
    }
    return state;
}

gboolean cs_serial_is_placeholder(const char *text)
{
    return cs_pattern_matches(
        "^(n[/. ]?[ad]\\.?|n\\.? ?v\\.?|k\\.? ?a\\.?|t\\.?b\\.?[acd]\\.?|to "
        "?do|none|null|nil|nan|false|undefined|unknown|"
        "not (applicable|available|assigned|set)|no "
        "(serial|sn)|auto(matic)?|pending|later|empty|blank|keine?|ohne|nincs|"
        "x+|0|[-–—_.?*\\/ "
        "]+|#(n/a|nv|ref!|value!|name\\?|null!|num!|div/"
        "0!)|[(<[](none|empty|blank|auto|new|serial)[]>)])$",
        G_REGEX_CASELESS, text);
}

gboolean cs_serial_check_new(const char *serial, GError **error)
{
    if (!cs_serial_number_check(serial, error))
        return FALSE;
    if (cs_serial_is_placeholder(serial))
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("\"%s\" is a placeholder, and no serial number. Give the real one, or none."),
            serial);
    if (cs_pattern_matches("^\\][A-Za-z][0-9A-Za-z]", 0, serial))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" begins with a scanner's symbology identifier. Switch the AIM "
                         "prefix off in the scanner."),
                       serial);
    if (serial[0] == '\'' || g_str_has_prefix(serial, "=\""))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" begins with a spreadsheet's mark for text. Leave that out."),
                       serial);
    return !cs_pattern_matches("[[:alnum:]](\\.\\.+| - | to )[[:alnum:]]", 0, serial) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("\"%s\" looks like a range. Give each item its own serial number."), serial);
}
