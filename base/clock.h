/* All waiting goes through these three functions, so that the tests can link a stepped clock in
 * place of clock.c and run the same station code without waiting. Times are microseconds. */
#pragma once

#include <gio/gio.h>

#define CS_MS(milliseconds) ((gint64)(1000 * (gint64)(milliseconds)))
#define CS_SECONDS(seconds) ((gint64)(1e6 * (seconds)))

gint64 cs_clock_now(void);

/* TRUE as soon as `fd` has one of the poll() `events` or an error; FALSE at `deadline` or once
 * `stop` is cancelled. `fd` may be -1 and `stop` NULL. */
gboolean cs_clock_poll(int fd, short events, gint64 deadline, GCancellable *stop);

/* Calls `work` on every item, each in its own thread, and returns when all are done. */
void cs_clock_run_together(GThreadFunc work, GPtrArray *items);
