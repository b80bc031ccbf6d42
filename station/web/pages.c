/* The pages for people. They have no script, and take nothing from elsewhere. */
#include "station/web/request.h"

#include "station/orders/book.h"
#include "station/plant/mirror.h"
#include "station/quality/html.h"
#include "station/records/store.h"
#include "station/records/words.h"

#define FOUND_LIMIT 100

static const char style[] =
    "nav{display:flex;flex-wrap:wrap;gap:.2em 1.2em;margin-bottom:1em}nav a{padding:.4em "
    "0}a{color:#1a5fb4}"
    "form{display:flex;flex-wrap:wrap;gap:.5em;margin:1em 0;align-items:center}"
    "input,button{font:inherit;padding:.5em .7em;border:1px solid #aab1ba;border-radius:6px}"
    "input[type=search]{flex:1;min-width:10em}button{background:#1a5fb4;color:#fff;border:0}"
    "progress{width:100%}.pass{color:#1b6e3c}.fail{color:#b3261e}.aborted{color:#9a5b00}"
    ".drift{width:100%;max-width:36em;font-size:10px}circle{stroke:#1a5fb4}"
    ".as-left{fill:#1a5fb4}.as-found{fill:#fff;stroke:#b35c00;stroke-width:1.5}figure "
    "circle{stroke:none}";

static GString *begin(const CsRequest *request, const char *title)
{
    GString *page = cs_html_begin(title, style);
    cs_html_put(page,
                "<nav><a href='/'>%s</a><a href='/orders'>%s</a><a href='/report'>%s</a><a "
                "href='/stations'>%s</a></nav>",
                _("Search"), _("Orders"), _("Quality report"), _("Stations"));
    if (request->view && request->view->warning)
        cs_html_put(page, "<p class='warning'>%s</p>", request->view->warning);
    return page;
}

static gboolean finish(const CsRequest *request, GString *page)
{
    cs_html_end(page);
    request->reply->type = "text/html; charset=utf-8";
    request->reply->body = g_bytes_new(page->str, page->len);
    return TRUE;
}

static void put_link(GString *page, const char *prefix, const char *name)
{
    g_autofree char *escaped = g_uri_escape_string(name, NULL, FALSE);
    cs_html_put(page, "<a href='%s%s'>%s</a>", prefix, escaped, name);
}

static void put_search(GString *page, const char *text)
{
    cs_html_put(page,
                "<form action='/search'><input type='search' name='q' value='%s' aria-label='%s' "
                "placeholder='%s' autofocus/>"
                "<button>%s</button></form>",
                text, _("Search"), _("Serial number, order or document"), _("Search"));
}

void cs_page_error(CsRequest *request, const char *text)
{
    g_autoptr(GString) page = begin(request, "calstation");
    cs_html_put(page, "<p class='warning'>%s</p>", text);
    put_search(page, "");
    finish(request, page);
}

static const char *text_of(json_object *json, const char *key)
{
    const char *text = json_object_get_string(json_object_object_get(json, key));
    return text ? text : "–";
}

/* A certificate's QR code has its number, a serial number and a digest, with or without line
 * breaks. */
static char *search_key(const char *typed)
{
    g_autofree char *text = g_strstrip(g_strdup(typed));
    g_autoptr(GRegex) regex =
        g_regex_new("^(?:\\][A-Za-z]\\d)?((?:SIM-)?[CR]\\d\\d-\\d{6}(?:\\d+(?=\\s))?)[^\\n]*\\n?[^"
                    "\\n]*\\s*sha256:|^\\][A-Za-z]\\d(.+)",
                    0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, text, 0, &match))
        return g_steal_pointer(&text);
    return g_match_info_fetch(match, g_match_info_get_match_count(match) - 1);
}

static GPtrArray *find_serials(CsRequest *request, const char *key, GError **error)
{
    g_autoptr(GPtrArray) keys = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(keys, g_strdup(key));
    g_ptr_array_add(keys, g_strconcat(key, "*", NULL));
    g_autoptr(CsDatabase) mirror = request->view->plant ? cs_mirror_new(NULL) : NULL;
    return cs_database_list(
        mirror && cs_view_fill(request->view, mirror, keys) ? mirror : request->view->own->database,
        "WITH named AS (SELECT serial FROM records WHERE serial = ?1"
        "   UNION SELECT serial FROM documents JOIN records ON id = record WHERE number IN (?1, "
        "upper(?1))"
        "   UNION SELECT serial FROM records WHERE order_number = ?1 AND serial NOT NULL)"
        " SELECT * FROM named WHERE serial NOT NULL UNION SELECT * FROM (SELECT DISTINCT serial "
        "FROM records"
        "   WHERE NOT EXISTS (SELECT 1 FROM named) AND serial >= ?1 AND serial < ?1 || "
        "char(1114111)"
        "   LIMIT " G_STRINGIFY(FOUND_LIMIT) " + 1) LIMIT " G_STRINGIFY(FOUND_LIMIT) " + 1",
        CS_VALUES(key), error);
}

static void put_orders(GString *page, json_object *lines)
{
    for (gsize i = 0; i < json_object_array_length(lines); i++) {
        json_object *line = json_object_array_get_idx(lines, i);
        g_autofree char *progress = cs_orders_describe_progress(line);
        cs_html_put(page, "<section><h2>");
        put_link(page, "/search?q=", text_of(line, "number"));
        cs_html_put(page,
                    "</h2><p>%s, %s</p><progress value='%s' max='%s'></progress><p "
                    "class='caption'>%s</p></section>",
                    text_of(line, "profile"), text_of(line, "customer"), text_of(line, "done"),
                    text_of(line, "quantity"), progress);
    }
}

gboolean cs_page_search(CsRequest *request, GError **error)
{
    const char *typed = cs_request_value(request, "q");
    g_autofree char *key = typed ? search_key(typed) : g_strdup("");
    g_autoptr(GPtrArray) serials = *key ? find_serials(request, key, error) : g_ptr_array_new();
    g_autoptr(GHashTable) of_order = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(of_order, (gpointer) "number", key);
    g_autoptr(json_object) orders =
        serials && *key ? cs_request_orders(
                              &(CsRequest){request->site, request->view, .query = of_order}, error)
                        : NULL;
    if (!serials || (*key && !orders))
        return FALSE;
    json_object *lines = json_object_object_get(orders, "orders");
    if (serials->len == 1 && json_object_array_length(lines) == 0) {
        g_autofree char *escaped = g_uri_escape_string(serials->pdata[0], NULL, FALSE);
        request->reply->status = 303;
        request->reply->location = g_strconcat("/units/", escaped, NULL);
        return TRUE;
    }
    g_autoptr(GString) page = begin(request, "calstation");
    cs_html_put(page, "<h1>%s</h1>", _("Find a unit"));
    put_search(page, key);
    if (lines)
        put_orders(page, lines);
    if (*key) {
        cs_html_put(page, "<section><h2>");
        cs_html_put(page, serials->len > FOUND_LIMIT ? _("The first %u units") : _("Found: %u"),
                    MIN(serials->len, FOUND_LIMIT));
        cs_html_put(page, "</h2><nav>");
        for (guint i = 0; i < MIN(serials->len, FOUND_LIMIT); i++)
            put_link(page, "/units/", serials->pdata[i]);
        cs_html_put(page, "</nav></section>");
    }
    return finish(request, page);
}

static gboolean put_record(GString *page, CsDatabase *database, const CsRecord *record,
                           GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_autofree char *errors = cs_record_describe_errors(record);
    if (!cs_store_find_latest_issue(database, record->id, &issue, error))
        return FALSE;
    cs_html_put(page, "<section><h2>%d. %s: <span class='%s'>%s</span>", record->attempt,
                cs_job_word(record->job), cs_verdict_names[record->verdict],
                cs_verdict_word(record->verdict));
    if (record->simulated)
        cs_html_put(page, " <span class='badge'>%s</span>", _("SIMULATED"));
    cs_html_put(page, "</h2><p class='caption'>%.10s, %s, %s, %s</p>", record->finished,
                record->profile ? record->profile : "–", record->operator_name, record->bench);
    const char *details[] = {record->customer, errors, record->reason,
                             record->rework ? record->rework->fault : NULL,
                             record->rework ? record->rework->repair : NULL};
    for (gsize i = 0; i < G_N_ELEMENTS(details); i++) {
        if (details[i])
            cs_html_put(page, "<p>%s</p>", details[i]);
    }
    for (guint i = 0; i < record->remarks->len; i++)
        cs_html_put(page, "<p>%s</p>", (const char *)record->remarks->pdata[i]);
    cs_html_put(page, "<nav>");
    if (issue && issue->authority == CS_AUTHORITY_AWAITED)
        cs_html_put(page, _("%s awaits release."), issue->number);
    else if (issue)
        cs_html_put(
            page,
            "<a href='/documents/%s.pdf'>%s.pdf</a><a href='/documents/%s.xml' download=''>XML</a>",
            issue->number, issue->number, issue->number);
    if (record->order)
        put_link(page, "/search?q=", record->order);
    cs_html_put(page, "</nav></section>");
    return TRUE;
}

gboolean cs_page_unit(CsRequest *request, GError **error)
{
    CsDatabase *database = request->view->station.database;
    g_autoptr(GPtrArray) life = cs_store_life(database, request->operand, error);
    if (!life || life->len == 0)
        return life && cs_request_not_found(request, error);
    g_autoptr(GString) page = begin(request, request->operand);
    cs_html_put(page, "<h1>%s</h1>", request->operand);
    cs_page_put_drift(page, life);
    for (guint i = life->len; i-- > 0;) {
        if (!put_record(page, database, life->pdata[i], error))
            return FALSE;
    }
    return finish(request, page);
}

gboolean cs_page_orders(CsRequest *request, GError **error)
{
    g_autoptr(json_object) found = cs_request_orders(request, error);
    if (!found)
        return FALSE;
    g_autoptr(GString) page = begin(request, _("Orders"));
    json_object *lines = json_object_object_get(found, "orders");
    cs_html_put(page, "<h1>%s</h1>", _("Orders"));
    put_orders(page, lines);
    if (json_object_array_length(lines) == 0)
        cs_html_put(page, "<p>%s</p>",
                    _("There are no orders. \"calstation orders import\" reads a list."));
    if (json_object_object_get(found, "next"))
        cs_html_put(page, "<nav><a href='/orders?after=%s'>%s</a></nav>", text_of(found, "next"),
                    _("More"));
    return finish(request, page);
}

gboolean cs_page_report(CsRequest *request, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&request->site->lock);
    const CsReport *report = cs_request_report(request, error);
    if (!report)
        return FALSE;
    const char *const fields[][3] = {
        {_("From"), "from", "date"}, {_("To"), "to", "date"}, {_("Profile"), "profile", "text"}};
    g_autoptr(GString) page = begin(request, _("Quality report"));
    cs_html_put(page, "<form>");
    for (gsize i = 0; i < G_N_ELEMENTS(fields); i++) {
        const char *value = cs_request_value(request, fields[i][1]);
        cs_html_put(page, "<label>%s <input name='%s' type='%s' size='10' value='%s'/></label>",
                    fields[i][0], fields[i][1], fields[i][2], value ? value : "");
    }
    cs_html_put(page,
                "<label><input type='checkbox' name='simulated' value='1' %s/> "
                "%s</label><button>%s</button></form>",
                report->simulated ? "checked" : "", _("Simulated runs"), _("Show"));
    cs_html_put_report(page, report);
    return finish(request, page);
}

gboolean cs_page_stations(CsRequest *request, GError **error)
{
    g_autoptr(json_object) stations = cs_view_list_stations(request->view, error);
    if (!stations)
        return FALSE;
    g_autoptr(GString) page = begin(request, _("Stations"));
    cs_html_put(page, "<h1>%s</h1>", _("Stations"));
    for (gsize i = 0; i < json_object_array_length(stations); i++) {
        json_object *each = json_object_array_get_idx(stations, i);
        cs_html_put(page, "<section><h2>%s</h2><p>%s: %s</p><p>%s: %s</p><p>%s: %s</p>",
                    text_of(each, "name"), _("Last sync"), text_of(each, "last_sync"),
                    _("Entries waiting"), text_of(each, "backlog"), _("Last check"),
                    text_of(each, "last_check"));
        if (json_object_object_get(each, "alarm"))
            cs_html_put(page, "<p class='warning'>%s</p>", text_of(each, "alarm"));
        cs_html_put(page, "</section>");
    }
    return finish(request, page);
}
