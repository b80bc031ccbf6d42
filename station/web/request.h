/* One request, as the pages and the API see it. Each runs on a worker's thread. */
#pragma once

#include "station/folder/view.h"
#include "station/quality/report.h"

/* What outlives a request. */
typedef struct {
    const char *data_dir;
    GMutex lock; /* for the rest */
    CsDatabase *mirror;
    char *report_key; /* what the last report was made from */
    CsReport *report;
} CsSite;

void cs_site_clear(CsSite *site);

typedef struct {
    guint status;
    const char *type;
    GBytes *body;
    char *location;
    gboolean partial; /* the plant did not answer */
} CsReply;

void cs_reply_clear(CsReply *reply);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CsReply, cs_reply_clear)

/* Takes `json`. FALSE if that is NULL. */
gboolean cs_reply_json(CsReply *reply, json_object *json);
void cs_reply_error(CsReply *reply, guint status, const char *text);

typedef struct {
    CsSite *site;
    CsView *view;
    const char *operand; /* the rest of the path, decoded */
    GHashTable *query;
    CsReply *reply;
} CsRequest;

void cs_site_answer(CsSite *site, const char *path, GHashTable *query, CsReply *reply);

/* NULL if it is missing or empty. */
const char *cs_request_value(const CsRequest *request, const char *name);
CsFilter cs_request_filter(const CsRequest *request);

/* All records that can be seen, and their report. Both need the site's lock; the site owns them. */
CsDatabase *cs_request_all_records(CsRequest *request, GError **error);
const CsReport *cs_request_report(CsRequest *request, GError **error);

/* The page of order lines that "after" and "limit" choose, as the API gives it. */
json_object *cs_request_orders(CsRequest *request, GError **error);

/* Makes the status 404. */
gboolean cs_request_not_found(CsRequest *request, GError **error);

typedef gboolean CsHandler(CsRequest *request, GError **error);

/* api.c */
CsHandler cs_api_unit, cs_api_records, cs_api_document, cs_api_orders, cs_api_report,
    cs_api_stations, cs_api_description, cs_api_file;

/* pages.c */
CsHandler cs_page_search, cs_page_unit, cs_page_orders, cs_page_report, cs_page_stations;
void cs_page_error(CsRequest *request, const char *text);

/* drift.c: a chart of the largest error at each of a unit's records. */
void cs_page_put_drift(GString *page, const GPtrArray *life);
