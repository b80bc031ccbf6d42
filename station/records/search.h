/* Finding records through their index, without reading their bodies. */
#pragma once

#include "station/records/database.h"
#include "station/records/record.h"

/* A member that is NULL or empty lets every record through. */
typedef struct {
    const char *serial; /* how it begins */
    const char *from;   /* the first and the last day, as YYYY-MM-DD in the record's local time */
    const char *to;
    const char *profile;
    const char *operator_name; /* any part of it */
    const char *verdict;       /* one of cs_verdict_names */
} CsFilter;

/* CS_ERROR_INPUT for a date or a verdict that is not one. */
gboolean cs_filter_check(const CsFilter *filter, GError **error);

/* A condition on the `records` table, to stand after WHERE. The values of its "?" parameters are
 * appended to `values`, and are borrowed from the filter. */
char *cs_filter_where(const CsFilter *filter, GPtrArray *values);

typedef struct {
    gint64 entry; /* its place in the ledger */
    char *id;
    char *serial;
    CsJobKind job;
    char *profile;
    char *operator_name;
    CsVerdict verdict;
    gboolean simulated;
    char *finished;
} CsRecordRow;

#define CS_SEARCH_NEWEST G_MAXINT64

/* Up to `limit` CsRecordRow, newest first. `before` is CS_SEARCH_NEWEST for the first page, and
 * the last row's `entry` for the next, so that a page costs the same however deep it lies. */
GPtrArray *cs_search_records(CsDatabase *database, const CsFilter *filter, gint64 before,
                             guint limit, GError **error);
