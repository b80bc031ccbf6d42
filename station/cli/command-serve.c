#include "station/cli/cli.h"

#include "base/text.h"
#include "station/web/server.h"

#include <sys/resource.h>

#define SHORTEST_TOKEN 16

static void announce(const char *url)
{
    cs_cli_print(_("Serving %s\n"), url);
}

static gboolean read_token(const char *path, char **token, GError **error)
{
    if (!path)
        return TRUE;
    if (!(*token = cs_text_read_file(path, error)))
        return FALSE;
    return strlen(g_strstrip(*token)) >= SHORTEST_TOKEN ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s: a token needs at least %d characters. Make one with \"openssl rand -hex "
                     "20\"."),
                   path, SHORTEST_TOKEN);
}

static gboolean read_certificate(const char *path, const char *key, GTlsCertificate **certificate,
                                 GError **error)
{
    g_autoptr(GError) failure = NULL;
    return !(path || key) ||
           (*certificate =
                g_tls_certificate_new_from_files(path ? path : key, key ? key : path, &failure)) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s: %s. Give a certificate and its key as PEM files; TLS also needs "
                     "glib-networking."),
                   path ? path : key, failure->message);
}

int cs_command_serve(const char *name, GStrv arguments)
{
    /* A job on the same computer comes first. Threads inherit this, so it is set before any. */
    setpriority(PRIO_PROCESS, 0, 19);
    GCancellable *stop = cs_cli_stop_on_signals();
    g_autofree char *listen = NULL;
    g_autofree char *token_file = NULL;
    g_autofree char *certificate_file = NULL;
    g_autofree char *key_file = NULL;
    const GOptionEntry entries[] = {
        {"listen", 0, 0, G_OPTION_ARG_FILENAME, &listen, _("The address (default 127.0.0.1:8750)"),
         "HOST:PORT"},
        {"token-file", 0, 0, G_OPTION_ARG_FILENAME, &token_file,
         _("What a client has to give; needed beyond loopback"), "FILE"},
        {"tls-certificate", 0, 0, G_OPTION_ARG_FILENAME, &certificate_file,
         _("Serve HTTPS with this PEM certificate"), "FILE"},
        {"tls-key", 0, 0, G_OPTION_ARG_FILENAME, &key_file,
         _("Its key, unless that is in the same file"), "FILE"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autofree char *token = NULL;
    g_autoptr(GTlsCertificate) certificate = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ, entries}, arguments, &error);
    if (!cli ||
        (!cli->station->settings->plant && !cs_station_check_exists(cli->station, &error)) ||
        !read_token(token_file, &token, &error) ||
        !read_certificate(certificate_file, key_file, &certificate, &error))
        return cs_cli_fail(error);
    /* Each request opens the folder for itself. */
    g_clear_pointer(&cli->station->database, cs_database_free);
    const CsServerOptions options = {cli->station->data_dir, listen ? listen : "127.0.0.1", token,
                                     certificate, announce};
    return cs_server_run(&options, stop, &error) ? 0 : cs_cli_fail(error);
}
