#include "station/gui/service/reading-log.h"

#include "base/error.h"
#include "base/number.h"
#include "station/records/export.h"

#include <errno.h>
#include <math.h>

#define HEADER "time,serial,rms,fundamental,thd_percent,status,errors,simulated\r\n"

struct CsReadingLog {
    char *path;
    GThreadPool *writer;
    FILE *file;
    int failure; /* an errno */
};

static void write_row(gpointer row, gpointer data)
{
    CsReadingLog *log = data;
    if (!log->file)
        log->file = fopen(log->path, "we");
    if (!log->file || fputs(row, log->file) < 0 || fflush(log->file) != 0)
        g_atomic_int_set(&log->failure, errno);
    g_free(row);
}

CsReadingLog *cs_reading_log_new(const char *path)
{
    CsReadingLog *log = g_new0(CsReadingLog, 1);
    log->path = g_strdup(path);
    log->writer = g_thread_pool_new(write_row, log, 1, FALSE, NULL);
    g_thread_pool_push(log->writer, g_strdup(HEADER), NULL);
    return log;
}

gboolean cs_reading_log_add(CsReadingLog *log, const CsState *state, gboolean simulated,
                            GError **error)
{
    static const CsRegister readings[] = {CS_REG_RMS, CS_REG_FUNDAMENTAL, CS_REG_THD};
    int failure = g_atomic_int_get(&log->failure);
    if (failure)
        return cs_fail(error, CS_ERROR_STORAGE, _("%s cannot be written: %s. Logging has ended."),
                       log->path, g_strerror(failure));
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%FT%T.%f%:z,");
    GString *row = g_string_new(time);
    cs_csv_append_text(row, cs_state_serial(state).text);
    for (gsize i = 0; i < G_N_ELEMENTS(readings); i++) {
        double value = cs_state_float(state, readings[i]);
        g_string_append_printf(row, ",%s", isfinite(value) ? cs_number_digits(value, 8).text : "");
    }
    g_string_append_printf(row, ",%u,%u,%s\r\n", state->raw[CS_REG_STATUS],
                           state->raw[CS_REG_ERRORS], simulated ? "true" : "false");
    g_thread_pool_push(log->writer, g_string_free(row, FALSE), NULL);
    return TRUE;
}

void cs_reading_log_free(CsReadingLog *log)
{
    g_thread_pool_free(log->writer, FALSE, TRUE);
    if (log->file)
        fclose(log->file);
    g_free(log->path);
    g_free(log);
}
