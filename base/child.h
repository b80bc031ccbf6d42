/* Running somebody else's program, without a shell. */
#pragma once

#include <gio/gio.h>

#define CS_CHILD_OUTPUT_LIMIT 65536

/* Gives it `input`, and returns what it printed if it ends with status 0. It is killed, with all
 * that it has started, at the time limit or a stop. Failures are CS_ERROR_STEP or CS_ERROR_STOPPED.
 */
char *cs_child_run(const char *const *arguments, const char *input, double limit_s,
                   GCancellable *stop, GError **error);
