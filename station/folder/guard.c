#include "station/folder/guard.h"

#include "base/error.h"
#include "base/text.h"
#include "station/records/anchor.h"
#include "station/records/facts.h"
#include "station/records/ledger.h"
#include "station/records/log.h"

#include <sys/vfs.h>

#define CLOCK_SLACK_S (15 * 60)

static gboolean check_clock(CsDatabase *database, GError **error)
{
    double latest = 0;
    /* Release 0.1.0 and a rebuilt station have only the records' own times. */
    if (!cs_database_get_number(
            database,
            "SELECT coalesce((SELECT value FROM facts WHERE name = '" CS_FACT_LATEST_TIME "'),"
            " (SELECT unixepoch(finished) FROM records ORDER BY entry DESC LIMIT 1))",
            CS_NO_VALUES, &latest, error))
        return FALSE;
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GDateTime) then = g_date_time_new_from_unix_local((gint64)latest);
    if (!then || (double)g_date_time_to_unix(now) >= latest - CLOCK_SLACK_S)
        return TRUE;
    g_autofree char *shown_now = g_date_time_format(now, "%F %R");
    g_autofree char *shown_then = g_date_time_format(then, "%F %R");
    return cs_fail(
        error, CS_ERROR_INPUT,
        _("The clock says %s, but the ledger has an entry of %s. Set the clock. If it is right "
          "now and was ahead then, run \"calstation records clock --operator NAME --reason "
          "TEXT\"."),
        shown_now, shown_then);
}

static gboolean check_no_hole(CsDatabase *database, GError **error)
{
    double missing = 0;
    if (!cs_database_get_number(
            database, "SELECT ifnull(max(entry), 0) - (SELECT count(*) FROM ledger) FROM ledger",
            CS_NO_VALUES, &missing, error) ||
        (missing > 0 && !cs_database_get_number(
                            database,
                            "WITH accepted (entry) AS (SELECT ifnull(max(entry), 0) FROM ledger"
                            "   WHERE kind = 'event' AND body ->> 'what' = '" CS_ANCHOR_RENEWED "')"
                            " SELECT max(l.entry) - a.entry - count(*) FROM ledger l, accepted a"
                            " WHERE l.entry > a.entry",
                            CS_NO_VALUES, &missing, error)))
        return FALSE;
    return missing <= 0 || cs_fail(error, CS_ERROR_STORAGE,
                                   _("%s: entries were removed from the ledger. Run \"calstation "
                                     "records check\", and restore a backup."),
                                   cs_database_path(database));
}

/* The folder of the latest month that has documents, or NULL. */
static char *latest_month(const CsStation *station)
{
    g_autofree char *path = g_build_filename(station->data_dir, "documents", NULL);
    g_autoptr(GDir) dir = g_dir_open(path, 0, NULL);
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *present = g_date_time_format(now, "%Y-%m");
    g_autofree char *latest = NULL;
    for (const char *name = NULL; dir && (name = g_dir_read_name(dir));) {
        if (strlen(name) == strlen(present) && strcmp(name, present) <= 0 &&
            g_strcmp0(name, latest) > 0) {
            g_free(latest);
            latest = g_strdup(name);
        }
    }
    return latest ? g_build_filename(path, latest, NULL) : NULL;
}

/* How far a series has come, by the database and by the files. */
typedef struct {
    gint64 next; /* 0 if there is none */
    gint64 in_files;
} Reach;

/* A file's name is NUMBER_SERIAL and an ending. Only a document that the ledger lacks counts. */
static void note_file(const char *name, const GArray *all, Reach *reaches)
{
    g_autofree char *stem =
        g_str_has_suffix(name, ".pdf") ? g_strndup(name, strlen(name) - strlen(".pdf")) : NULL;
    g_auto(GStrv) parts = g_strsplit(stem ? stem : "", "_", 3);
    gboolean unknown = FALSE;
    for (guint part = 0; part < MIN(g_strv_length(parts), 2) && (part == 0 || unknown); part++) {
        for (guint i = 0; i < all->len; i++) {
            gint64 count = cs_series_count(&g_array_index(all, CsSeries, i), parts[part]);
            if (reaches[i].next == 0 || count < reaches[i].next)
                continue;
            reaches[i].in_files = MAX(reaches[i].in_files, count);
            unknown = TRUE;
        }
    }
}

static gboolean check_documents(const CsStation *station, GError **error)
{
    g_autofree char *month = latest_month(station);
    g_autoptr(GDir) dir = month ? g_dir_open(month, 0, NULL) : NULL;
    g_autoptr(GDateTime) today = g_date_time_new_now_local();
    g_autoptr(GArray) all = cs_series_in_use(station->settings->serials, today);
    g_autofree Reach *reaches = g_new0(Reach, all->len);
    for (guint i = 0; dir && i < all->len; i++) {
        const CsSeries *series = &g_array_index(all, CsSeries, i);
        g_autoptr(GPtrArray) next = cs_numbers_ahead(
            station->database, cs_station_number_source(station), series, 1, error);
        if (!next)
            return FALSE;
        reaches[i].next = next->len ? cs_series_count(series, next->pdata[0]) : 0;
    }
    for (const char *name = NULL; dir && (name = g_dir_read_name(dir));)
        note_file(name, all, reaches);
    g_autoptr(GString) numbers = g_string_new(NULL);
    for (guint i = 0; i < all->len; i++) {
        const CsSeries *series = &g_array_index(all, CsSeries, i);
        gint64 counter = 0;
        /* Another job on this folder may have issued it meanwhile. */
        if (reaches[i].in_files && !cs_counter_get(station->database, series, &counter, error))
            return FALSE;
        g_autofree char *number = cs_series_number(series, reaches[i].in_files);
        if (reaches[i].in_files > counter)
            g_string_append_printf(numbers, " %s", number);
    }
    return numbers->len == 0 ||
           cs_fail(
               error, CS_ERROR_STORAGE,
               _("%s has documents that the records do not: the database was lost, or is an older "
                 "copy. Restore the latest backup. To go on without those records, run "
                 "\"calstation "
                 "records skip --operator NAME%s\"."),
               month, numbers->str);
}

gboolean cs_guard_check(const CsStation *station, GError **error)
{
    CsDatabase *database = station->database;
    return cs_anchor_check(database, station->data_dir, error) && check_no_hole(database, error) &&
           check_clock(database, error) && check_documents(station, error);
}

gboolean cs_guard_accept_clock(const CsStation *station, const char *who, const char *reason,
                               GError **error)
{
    CsDatabase *database = station->database;
    return cs_text_check_line(reason ? reason : "", 400, "--reason", error) &&
           cs_database_begin(database, error) &&
           cs_database_end(database,
                           cs_fact_set(database, CS_FACT_LATEST_TIME, NULL, error) &&
                               cs_log_event(database, who, "clock-accepted", reason, error),
                           error);
}

char *cs_guard_warn_of_place(const CsStation *station)
{
    static const struct {
        guint32 magic;
        const char *name;
    } systems[] = {{0x6969, "NFS"},     {0x517B, "SMB"},     {0xFF534D42, "CIFS"},
                   {0xFE534D42, "SMB"}, {0x01021997, "9P"},  {0x00C36400, "Ceph"},
                   {0x5346414F, "AFS"}, {0x6B414653, "AFS"}, {0x65735546, "FUSE"}};
    struct statfs disk;
    for (gsize i = 0; statfs(station->data_dir, &disk) == 0 && i < G_N_ELEMENTS(systems); i++) {
        if ((guint32)disk.f_type == systems[i].magic)
            return g_strdup_printf(
                _("%s is on a network or user-space file system (%s). That is unsafe: its locks "
                  "can fail, and give one number to two items. Move it to a local disk."),
                station->data_dir, systems[i].name);
    }
    return NULL;
}
