/* Records for other programs. */
#pragma once

#include "station/records/store.h"

#include <stdio.h>

typedef enum {
    CS_EXPORT_CSV,  /* one row for each point, or one for a record without points */
    CS_EXPORT_JSON, /* JSON Lines: one whole record a line */
} CsExportFormat;

gboolean cs_export_records(CsDatabase *database, const CsSelection *selection,
                           CsExportFormat format, FILE *out, GError **error);

/* A record as the JSON export has it. `number` is its latest document's, or NULL. */
json_object *cs_export_record(const CsRecord *record, const char *number);

/* {"serial", "records"}: an item's whole life. */
json_object *cs_export_life(CsDatabase *database, const char *serial, GError **error);

/* Appends a field, quoted if need be, and defused if a spreadsheet would run it as a formula. */
void cs_csv_append_text(GString *row, const char *text);
