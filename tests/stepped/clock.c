/* base/clock.h on the virtual bench's stepped clock, whose socket CALSTATION_CLOCK names. Linked in
 * place of base/clock.c, it lets the unchanged station run a job without waiting. */
#include "base/clock.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static int bench = -1;
static gint64 now;

static void advance(gint64 until)
{
    char text[32] = {0};
    /* The bench cuts the station off by closing the clock. */
    if (dprintf(bench, "advance %" G_GINT64_FORMAT "\n", until) < 0 ||
        read(bench, text, sizeof text - 1) <= 0)
        raise(SIGKILL);
    now = g_ascii_strtoll(text, NULL, 10);
}

static void attach(void)
{
    const char *path = g_getenv("CALSTATION_CLOCK");
    g_assert_nonnull(path);
    g_autofree char *dir = g_path_get_dirname(path);
    g_autofree char *name = g_path_get_basename(path);
    /* The path may be longer than a socket address. */
    int folder = open(dir, O_PATH | O_CLOEXEC);
    struct sockaddr_un address = {AF_UNIX};
    g_snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/%s", folder, name);
    bench = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    g_assert_no_errno(connect(bench, (struct sockaddr *)&address, sizeof address));
    close(folder);
    advance(0);
}

gint64 cs_clock_now(void)
{
    if (bench < 0)
        attach();
    return now;
}

gboolean cs_clock_poll(int fd, short events, gint64 deadline, GCancellable *stop)
{
    struct pollfd watched = {fd, events, 0};
    /* The operator answers in real time, which the bench's clock does not count. */
    while (poll(&watched, 1, fd == STDIN_FILENO ? -1 : 0) <= 0) {
        if (cs_clock_now() >= deadline || g_cancellable_is_cancelled(stop))
            return FALSE;
        advance(deadline);
    }
    return TRUE;
}

/* There is one clock, so the slots take turns. */
void cs_clock_run_together(GThreadFunc work, GPtrArray *items)
{
    for (guint i = 0; i < items->len; i++)
        work(items->pdata[i]);
}
