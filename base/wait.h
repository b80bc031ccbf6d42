/* Waits that a stop cuts short, with CS_ERROR_STOPPED. `stop` may be NULL. */
#pragma once

#include "base/clock.h"
#include "base/error.h"

static inline gboolean cs_wait_until(gint64 time, GCancellable *stop, GError **error)
{
    if (time > cs_clock_now())
        cs_clock_poll(-1, 0, time, stop);
    return cs_check_not_stopped(stop, error);
}

static inline gboolean cs_wait_for(gint64 duration, GCancellable *stop, GError **error)
{
    return cs_wait_until(cs_clock_now() + duration, stop, error);
}
