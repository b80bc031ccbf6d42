#include "station/profile/order.h"

#include "base/error.h"
#include "base/number.h"

#define SPAN_CUSTOM 0xFU
#define LIMIT_SWITCH_INVERT 0x8000U

/* The first three lists are in the order of the unit's own codes. */
static const char *const range_names[] = {"1A", "5A", NULL};
static const char *const input_span_names[] = {"0-100%", "0-120%", NULL};
static const char *const output_span_names[] = {"0-5mA", "0-20mA", "4-20mA", "0-10V", NULL};
static const char *const limit_switch_names[] = {"off", "above", "below", NULL};

enum {
    OUTPUT_SPAN_10V = 3
};
enum {
    SWITCH_OFF,
    SWITCH_ABOVE,
    SWITCH_BELOW
};

static const CsField span_fields[] = {
    {CS_FIELD(NUMBER, CsSpan, low), .required = TRUE, .max = 200},
    {CS_FIELD(NUMBER, CsSpan, high), .required = TRUE, .max = 200},
    {0},
};
static const CsShape span_shape = {sizeof(CsSpan), span_fields};

#define CHOICE(member, names)                                                                      \
    CS_FIELD(CHOICE, CsOrderSettings, member), .choices = (names), .fallback = -1

static const CsField settings_fields[] = {
    {CS_FIELD(INTEGER, CsOrderSettings, address), .min = 1, .max = CS_HIGHEST_ADDRESS},
    {CS_FIELD(INTEGER, CsOrderSettings, baud), .min = 9600, .max = 115200},
    {CHOICE(parity, cs_parity_names)},
    {CS_FIELD(NUMBER, CsOrderSettings, ratio), .min = 1e-3, .max = 1e9, .fallback = NAN},
    {CHOICE(range, range_names)},
    {CHOICE(input_span, input_span_names)},
    {CHOICE(output_span, output_span_names)},
    {CS_FIELD(OBJECT, CsOrderSettings, custom_input), .shape = &span_shape},
    {CS_FIELD(OBJECT, CsOrderSettings, custom_output), .shape = &span_shape},
    {CS_FIELD(OBJECT, CsOrderSettings, saturation), .shape = &span_shape},
    {CHOICE(limit_switch, limit_switch_names)},
    {CS_FIELD(NUMBER, CsOrderSettings, threshold_percent), .max = 200, .fallback = NAN},
    {CS_FIELD(NUMBER, CsOrderSettings, hysteresis_percent), .max = 10, .fallback = NAN},
    {0},
};
const CsShape cs_order_settings_shape = {sizeof(CsOrderSettings), settings_fields};

static const CsField order_fields[] = {
    {CS_FIELD(TEXT, CsOrder, number), .required = TRUE, .max = 200},
    {CS_FIELD(TEXT, CsOrder, customer), .max = 200},
    {CS_FIELD(TEXT, CsOrder, customer_address), .max = 400},
    {CS_FIELD(TEXT, CsOrder, profile), .max = 1000},
    {CS_FIELD(INTEGER, CsOrder, quantity), .min = 1, .max = CS_ORDER_MAX_QUANTITY},
    {CS_FIELD(TEXTS, CsOrder, serials), .max = CS_SERIAL_MAX_LENGTH},
    {CS_FIELD(OBJECT, CsOrder, settings), .shape = &cs_order_settings_shape},
    {0},
};
const CsShape cs_order_shape = {sizeof(CsOrder), order_fields};

CsOrder *cs_order_load(const char *path, GError **error)
{
    return cs_shape_load(&cs_order_shape, path, CS_ORDER_FORMAT, error);
}

void cs_order_free(CsOrder *order)
{
    cs_shape_free(&cs_order_shape, order);
}

static gboolean check_span(const CsSpan *span, const char *key, double width, double highest,
                           GError **error)
{
    /* The unit compares in single precision. */
    return !span ||
           ((float)span->low + (float)width <= (float)span->high && span->high <= highest) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("\"%s\" must end at least %s above its start, and at most at %s."), key,
                   cs_number(width).text, cs_number(highest).text);
}

static gboolean check_characteristic(const CsOrderSettings *settings, const CsProfile *profile,
                                     GError **error)
{
    gboolean voltage = profile->output->quantity == CS_QUANTITY_VOLTAGE;
    if (settings->output_span >= 0 && (settings->output_span == OUTPUT_SPAN_10V) != voltage)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"output_span\" is %s, which the output of profile %s cannot give."),
                       output_span_names[settings->output_span], profile->name);
    if ((settings->custom_input && settings->input_span >= 0) ||
        (settings->custom_output && settings->output_span >= 0))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("a span is given both by name and as a custom one. Keep one."));
    if (settings->saturation && !settings->custom_output)
        return cs_fail(error, CS_ERROR_INPUT, _("\"saturation\" needs \"custom_output\"."));
    return check_span(settings->custom_input, "custom_input", 0.1, 199.999, error) &&
           check_span(settings->custom_output, "custom_output", 1, voltage ? 12 : 24, error) &&
           check_span(settings->saturation, "saturation", 1, voltage ? 12 : 24, error);
}

static gboolean check_settings(const CsOrderSettings *settings, const CsProfile *profile,
                               GError **error)
{
    if (profile->module)
        return cs_fail(error, CS_ERROR_INPUT, _("a module has no settings. Remove \"settings\"."));
    const int *baud = cs_baud_rates;
    while (*baud && *baud != settings->baud)
        baud++;
    if (*baud != settings->baud)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"baud\" is %d, but must be 9600, 19200, 28800, 38400, 57600 or 115200."),
                       settings->baud);
    if (settings->range >= 0 && profile->input->code != CS_INPUT_DUAL_CURRENT)
        return cs_fail(error, CS_ERROR_INPUT, _("only a 1 A/5 A unit has a \"range\". Remove it."));
    if (settings->limit_switch > SWITCH_OFF && isnan(settings->threshold_percent))
        return cs_fail(error, CS_ERROR_INPUT, _("\"limit_switch\" needs \"threshold_percent\"."));
    return check_characteristic(settings, profile, error);
}

static gboolean check_serials(const GPtrArray *serials, GError **error)
{
    if (serials->len > CS_ORDER_MAX_SERIALS)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"serials\" has more than %d entries. Split the order."),
                       CS_ORDER_MAX_SERIALS);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint i = 0; i < serials->len; i++) {
        if (!cs_serial_check_new(serials->pdata[i], error))
            return FALSE;
        if (!g_hash_table_add(seen, g_ascii_strdown(serials->pdata[i], -1)))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("The serial number %s is given twice, or differs from another only in "
                             "case. Each unit needs its own."),
                           (const char *)serials->pdata[i]);
    }
    return TRUE;
}

gboolean cs_order_check(const CsOrder *order, const CsProfile *profile, GError **error)
{
    if (check_serials(order->serials, error) &&
        (!order->settings || check_settings(order->settings, profile, error)))
        return TRUE;
    g_prefix_error(error, _("Order %s: "), order->number);
    return FALSE;
}

static void apply_line(const CsOrderSettings *settings, CsState *state)
{
    CsLineSettings line;
    if (!cs_state_line_settings(state, &line))
        line = CS_DEFAULT_LINE_SETTINGS;
    if (settings->address)
        line.address = settings->address;
    if (settings->baud)
        line.format.baud = settings->baud;
    if (settings->parity >= 0)
        line.format = (CsSerialFormat){line.format.baud, settings->parity, 1};
    CsState changed = *state;
    cs_state_set_line_settings(&changed, line);
    cs_state_copy(state, &changed,
                  (settings->address || settings->baud ? CS_SET(CS_REG_LINE) : 0) |
                      (settings->parity >= 0 ? CS_SET(CS_REG_UART_FORMAT) : 0));
}

static void set_span(CsState *state, CsRegister low, const CsSpan *span)
{
    if (!span)
        return;
    cs_state_set_float(state, low, span->low);
    cs_state_set_float(state, low + 1, span->high);
}

static void set_nibble(guint32 *word, int shift, guint32 value)
{
    *word = (*word & ~(0xFU << shift)) | value << shift;
}

static void apply_characteristic(const CsOrderSettings *settings, const CsRegisterMap *map,
                                 CsState *state)
{
    guint32 *word = &state->raw[CS_REG_CHARACTERISTIC];
    int input = settings->custom_input ? (int)SPAN_CUSTOM : settings->input_span;
    int output = settings->custom_output ? (int)SPAN_CUSTOM : settings->output_span;
    if (input < 0 && output < 0)
        return;
    set_nibble(word, 12, map->source_rms);
    if (output >= 0)
        set_nibble(word, 8, output);
    if (input >= 0)
        set_nibble(word, 4, input);
    set_span(state, CS_REG_RMS_LOW, settings->custom_input);
    set_span(state, CS_REG_OUT_LOW, settings->custom_output);
    set_span(state, CS_REG_SATURATION_LOW,
             settings->saturation ? settings->saturation : settings->custom_output);
    state->raw[CS_REG_OUTPUT_SOURCE] = map->source_characteristic;
}

static void apply_limit_switch(const CsOrderSettings *settings, const CsRegisterMap *map,
                               CsState *state)
{
    int mode = settings->limit_switch;
    if (!isnan(settings->hysteresis_percent))
        cs_state_set_float(state, CS_REG_HYSTERESIS, settings->hysteresis_percent);
    if (!isnan(settings->threshold_percent)) {
        cs_state_set_float(state, CS_REG_THRESHOLD, settings->threshold_percent);
        mode = mode < 0 ? SWITCH_ABOVE : mode;
    }
    if (mode < 0)
        return;
    state->raw[CS_REG_LIMIT_SWITCH] = (mode == SWITCH_OFF ? map->source_none : map->source_rms) |
                                      (mode == SWITCH_BELOW ? LIMIT_SWITCH_INVERT : 0);
    state->raw[CS_REG_DIGITAL_SOURCE] = mode == SWITCH_OFF ? map->source_none : map->source_limiter;
}

void cs_order_apply(const CsOrderSettings *settings, const CsRegisterMap *map, CsState *state)
{
    apply_line(settings, state);
    if (!isnan(settings->ratio))
        cs_state_set_float(state, CS_REG_RATIO, settings->ratio);
    if (settings->range >= 0)
        state->raw[CS_REG_RANGE] = settings->range;
    apply_characteristic(settings, map, state);
    apply_limit_switch(settings, map, state);
}
