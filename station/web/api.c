/* The JSON routes, which openapi.json describes, and the documents' files. */
#include "station/web/request.h"

#include "station/documents/documents.h"
#include "station/orders/book.h"
#include "station/records/export.h"

#define DEFAULT_LIMIT 50
#define HIGHEST_LIMIT 200

GResource *cs_web_get_resource(void);

static const char *const endings[] = {".pdf", ".xml", ".pdf.minisig", ".xml.minisig", NULL};

static gboolean read_number(const CsRequest *request, const char *name, gint64 most, gint64 *value,
                            GError **error)
{
    const char *text = cs_request_value(request, name);
    return !text || g_ascii_string_to_signed(text, 10, 1, most, value, NULL) ||
           cs_fail(error, CS_ERROR_INPUT, _("\"%s\" must be a whole number from 1 to %.0f."), name,
                   (double)most);
}

static json_object *new_page(const char *key, json_object *items, gint64 next)
{
    g_autofree char *cursor = next ? g_strdup_printf("%" G_GINT64_FORMAT, next) : NULL;
    json_object *json = json_object_new_object();
    json_object_object_add(json, key, json_object_get(items));
    json_object_object_add(json, "next", cs_json_text(cursor));
    return json;
}

gboolean cs_api_unit(CsRequest *request, GError **error)
{
    g_autoptr(json_object) life =
        cs_export_life(request->view->station.database, request->operand, error);
    if (life && json_object_array_length(json_object_object_get(life, "records")) == 0)
        return cs_request_not_found(request, error);
    return cs_reply_json(request->reply, g_steal_pointer(&life));
}

gboolean cs_api_records(CsRequest *request, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker =
        request->view->plant ? g_mutex_locker_new(&request->site->lock) : NULL;
    CsFilter filter = cs_request_filter(request);
    gint64 limit = DEFAULT_LIMIT;
    gint64 before = CS_SEARCH_NEWEST;
    if (!read_number(request, "limit", HIGHEST_LIMIT, &limit, error) ||
        !read_number(request, "after", G_MAXINT, &before, error))
        return FALSE;
    CsDatabase *database = cs_request_all_records(request, error);
    g_autoptr(GPtrArray) rows =
        database ? cs_search_records(database, &filter, before, (guint)limit + 1, error) : NULL;
    g_autoptr(json_object) records = json_object_new_array();
    for (guint i = 0; rows && i < MIN(rows->len, limit); i++) {
        const CsRecordRow *row = rows->pdata[i];
        g_autoptr(CsRecord) record = NULL;
        g_autofree char *number = NULL;
        if (!cs_store_find_record(database, row->id, &record, error) ||
            !cs_store_document_number(database, row->id, &number, error))
            return FALSE;
        if (record)
            json_object_array_add(records, cs_export_record(record, number));
        before = row->entry;
    }
    return rows && cs_reply_json(request->reply,
                                 new_page("records", records, rows->len > limit ? before : 0));
}

gboolean cs_api_document(CsRequest *request, GError **error)
{
    const CsStation *station = &request->view->station;
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsRecord) record = NULL;
    g_autofree char *latest = NULL;
    if (!cs_documents_load(station, request->operand, &issue, &record, NULL))
        return cs_request_not_found(request, error);
    if (!cs_store_document_number(station->database, record->id, &latest, error))
        return FALSE;
    gboolean released = issue->authority != CS_AUTHORITY_AWAITED;
    json_object *json = json_object_new_object();
    json_object *files = json_object_new_array();
    const char *const texts[][2] = {
        {"number", issue->number},
        {"record", record->id},
        {"serial", record->serial},
        {"verdict", cs_verdict_names[record->verdict]},
        {"issued", issue->issued},
        {"replaced_by", g_strcmp0(latest, issue->number) == 0 ? NULL : latest}};
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        json_object_object_add(json, texts[i][0], cs_json_text(texts[i][1]));
    for (guint i = 0; released && endings[i]; i++) {
        g_autofree char *path = g_strconcat("/documents/", issue->number, endings[i], NULL);
        json_object_array_add(files, cs_json_text(path));
    }
    json_object_object_add(json, "released", json_object_new_boolean(released));
    json_object_object_add(json, "files", files);
    return cs_reply_json(request->reply, json);
}

/* The address only names a document. Its files are found by its record, so no path comes from
 * outside. */
gboolean cs_api_file(CsRequest *request, GError **error)
{
    g_autofree char *number = g_strndup(request->operand, strcspn(request->operand, "."));
    const char *ending = request->operand + strlen(number);
    g_autoptr(CsIssue) issue = NULL;
    if (!cs_store_find_issue(request->view->station.database, number, &issue, error))
        return FALSE;
    if (!issue || issue->authority == CS_AUTHORITY_AWAITED || !g_strv_contains(endings, ending))
        return cs_request_not_found(request, error);
    g_autoptr(GHashTable) files = cs_documents_fetch(request->view, number, error);
    g_autoptr(GList) names = files ? g_hash_table_get_keys(files) : NULL;
    for (const GList *name = names; name; name = name->next) {
        if (!g_str_has_suffix(name->data, ending))
            continue;
        request->reply->body = g_bytes_ref(g_hash_table_lookup(files, name->data));
        request->reply->type = g_str_equal(ending, ".pdf")   ? "application/pdf"
                               : g_str_equal(ending, ".xml") ? "application/xml"
                                                             : "text/plain";
        return TRUE;
    }
    return files && cs_request_not_found(request, error);
}

typedef struct {
    CsDatabase *database;
    const char *number; /* or NULL for all */
    gint64 after;
    gint64 limit;
    gint64 seen;
    json_object *lines;
} OrderPage;

static gboolean add_order(const CsOrder *order, gpointer user_data, GError **error)
{
    OrderPage *page = user_data;
    if ((page->number && !g_str_equal(page->number, order->number)) ||
        ++page->seen <= page->after || page->seen > page->after + page->limit)
        return TRUE;
    json_object *line = cs_orders_progress(page->database, order, error);
    return line && json_object_array_add(page->lines, line) == 0;
}

json_object *cs_request_orders(CsRequest *request, GError **error)
{
    g_autoptr(json_object) lines = json_object_new_array();
    OrderPage page = {request->view->own->database, cs_request_value(request, "number"),
                      .limit = DEFAULT_LIMIT, .lines = lines};
    if (!read_number(request, "limit", HIGHEST_LIMIT, &page.limit, error) ||
        !read_number(request, "after", G_MAXINT, &page.after, error))
        return NULL;
    cs_view_add_orders(request->view);
    gint64 end = page.after + page.limit;
    return cs_orders_each(page.database, add_order, &page, error)
               ? new_page("orders", lines, page.seen > end ? end : 0)
               : NULL;
}

gboolean cs_api_orders(CsRequest *request, GError **error)
{
    return cs_reply_json(request->reply, cs_request_orders(request, error));
}

gboolean cs_api_report(CsRequest *request, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&request->site->lock);
    const CsReport *report = cs_request_report(request, error);
    json_object *json = report ? cs_shape_write(&cs_report_shape, report) : NULL;
    if (json)
        json_object_object_add(json, "format", json_object_new_int(CS_REPORT_FORMAT));
    return cs_reply_json(request->reply, json);
}

gboolean cs_api_stations(CsRequest *request, GError **error)
{
    json_object *stations = cs_view_list_stations(request->view, error);
    json_object *json = stations ? json_object_new_object() : NULL;
    if (json)
        json_object_object_add(json, "stations", stations);
    return cs_reply_json(request->reply, json);
}

gboolean cs_api_description(CsRequest *request, GError **error)
{
    request->reply->type = "application/json";
    request->reply->body =
        g_resource_lookup_data(cs_web_get_resource(), "/calstation/web/openapi.json", 0, error);
    return request->reply->body != NULL;
}
