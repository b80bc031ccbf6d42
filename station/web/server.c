/* Connections, limits and who may ask. What is answered is in routes.c. */
#include "station/web/server.h"

#include "base/error.h"
#include "station/web/request.h"

#include <libsoup/soup.h>
#include <sodium.h>

#define DEFAULT_PORT 8750
#define CONNECTION_LIMIT 128
#define REQUEST_SECONDS 10
#define REPLY_SECONDS 300
#define URL_LIMIT 2048
#define HEADER_LIMIT 16384
#define WORKERS 3

typedef struct {
    const CsServerOptions *options;
    gboolean on_loopback;
    SoupServer *soup;
    GThreadPool *workers;
    GHashTable *connections; /* by the client's address and port */
    CsSite site;
} Server;

/* Each serves one request, so one deadline is enough against a slow client. */
typedef struct {
    char *key;
    GSocket *socket;
    gint64 deadline;
} Connection;

static void connection_free(gpointer data)
{
    Connection *connection = data;
    if (!g_socket_is_closed(connection->socket))
        g_socket_shutdown(connection->socket, TRUE, TRUE, NULL);
    g_object_unref(connection->socket);
    g_free(connection->key);
    g_free(connection);
}

static gboolean is_over(gpointer key, gpointer value, gpointer unused)
{
    const Connection *connection = value;
    return g_socket_is_closed(connection->socket) || g_get_monotonic_time() > connection->deadline;
}

static gboolean drop_finished(gpointer server)
{
    g_hash_table_foreach_remove(((Server *)server)->connections, is_over, NULL);
    return G_SOURCE_CONTINUE;
}

static gboolean on_incoming(GSocketService *service, GSocketConnection *client, GObject *unused,
                            Server *server)
{
    g_autoptr(GSocketAddress) local = g_socket_connection_get_local_address(client, NULL);
    g_autoptr(GSocketAddress) remote = g_socket_connection_get_remote_address(client, NULL);
    drop_finished(server);
    if (!local || !remote || g_hash_table_size(server->connections) >= CONNECTION_LIMIT)
        return TRUE;
    GTlsCertificate *certificate = server->options->certificate;
    g_autoptr(GIOStream) stream =
        certificate ? g_tls_server_connection_new(G_IO_STREAM(client), certificate, NULL)
                    : g_object_ref(G_IO_STREAM(client));
    if (!stream)
        return TRUE;
    const Connection connection = {g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(remote)),
                                   g_object_ref(g_socket_connection_get_socket(client)),
                                   g_get_monotonic_time() + REQUEST_SECONDS * G_TIME_SPAN_SECOND};
    g_hash_table_replace(server->connections, connection.key,
                         g_memdup2(&connection, sizeof connection));
    soup_server_accept_iostream(server->soup, stream, local, remote, NULL);
    return TRUE;
}

static void send_reply(SoupServerMessage *message, const CsReply *reply)
{
    const char *const always[][2] = {
        {"Connection", "close"},
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "no-referrer"},
        {"Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; form-action "
                                    "'self'; frame-ancestors 'none'"},
        {"Content-Type", reply->type},
        {"Location", reply->location},
        {"Calstation-Warning", reply->partial ? "The plant could not be reached" : NULL},
        {"Allow", reply->status == SOUP_STATUS_METHOD_NOT_ALLOWED ? "GET, HEAD" : NULL},
        {"WWW-Authenticate",
         reply->status == SOUP_STATUS_UNAUTHORIZED ? "Basic realm=\"calstation\"" : NULL},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(always); i++) {
        if (always[i][1])
            soup_message_headers_replace(soup_server_message_get_response_headers(message),
                                         always[i][0], always[i][1]);
    }
    soup_server_message_set_status(message, reply->status, NULL);
    if (reply->body && g_bytes_get_size(reply->body) > 0)
        soup_message_body_append_bytes(soup_server_message_get_response_body(message), reply->body);
}

/* A page elsewhere can make a browser ask loopback under a name of its own. */
static gboolean is_own_host(const char *host)
{
    g_autoptr(GSocketConnectable) address = host ? g_network_address_parse(host, 1, NULL) : NULL;
    const char *name = address ? g_network_address_get_hostname(G_NETWORK_ADDRESS(address)) : "";
    g_autoptr(GInetAddress) number = g_inet_address_new_from_string(name);
    return number ? g_inet_address_get_is_loopback(number)
                  : g_ascii_strcasecmp(name, "localhost") == 0;
}

/* A browser gives it as the password, with any name. */
static gboolean has_token(const char *header, const char *token)
{
    g_autofree char *given = NULL;
    gsize size = 0;
    if (header && g_ascii_strncasecmp(header, "Bearer ", strlen("Bearer ")) == 0) {
        given = g_strdup(header + strlen("Bearer "));
    } else if (header && g_ascii_strncasecmp(header, "Basic ", strlen("Basic ")) == 0) {
        g_autofree char *pair = (char *)g_base64_decode(header + strlen("Basic "), &size);
        const char *colon = size ? memchr(pair, ':', size) : NULL;
        given = colon ? g_strndup(colon + 1, size - (colon + 1 - pair)) : NULL;
    }
    return given && strlen(given) == strlen(token) &&
           sodium_memcmp(given, token, strlen(token)) == 0;
}

static void count_header(const char *name, const char *value, gpointer size)
{
    *(gsize *)size += strlen(name) + strlen(value);
}

static guint screen(const Server *server, SoupServerMessage *message)
{
    SoupMessageHeaders *headers = soup_server_message_get_request_headers(message);
    g_autofree char *url = g_uri_to_string(soup_server_message_get_uri(message));
    const char *method = soup_server_message_get_method(message);
    const char *token = server->options->token;
    gsize header_size = 0;
    soup_message_headers_foreach(headers, count_header, &header_size);
    if (strlen(url) > URL_LIMIT)
        return SOUP_STATUS_REQUEST_URI_TOO_LONG;
    if (header_size > HEADER_LIMIT)
        return 431;
    if (server->on_loopback && !is_own_host(soup_message_headers_get_one(headers, "Host")))
        return SOUP_STATUS_FORBIDDEN;
    if (token && !has_token(soup_message_headers_get_one(headers, "Authorization"), token))
        return SOUP_STATUS_UNAUTHORIZED;
    if (method != SOUP_METHOD_GET && method != SOUP_METHOD_HEAD)
        return SOUP_STATUS_METHOD_NOT_ALLOWED;
    gboolean has_body = soup_message_headers_get_content_length(headers) > 0 ||
                        soup_message_headers_get_one(headers, "Transfer-Encoding");
    return has_body ? SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE : SOUP_STATUS_OK;
}

static void on_headers(SoupServer *soup, SoupServerMessage *message, const char *path,
                       GHashTable *query, gpointer server)
{
    guint status = screen(server, message);
    SoupMessageHeaders *headers = soup_server_message_get_request_headers(message);
    if (status == SOUP_STATUS_OK)
        return;
    /* No body is waited for, or kept. */
    soup_message_headers_remove(headers, "Transfer-Encoding");
    soup_message_headers_set_content_length(headers, 0);
    soup_message_body_set_accumulate(soup_server_message_get_request_body(message), FALSE);
    g_auto(CsReply) reply = {0};
    cs_reply_error(&reply, status,
                   status == 431 ? "Request Header Fields Too Large"
                                 : soup_status_get_phrase(status));
    send_reply(message, &reply);
}

typedef struct {
    SoupServerMessage *message;
    gboolean gone; /* the client has left */
    char *path;
    GHashTable *query;
    CsReply reply;
} Job;

static void on_gone(SoupServerMessage *message, Job *job)
{
    job->gone = TRUE;
}

static gboolean deliver(gpointer data)
{
    Job *job = data;
    g_signal_handlers_disconnect_by_data(job->message, job);
    if (!job->gone) {
        send_reply(job->message, &job->reply);
        soup_server_message_unpause(job->message);
    }
    cs_reply_clear(&job->reply);
    g_object_unref(job->message);
    g_hash_table_unref(job->query);
    g_free(job->path);
    g_free(job);
    return G_SOURCE_REMOVE;
}

static void work(gpointer data, gpointer server)
{
    Job *job = data;
    cs_site_answer(&((Server *)server)->site, job->path, job->query, &job->reply);
    g_idle_add(deliver, job);
}

static void on_request(SoupServer *soup, SoupServerMessage *message, const char *path,
                       GHashTable *query, gpointer data)
{
    Server *server = data;
    g_autofree char *key = g_socket_connectable_to_string(
        G_SOCKET_CONNECTABLE(soup_server_message_get_remote_address(message)));
    Connection *connection = g_hash_table_lookup(server->connections, key);
    if (connection)
        connection->deadline = g_get_monotonic_time() + REPLY_SECONDS * G_TIME_SPAN_SECOND;
    const Job job = {g_object_ref(message), FALSE, g_strdup(path),
                     query ? g_hash_table_ref(query) : g_hash_table_new(g_str_hash, g_str_equal)};
    Job *queued = g_memdup2(&job, sizeof job);
    g_signal_connect(message, "finished", G_CALLBACK(on_gone), queued);
    g_signal_connect(message, "disconnected", G_CALLBACK(on_gone), queued);
    soup_server_message_pause(message);
    g_thread_pool_push(server->workers, queued, NULL);
}

/* Only a number or "localhost": whether a name is loopback could change. */
static GSocketAddress *parse_address(const char *text, GError **error)
{
    gboolean any_port = g_str_has_suffix(text, ":0");
    g_autofree char *bare = g_strndup(text, strlen(text) - (any_port ? 2 : 0));
    g_autoptr(GSocketConnectable) parsed =
        g_network_address_parse(bare, any_port ? 0 : DEFAULT_PORT, NULL);
    const char *host = parsed ? g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed)) : "";
    g_autoptr(GInetAddress) number =
        g_inet_address_new_from_string(g_str_equal(host, "localhost") ? "127.0.0.1" : host);
    if (number)
        return g_inet_socket_address_new(number,
                                         g_network_address_get_port(G_NETWORK_ADDRESS(parsed)));
    cs_fail(error, CS_ERROR_INPUT,
            _("--listen needs an address and a port, such as 127.0.0.1:8750."));
    return NULL;
}

static gboolean listen_at(Server *server, GSocketService *service, GError **error)
{
    const CsServerOptions *options = server->options;
    g_autoptr(GSocketAddress) address = parse_address(options->listen, error);
    g_autoptr(GSocketAddress) bound = NULL;
    g_autoptr(GError) failure = NULL;
    if (!address)
        return FALSE;
    server->on_loopback = g_inet_address_get_is_loopback(
        g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(address)));
    if (!server->on_loopback && !options->token)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Other computers could reach %s, so it needs a token. Give --token-file."),
                       options->listen);
    g_socket_listener_set_backlog(G_SOCKET_LISTENER(service), CONNECTION_LIMIT);
    if (!g_socket_listener_add_address(G_SOCKET_LISTENER(service), address, G_SOCKET_TYPE_STREAM,
                                       G_SOCKET_PROTOCOL_TCP, NULL, &bound, &failure))
        return cs_fail(error, CS_ERROR_INPUT, _("%s. Choose another address with --listen."),
                       failure->message);
    g_autofree char *place = g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(bound));
    g_autofree char *url =
        g_strconcat(options->certificate ? "https://" : "http://", place, "/", NULL);
    options->listening(url);
    return TRUE;
}

static void wake_up(void)
{
    g_main_context_wakeup(NULL);
}

gboolean cs_server_run(const CsServerOptions *options, GCancellable *stop, GError **error)
{
    g_autoptr(SoupServer) soup = soup_server_new("raw-paths", TRUE, NULL);
    g_autoptr(GSocketService) service = g_socket_service_new();
    g_autoptr(GHashTable) connections =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, connection_free);
    Server server = {options, FALSE, soup, NULL, connections, {options->data_dir}};
    if (!listen_at(&server, service, error))
        return FALSE;
    server.workers = g_thread_pool_new(work, &server, WORKERS, FALSE, NULL);
    soup_server_add_early_handler(soup, NULL, on_headers, &server, NULL);
    soup_server_add_handler(soup, NULL, on_request, &server, NULL);
    g_signal_connect(service, "incoming", G_CALLBACK(on_incoming), &server);
    guint timer = g_timeout_add(500, drop_finished, &server);
    gulong waker = g_cancellable_connect(stop, wake_up, NULL, NULL);
    while (!g_cancellable_is_cancelled(stop))
        g_main_context_iteration(NULL, TRUE);
    g_cancellable_disconnect(stop, waker);
    g_source_remove(timer);
    g_socket_service_stop(service);
    g_thread_pool_free(server.workers, TRUE, TRUE);
    cs_site_clear(&server.site);
    return TRUE;
}
