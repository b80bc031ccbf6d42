#include "base/clock.h"

#include <poll.h>

gint64 cs_clock_now(void)
{
    return g_get_monotonic_time();
}

gboolean cs_clock_poll(int fd, short events, gint64 deadline, GCancellable *stop)
{
    struct pollfd watched[] = {{fd, events, 0}, {g_cancellable_get_fd(stop), POLLIN, 0}};
    gboolean ready = FALSE;
    do {
        gint64 left = MAX(deadline - cs_clock_now(), 0);
        struct timespec timeout = {left / G_USEC_PER_SEC, left % G_USEC_PER_SEC * 1000};
        ready = ppoll(watched, G_N_ELEMENTS(watched), &timeout, NULL) > 0 && watched[0].revents;
    } while (!ready && cs_clock_now() < deadline && !g_cancellable_is_cancelled(stop));
    if (watched[1].fd >= 0)
        g_cancellable_release_fd(stop);
    return ready;
}

void cs_clock_run_together(GThreadFunc work, GPtrArray *items)
{
    g_autoptr(GPtrArray) threads = g_ptr_array_new();
    for (guint i = 0; i < items->len; i++)
        g_ptr_array_add(threads, g_thread_new("line", work, items->pdata[i]));
    for (guint i = 0; i < threads->len; i++)
        g_thread_join(threads->pdata[i]);
}
