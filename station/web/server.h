/* `calstation serve`: the records over HTTP, read-only. docs/web.md has the routes and the limits.
 */
#pragma once

#include <gio/gio.h>

typedef struct {
    const char *data_dir;
    const char *listen;           /* HOST:PORT */
    const char *token;            /* may be NULL on loopback */
    GTlsCertificate *certificate; /* may be NULL */
    void (*listening)(const char *url);
} CsServerOptions;

/* Serves until `stop` is cancelled. */
gboolean cs_server_run(const CsServerOptions *options, GCancellable *stop, GError **error);
