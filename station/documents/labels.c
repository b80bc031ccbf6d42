#include "station/documents/labels.h"

#include "base/error.h"
#include "base/pattern.h"
#include "base/text.h"
#include "certificates/label.h"
#include "fixtures/link/port.h"
#include "station/records/issues.h"
#include "station/records/store.h"

typedef struct {
    CsLabel label;
    GStringChunk *texts;
} OwnedLabel;

static void owned_label_clear(OwnedLabel *owned)
{
    g_clear_pointer(&owned->texts, g_string_chunk_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OwnedLabel, owned_label_clear)

static gboolean compose_label(const CsStation *station, const char *serial, OwnedLabel *owned,
                              GError **error)
{
    g_autoptr(GPtrArray) history = cs_store_life(station->database, serial, error);
    if (!history)
        return FALSE;
    const CsRecord *record = history->len ? history->pdata[history->len - 1] : NULL;
    g_autofree char *shown = cs_text_printable(serial);
    if (!record || !cs_verdict_is_good(record->verdict))
        return cs_fail(error, CS_ERROR_INPUT,
                       record ? _("The last job on %s gave no certificate, so it gets no label.")
                              : _("There is no record of %s. Check the serial number, and --data."),
                       shown);
    g_autofree char *number = NULL;
    if (!cs_store_document_number(station->database, record->id, &number, error))
        return FALSE;
    g_autofree char *model = g_strconcat("TITxxP ", record->profile, NULL);
    g_autofree char *range = g_strjoin(" / ", record->input, record->output, NULL);
    g_autofree char *footer =
        g_strconcat(record->simulated ? "SIMULATED " : "", number ? number : "", NULL);
    /* A label has no room for an explanation in brackets, nor a printer's font a sign for a root.
     */
    g_autofree char *brief = cs_pattern_remove(" \\([^)]*\\)", 0, range);
    owned->texts = g_string_chunk_new(256);
    owned->label = (CsLabel){
        g_string_chunk_insert(owned->texts, model), g_string_chunk_insert(owned->texts, brief),
        g_string_chunk_insert(owned->texts, serial),
        g_string_chunk_insert_len(owned->texts, record->finished, strlen("2026-12-31")),
        g_string_chunk_insert(owned->texts, footer)};
    return TRUE;
}

gboolean cs_labels_print(const CsStation *station, const char *serial, const char *printer,
                         GError **error)
{
    const CsLabelSettings *settings = station->settings->labels;
    if (!printer && !(printer = settings ? settings->printer : NULL))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("No label printer is set. Add \"labels.printer\" to the settings."));
    g_auto(OwnedLabel) owned = {0};
    g_autoptr(CsLink) link = cs_link_parse(printer, error);
    if (!link || !compose_label(station, serial, &owned, error))
        return FALSE;
    if (link->kind != CS_LINK_TCP)
        return cs_fail(error, CS_ERROR_INPUT, _("A label printer is reached as tcp://HOST:9100."));
    g_autofree char *zpl =
        cs_label_zpl(&owned.label, settings ? settings->dots_per_mm : CS_DEFAULT_DOTS_PER_MM);
    CsPort *port = cs_port_new(link);
    gboolean sent = cs_port_open(port, (CsSerialFormat){0}, NULL, error) &&
                    cs_port_write(port, zpl, strlen(zpl), error);
    cs_port_free(port);
    return sent;
}

char *cs_labels_write(const CsStation *station, const char *serial, const char *path,
                      GError **error)
{
    g_auto(OwnedLabel) owned = {0};
    g_autoptr(GBytes) pdf =
        compose_label(station, serial, &owned, error) ? cs_label_pdf(&owned.label, error) : NULL;
    /* Serial numbers that differ only in their punctuation must not share a file. */
    g_autofree char *name = g_uri_escape_string(serial, NULL, FALSE);
    g_autofree char *place =
        path ? g_canonicalize_filename(path, NULL)
             : g_strconcat(station->data_dir, "/labels/label-", name, ".pdf", NULL);
    return pdf && cs_station_write_file(place, pdf, error) ? g_steal_pointer(&place) : NULL;
}

gboolean cs_labels_make(const CsStation *station, const char *serial, GError **error)
{
    const CsLabelSettings *settings = station->settings->labels;
    if (!settings)
        return TRUE;
    if (settings->printer)
        return cs_labels_print(station, serial, NULL, error);
    g_autofree char *path = cs_labels_write(station, serial, NULL, error);
    return path != NULL;
}
