/* A unit answers no sooner than 5 ms after a request, and a cache need not wait for it. */
#include "station/device/cache.h"

#include "base/wait.h"

/* Every pair has to show it, so chance does not, and a sound link costs one pair. */
#define PAIRS 8
#define LEAST_GAIN CS_MS(4)

gboolean cs_device_fail_cached(const CsDevice *device, GError **error)
{
    return cs_fail(error, CS_ERROR_UNFIT,
                   _("%s answers repeated reads from a cache, so its readings are old. Switch the "
                     "cache off: set the serial server or gateway to transparent mode."),
                   cs_modbus_line_link(device->line)->endpoint);
}

gboolean cs_device_check_uncached(CsDevice *device, GCancellable *stop, GError **error)
{
    if (!cs_modbus_line_link(device->line)->host)
        return TRUE;
    for (guint pair = 0; pair < PAIRS; pair++) {
        /* No job reads there, so the first of the two cannot be in a cache. */
        guint16 first = g_random_int_range(0x1000, 0xF000);
        guint16 words[5 + PAIRS];
        gint64 times[2];
        for (gsize i = 0; i < G_N_ELEMENTS(times); i++) {
            if (!cs_modbus_line_read(device->line, &device->target, first, 5 + pair, words, stop,
                                     NULL))
                return cs_check_not_stopped(stop, error);
            times[i] = device->target.counts.reply_time;
        }
        if (times[1] > MIN(times[0] - LEAST_GAIN, times[0] / 2))
            return TRUE;
    }
    return cs_device_fail_cached(device, error);
}
