/* Storing and finding records. */
#pragma once

#include "station/device/state.h"
#include "station/records/database.h"
#include "station/records/issues.h"
#include "station/records/record.h"

/* Sets the record's attempt and stores it. Call it inside a transaction. */
gboolean cs_store_add_record(CsDatabase *database, CsRecord *record, GError **error);

/* Sets `record` to NULL, without an error, if there is none. */
gboolean cs_store_find_record(CsDatabase *database, const char *id, CsRecord **record,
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
