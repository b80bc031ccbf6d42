#include "station/cli/cli.h"

#include "base/number.h"
#include "base/text.h"
#include "base/trace.h"
#include "station/folder/plant-access.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

/* Standard error is written by a thread of its own: a full pipe or Ctrl-S must not hold a job up
 * while the source is live. */
static struct {
    GMutex lock;
    GCond written;
    GThreadPool *writer;
    guint pending;
} progress;

static void write_progress(gpointer text, gpointer unused)
{
    fputs(text, stderr);
    g_free(text);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&progress.lock);
    progress.pending--;
    g_cond_broadcast(&progress.written);
}

void cs_cli_flush(void)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&progress.lock);
    while (progress.pending > 0)
        g_cond_wait(&progress.written, &progress.lock);
}

void cs_cli_tell(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&progress.lock);
    if (!progress.writer)
        progress.writer = g_thread_pool_new(write_progress, NULL, 1, TRUE, NULL);
    progress.pending++;
    g_thread_pool_push(progress.writer, text, NULL);
}

void cs_cli_print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    cs_cli_flush();
    fputs(text, stdout);
    fflush(stdout);
}

void cs_cli_print_json(json_object *json)
{
    cs_cli_print("%s\n", cs_json_line(json));
}

int cs_cli_fail(const GError *error)
{
    cs_cli_tell("calstation: %s\n", error->message);
    return cs_error_is(error, CS_ERROR_STOPPED) || cs_error_is(error, CS_ERROR_STANDBY)
               ? CS_OUTCOME_ABORTED
               : CS_OUTCOME_REFUSED;
}

gboolean cs_cli_parse_number(const char *text, const char *option, double *value, GError **error)
{
    g_autofree char *with_point = text ? g_strdelimit(g_strdup(text), ",", '.') : NULL;
    return !text || cs_number_parse(with_point, value, NULL) ||
           cs_fail(error, CS_ERROR_INPUT, _("%s must be a number, without a unit."), option);
}

static void print_trace(const char *line, gpointer unused)
{
    cs_cli_tell("%s\n", line);
}

static GOptionContext *new_context(const CsCliSyntax *syntax, CsCli *cli)
{
    /* File-name arguments are taken as bytes, so that UTF-8 works in the C locale too. */
    const GOptionEntry data[] = {{"data", 0, 0, G_OPTION_ARG_FILENAME, &cli->data_dir,
                                  _("The folder of the records, settings and documents"), "DIR"},
                                 {0}};
    const GOptionEntry bench[] = {
        {"bench", 0, 0, G_OPTION_ARG_FILENAME, &cli->bench_path, _("The bench file"), "FILE"},
        {"trace", 0, 0, G_OPTION_ARG_NONE, &cli->trace,
         _("Log every frame and command on standard error")},
        {0}};
    const GOptionEntry json[] = {
        {"json", 0, 0, G_OPTION_ARG_NONE, &cli->json, _("Print JSON, one object a line")}, {0}};
    const GOptionEntry rest[] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &cli->operands}, {0}};
    GOptionContext *context = g_option_context_new(syntax->operands);
    if (syntax->common & CS_CLI_BENCH)
        g_option_context_add_main_entries(context, bench, NULL);
    if (syntax->entries)
        g_option_context_add_main_entries(context, syntax->entries, NULL);
    if (syntax->common & CS_CLI_DATA)
        g_option_context_add_main_entries(context, data, NULL);
    if (syntax->common & CS_CLI_JSON)
        g_option_context_add_main_entries(context, json, NULL);
    g_option_context_add_main_entries(context, rest, NULL);
    return context;
}

static gboolean parse(const CsCliSyntax *syntax, GStrv arguments, CsCli *cli, GError **error)
{
    g_autoptr(GOptionContext) context = new_context(syntax, cli);
    g_auto(GStrv) copy = g_strdupv(arguments);
    g_autoptr(GError) failure = NULL;
    g_autofree char *program = g_strconcat("calstation ", syntax->name, NULL);
    g_set_prgname(program);
    if (!g_option_context_parse_strv(context, &copy, &failure))
        return cs_fail(error, CS_ERROR_INPUT, _("%s. See \"%s --help\"."), failure->message,
                       program);
    guint count = cli->operands ? g_strv_length(cli->operands) : 0;
    if (count < syntax->min_operands)
        return cs_fail(error, CS_ERROR_INPUT, _("%s is missing. See \"%s --help\"."),
                       syntax->operands, program);
    if (count > syntax->max_operands) {
        g_autofree char *extra = cs_text_printable(cli->operands[syntax->max_operands]);
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" is not expected here. Put a value that has spaces in quotes."),
                       extra);
    }
    return !(syntax->common & CS_CLI_BENCH) || cli->bench_path ||
           cs_fail(error, CS_ERROR_INPUT, _("%s is missing. See \"%s --help\"."), "--bench FILE",
                   program);
}

static CsStation *open_station(CsCliOptions options, const char *data_dir, GError **error)
{
    if (!(options & (CS_CLI_READ | CS_CLI_COPY) & ~CS_CLI_DATA))
        return cs_station_open(data_dir, error);
    g_autoptr(CsStation) station = cs_station_open_to_read(data_dir, error);
    if (station && (options & CS_CLI_COPY) == CS_CLI_COPY && access(station->data_dir, W_OK) == 0 &&
        access(cs_database_path(station->database), W_OK) == 0)
        return cs_station_open(data_dir, error);
    return g_steal_pointer(&station);
}

CsView *cs_cli_view(const CsCli *cli, const char *key)
{
    CsView *view = key ? cs_view_open_key(cli->station, key) : cs_view_open(cli->station, NULL);
    g_autoptr(GError) missing = NULL;
    if (view->warning || (!view->plant && !cs_station_check_exists(cli->station, &missing)))
        cs_cli_tell("%s%s\n", _("Warning: "), missing ? missing->message : view->warning);
    return view;
}

CsCli *cs_cli_start(const CsCliSyntax *syntax, GStrv arguments, GError **error)
{
    g_autoptr(CsCli) cli = g_new0(CsCli, 1);
    if (!parse(syntax, arguments, cli, error) ||
        (syntax->common & CS_CLI_DATA &&
         !(cli->station = open_station(syntax->common, cli->data_dir, error))) ||
        (cli->bench_path &&
         !(cli->bench = cs_bench_load(cli->bench_path, cli->station->data_dir, error))))
        return NULL;
    cli->syncs = (syntax->common & CS_CLI_SHARED) == CS_CLI_SHARED;
    if (cli->trace)
        cs_trace_set_sink(print_trace, NULL);
    return g_steal_pointer(&cli);
}

void cs_cli_free(CsCli *cli)
{
    if (cli->syncs)
        cs_station_start_sync(cli->station);
    cs_bench_free(cli->bench);
    cs_station_free(cli->station);
    g_free(cli->data_dir);
    g_free(cli->bench_path);
    g_strfreev(cli->operands);
    g_free(cli);
}

static sigset_t stop_signals;

static gpointer await_signals(gpointer stop)
{
    for (int number = 0; sigwait(&stop_signals, &number) == 0;)
        g_cancellable_cancel(stop);
    return NULL;
}

GCancellable *cs_cli_stop_on_signals(void)
{
    static GCancellable *stop;
    /* Ctrl-Z would freeze the station with the source live, so it stops the job too. */
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP};
    if (stop)
        return stop;
    stop = g_cancellable_new();
    sigemptyset(&stop_signals);
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        sigaddset(&stop_signals, numbers[i]);
    pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
    g_thread_unref(g_thread_new("signals", await_signals, stop));
    return stop;
}
