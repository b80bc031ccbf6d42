/* An instrument whose answers are the fuzzer's bytes, one line after each query. This file stands
 * in for the port and the clock, so nothing is opened and no timeout is waited for. */
#include "base/wait.h"
#include "fixtures/instruments/meter.h"
#include "fixtures/instruments/source.h"
#include "tests/fuzz/fuzz.h"

static const uint8_t *rest;
static size_t left;
static gint64 now = 1;

gint64 cs_clock_now(void)
{
    return now;
}

gboolean cs_clock_poll(int fd, short events, gint64 deadline, GCancellable *stop)
{
    now = MAX(now, deadline);
    return FALSE;
}

CsPort *cs_port_new(const CsLink *link)
{
    return g_memdup2(&(CsPort){cs_link_copy(link), -1}, sizeof(CsPort));
}

void cs_port_free(CsPort *port)
{
    cs_link_free(port->link);
    g_free(port);
}

gboolean cs_port_open(CsPort *port, CsSerialFormat format, GCancellable *stop, GError **error)
{
    port->fd = 0;
    return TRUE;
}

void cs_port_close(CsPort *port)
{
    port->fd = -1;
}

gboolean cs_port_write(CsPort *port, const void *bytes, gsize size, GError **error)
{
    return TRUE;
}

gssize cs_port_read(CsPort *port, void *bytes, gsize size, gint64 deadline, GCancellable *stop,
                    GError **error)
{
    if (left == 0 || deadline == 0)
        return cs_clock_poll(-1, 0, deadline, NULL);
    const uint8_t *end = memchr(rest, '\n', MIN(left, size));
    gsize count = end ? (gsize)(end - rest) + 1 : MIN(left, size);
    memcpy(bytes, rest, count);
    rest += count;
    left -= count;
    return (gssize)count;
}

static void use(CsInstrument *instrument)
{
    const CsMeterDefinition *meter = instrument->definition->meter;
    const CsSetting setting = {CS_QUANTITY_VOLTAGE, 100, 50};
    double values[2] = {0};
    if (!meter) {
        if (cs_source_apply(instrument, setting, FALSE, NULL, NULL) &&
            cs_source_await(instrument, now, NULL, NULL))
            cs_source_check(instrument, setting, NULL, NULL);
        cs_source_standby(instrument, NULL);
        return;
    }
    const CsMeterRange *range = cs_meter_function_range(meter->dc_voltage, 5);
    if (cs_meter_configure(instrument, (CsMeterSetup){meter->dc_voltage, range}, NULL, NULL,
                           NULL) &&
        cs_meter_read(instrument, 2, values, NULL, NULL) &&
        cs_meter_check_value(instrument, values[1], NULL))
        g_assert(fabs(values[1]) <= range->up_to);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const models[] = {"fluke-5522a", "meatest-m133c", "keysight-34461a"};
    static CsDefinition *definitions[G_N_ELEMENTS(models)];
    for (gsize i = 0; i < G_N_ELEMENTS(models); i++) {
        if (!definitions[i])
            definitions[i] = cs_definition_load(models[i], NULL, NULL, NULL);
        rest = data;
        left = size;
        g_autoptr(CsLink) link = cs_link_parse("/dev/null", NULL);
        g_autoptr(CsTextLine) line = cs_text_line_new(link);
        g_autoptr(CsInstrument) instrument =
            cs_instrument_new(definitions[i], line, 0, (CsPortSettings){0});
        if (cs_instrument_open(instrument, NULL, NULL))
            use(instrument);
    }
    return 0;
}
