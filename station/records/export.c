#include "station/records/export.h"

#include "base/error.h"
#include "base/number.h"

#include <errno.h>

#define CSV_HEADER                                                                                 \
    "record,serial,attempt,job,profile,operator,bench,slot,order,customer,started,finished,"       \
    "simulated,verdict,cause,reason,document,phase,quantity,unit,nominal,frequency,reference,"     \
    "reading,error_percent,uncertainty_percent,tolerance_percent,point_verdict\r\n"
#define NO_POINT ",,,,,,,,,,"

void cs_csv_append_text(GString *row, const char *text)
{
    if (!text || !*text)
        return;
    gboolean quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        g_string_append_c(row, '"');
    if (strchr("=+-@\t\r", text[strspn(text, " ")]))
        g_string_append_c(row, '\'');
    for (; *text; text++) {
        if (*text == '"')
            g_string_append_c(row, '"');
        g_string_append_c(row, *text);
    }
    if (quoted)
        g_string_append_c(row, '"');
}

static void append_texts(GString *row, const char *const *texts, gsize count)
{
    for (gsize i = 0; i < count; i++) {
        cs_csv_append_text(row, texts[i]);
        g_string_append_c(row, ',');
    }
}

static void append_point(GString *row, const CsPoint *point)
{
    const char *const texts[] = {cs_phase_names[point->phase],
                                 cs_point_quantity_names[point->quantity], point->unit};
    const double numbers[] = {
        point->nominal,       point->frequency,           point->reference,        point->reading,
        point->error_percent, point->uncertainty_percent, point->tolerance_percent};
    append_texts(row, texts, G_N_ELEMENTS(texts));
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        g_string_append_printf(row, "%s,",
                               isnan(numbers[i]) ? "" : cs_number_digits(numbers[i], 10).text);
    g_string_append(row, cs_verdict_names[point->verdict]);
}

static gboolean write_text(FILE *out, const char *text, GError **error)
{
    return fputs(text, out) >= 0 ||
           cs_fail(error, CS_ERROR_STORAGE, _("The export cannot be written: %s."),
                   g_strerror(errno));
}

static gboolean write_csv(const CsRecord *record, const char *number, gpointer out, GError **error)
{
    CsNumberText attempt = cs_number(record->attempt);
    CsNumberText slot = cs_number(record->slot);
    const char *const texts[] = {record->id,
                                 record->serial,
                                 attempt.text,
                                 cs_job_names[record->job],
                                 record->profile,
                                 record->operator_name,
                                 record->bench,
                                 slot.text,
                                 record->order,
                                 record->customer,
                                 record->started,
                                 record->finished,
                                 record->simulated ? "true" : "false",
                                 cs_verdict_names[record->verdict],
                                 record->cause,
                                 record->reason,
                                 number};
    g_autoptr(GString) row = g_string_new(NULL);
    append_texts(row, texts, G_N_ELEMENTS(texts));
    gsize shared = row->len;
    for (guint i = 0; i < MAX(record->points->len, 1); i++) {
        g_string_truncate(row, shared);
        if (record->points->len > 0)
            append_point(row, record->points->pdata[i]);
        else
            g_string_append(row, NO_POINT);
        g_string_append(row, "\r\n");
        if (!write_text(out, row->str, error))
            return FALSE;
    }
    return TRUE;
}

json_object *cs_export_record(const CsRecord *record, const char *number)
{
    json_object *json = cs_shape_write(&cs_record_shape, record);
    json_object_object_add(json, "document", cs_json_text(number));
    json_object_object_add(json, "format", json_object_new_int(CS_RECORD_FORMAT));
    return json;
}

json_object *cs_export_life(CsDatabase *database, const char *serial, GError **error)
{
    g_autoptr(GPtrArray) life = cs_store_life(database, serial, error);
    g_autoptr(json_object) json = json_object_new_object();
    json_object *records = json_object_new_array();
    json_object_object_add(json, "serial", cs_json_text(serial));
    json_object_object_add(json, "records", records);
    for (guint i = 0; life && i < life->len; i++) {
        const CsRecord *record = life->pdata[i];
        g_autofree char *number = NULL;
        if (!cs_store_document_number(database, record->id, &number, error))
            return NULL;
        json_object_array_add(records, cs_export_record(record, number));
    }
    return life ? g_steal_pointer(&json) : NULL;
}

static gboolean write_json(const CsRecord *record, const char *number, gpointer out, GError **error)
{
    g_autoptr(json_object) json = cs_export_record(record, number);
    return write_text(out, cs_json_line(json), error) && write_text(out, "\n", error);
}

gboolean cs_export_records(CsDatabase *database, const CsSelection *selection,
                           CsExportFormat format, FILE *out, GError **error)
{
    gboolean csv = format == CS_EXPORT_CSV;
    return cs_filter_check(&selection->filter, error) &&
           (!csv || write_text(out, CSV_HEADER, error)) &&
           cs_store_each_selected(database, selection, csv ? write_csv : write_json, out, error) &&
           (fflush(out) == 0 || cs_fail(error, CS_ERROR_STORAGE,
                                        _("The export cannot be written: %s."), g_strerror(errno)));
}
