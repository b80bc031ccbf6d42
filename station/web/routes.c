#include "station/web/request.h"

#include "base/error.h"
#include "station/plant/mirror.h"

#define API "/api/v1/"

void cs_site_clear(CsSite *site)
{
    cs_database_free(site->mirror);
    g_clear_pointer(&site->report, cs_report_free);
    g_free(site->report_key);
}

void cs_reply_clear(CsReply *reply)
{
    g_clear_pointer(&reply->body, g_bytes_unref);
    g_clear_pointer(&reply->location, g_free);
}

gboolean cs_reply_json(CsReply *reply, json_object *json)
{
    g_autoptr(json_object) taken = json;
    char *text = json ? g_strconcat(cs_json_line(taken), "\n", NULL) : NULL;
    reply->type = "application/json";
    reply->body = text ? g_bytes_new_take(text, strlen(text)) : NULL;
    return text != NULL;
}

void cs_reply_error(CsReply *reply, guint status, const char *text)
{
    json_object *json = json_object_new_object();
    json_object_object_add(json, "error", cs_json_text(text));
    reply->status = status;
    cs_reply_json(reply, json);
}

const char *cs_request_value(const CsRequest *request, const char *name)
{
    const char *value = g_hash_table_lookup(request->query, name);
    return value && *value ? value : NULL;
}

CsFilter cs_request_filter(const CsRequest *request)
{
    return (CsFilter){cs_request_value(request, "serial"),   cs_request_value(request, "from"),
                      cs_request_value(request, "to"),       cs_request_value(request, "profile"),
                      cs_request_value(request, "operator"), cs_request_value(request, "verdict")};
}

gboolean cs_request_not_found(CsRequest *request, GError **error)
{
    request->reply->status = 404;
    return cs_fail(error, CS_ERROR_INPUT,
                   _("Nothing is known by that name. Check it, or search for how it begins."));
}

CsDatabase *cs_request_all_records(CsRequest *request, GError **error)
{
    CsSite *site = request->site;
    if (request->view->plant && !site->mirror && !(site->mirror = cs_mirror_new(error)))
        return NULL;
    return cs_view_fill(request->view, site->mirror, NULL) ? site->mirror
                                                           : request->view->own->database;
}

const CsReport *cs_request_report(CsRequest *request, GError **error)
{
    CsSite *site = request->site;
    CsFilter filter = cs_request_filter(request);
    gboolean simulated = g_strcmp0(cs_request_value(request, "simulated"), "1") == 0;
    CsDatabase *database = cs_request_all_records(request, error);
    g_autofree char *key = NULL;
    if (!database ||
        !cs_database_get(database,
                         "SELECT json_array((SELECT digest FROM ledger ORDER BY entry DESC LIMIT "
                         "1), ?, ?, ?, ?, ?, ?, ?, ?)",
                         CS_VALUES(cs_database_path(database), filter.serial, filter.from,
                                   filter.to, filter.profile, filter.operator_name, filter.verdict,
                                   simulated ? "simulated" : NULL),
                         &key, error))
        return NULL;
    if (!site->report || g_strcmp0(key, site->report_key) != 0) {
        g_clear_pointer(&site->report, cs_report_free);
        g_free(site->report_key);
        site->report_key = g_steal_pointer(&key);
        site->report = cs_report_make(database, &filter, simulated, NULL, error);
    }
    return site->report;
}

/* A path that ends in "/" takes the rest as its operand, and sees the plant's records of that. */
static const struct {
    const char *path;
    CsHandler *handler;
} routes[] = {
    {API "units/", cs_api_unit},
    {API "records", cs_api_records},
    {API "documents/", cs_api_document},
    {API "orders", cs_api_orders},
    {API "report", cs_api_report},
    {API "stations", cs_api_stations},
    {API "openapi.json", cs_api_description},
    {"/units/", cs_page_unit},
    {"/documents/", cs_api_file},
    {"/orders", cs_page_orders},
    {"/report", cs_page_report},
    {"/stations", cs_page_stations},
    {"/search", cs_page_search},
};

static gboolean is_text(GHashTable *query)
{
    GHashTableIter each;
    g_hash_table_iter_init(&each, query);
    for (gpointer value = NULL; g_hash_table_iter_next(&each, NULL, &value);) {
        if (!g_utf8_validate(value, -1, NULL))
            return FALSE;
    }
    return TRUE;
}

static gboolean route(CsRequest *request, const CsStation *station, const char *path,
                      char **operand, GError **error)
{
    for (gsize i = 0; i < G_N_ELEMENTS(routes); i++) {
        gboolean open = g_str_has_suffix(routes[i].path, "/");
        if (open ? !g_str_has_prefix(path, routes[i].path) : !g_str_equal(path, routes[i].path))
            continue;
        request->operand = *operand = g_uri_unescape_string(path + strlen(routes[i].path), NULL);
        if (!*operand || !g_utf8_validate(*operand, -1, NULL) || !is_text(request->query))
            return cs_fail(error, CS_ERROR_INPUT, _("The address is not UTF-8."));
        g_autofree char *key = g_strndup(
            *operand, routes[i].handler == cs_api_file ? strcspn(*operand, ".") : strlen(*operand));
        request->view = open ? cs_view_open_key(station, key) : cs_view_new(station, NULL);
        return routes[i].handler(request, error);
    }
    return cs_request_not_found(request, error);
}

/* The folder is opened anew each time, so that a restored database or new settings are seen. */
void cs_site_answer(CsSite *site, const char *path, GHashTable *query, CsReply *reply)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *operand = NULL;
    g_autoptr(CsStation) station = cs_station_open_to_read(site->data_dir, &error);
    CsRequest request = {site, NULL, NULL, query, reply};
    reply->status = station ? 200 : 500;
    if (!station ||
        !route(&request, station, g_str_equal(path, "/") ? "/search" : path, &operand, &error)) {
        if (reply->status == 200)
            reply->status = cs_error_is(error, CS_ERROR_INPUT) ? 400 : 500;
        if (g_str_has_prefix(path, "/api/"))
            cs_reply_error(reply, reply->status, error->message);
        else
            cs_page_error(&request, error->message);
    }
    reply->partial = request.view && request.view->warning;
    g_clear_pointer(&request.view, cs_view_free);
}
