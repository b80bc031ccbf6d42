/* Storing and finding records and their documents. */
#pragma once

#include "station/device/state.h"
#include "station/records/database.h"
#include "station/records/issue.h"
#include "station/records/record.h"

/* Sets the record's attempt and stores it. Call it inside a transaction. */
gboolean cs_store_add_record(CsDatabase *database, CsRecord *record, GError **error);

/* Numbers, dates and stores a document of `record`. Call it inside a transaction. */
gboolean cs_store_add_issue(CsDatabase *database, const CsRecord *record, CsIssue *issue,
                            GError **error);

/* These set their result to NULL, without an error, if there is no such thing. */
gboolean cs_store_find_record(CsDatabase *database, const char *id, CsRecord **record,
                              GError **error);
gboolean cs_store_find_issue(CsDatabase *database, const char *number, CsIssue **issue,
                             GError **error);
gboolean cs_store_find_latest_issue(CsDatabase *database, const char *record_id, CsIssue **issue,
                                    GError **error);

/* Every CsRecord of a serial number, oldest first. */
GPtrArray *cs_store_history(CsDatabase *database, const char *serial, GError **error);

/* The CsLineSettings that recent units left with, commonest first. */
GArray *cs_store_line_settings(CsDatabase *database, GError **error);

/* Gets each record, and the number of its latest document or NULL. */
typedef gboolean (*CsRecordFunc)(const CsRecord *record, const char *number, gpointer user_data,
                                 GError **error);

/* Oldest first, one in memory at a time. */
gboolean cs_store_each_record(CsDatabase *database, CsRecordFunc each, gpointer user_data,
                              GError **error);

/* A source with a duty limit: the share of its hourly allowance that the last hour has used. */
gboolean cs_store_duty_used(CsDatabase *database, const char *asset, double *share, GError **error);
gboolean cs_store_add_duty(CsDatabase *database, const char *asset, double share, GError **error);
