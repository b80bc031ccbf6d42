#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"
#include "config.h"
#include "station/gui/shell/window.h"
#include "station/gui/widgets/support.h"

#include <errno.h>
#include <glib-unix.h>
#include <stdio.h>

#define PROGRAM "calstation-gui"

typedef struct {
    char *bench;
    char *data_dir;
    char *operator_name;
    char *profile;
    char *order;
    gboolean version;
} Options;

static void options_clear(Options *options)
{
    g_free(options->bench);
    g_free(options->data_dir);
    g_free(options->operator_name);
    g_free(options->profile);
    g_free(options->order);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static gboolean parse(int argc, char **argv, Options *options, GError **error)
{
    /* File-name arguments are taken as bytes, so that UTF-8 works in the C locale too. */
    const GOptionEntry entries[] = {
        {"bench", 0, 0, G_OPTION_ARG_FILENAME, &options->bench,
         _("The bench file; without it, the last one"), "FILE"},
        {"data", 0, 0, G_OPTION_ARG_FILENAME, &options->data_dir,
         _("The folder of the records, settings and documents"), "DIR"},
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &options->operator_name, _("Who does the work"),
         "NAME"},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &options->profile, _("The profile to begin with"),
         "NAME"},
        {"order", 0, 0, G_OPTION_ARG_FILENAME, &options->order,
         _("The imported order to begin with"), "NUMBER"},
        {"version", 0, 0, G_OPTION_ARG_NONE, &options->version, _("Print the version")},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, error))
        return FALSE;
    if (argc > 1)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" is not expected here. Put a value that has spaces in quotes."),
                       argv[1]);
    if (!options->data_dir)
        options->data_dir = cs_paths_default_data_dir();
    return !options->operator_name || cs_text_check_line(options->operator_name, CS_NAME_LIMIT,
                                                         _("The operator's name"), error);
}

static int complain(const char *message)
{
    fprintf(stderr, PROGRAM ": %s\n", message);
    return CS_OUTCOME_REFUSED;
}

/* Somebody who started from the desktop has no terminal to read it in. */
static int complain_in_dialog(const char *message)
{
    g_autofree char *valid = g_utf8_make_valid(message, -1);
    int status = complain(valid);
    GtkWidget *dialog = gtk_message_dialog_new(NULL, 0, GTK_MESSAGE_ERROR, GTK_BUTTONS_CLOSE, "%s",
                                               _("The data folder cannot be opened"));
    gtk_message_dialog_format_secondary_text(GTK_MESSAGE_DIALOG(dialog), "%s", valid);
    gtk_dialog_run(GTK_DIALOG(dialog));
    gtk_widget_destroy(dialog);
    return status;
}

static gboolean on_signal(gpointer desk)
{
    cs_desk_close(desk);
    return G_SOURCE_CONTINUE;
}

static void quit_when_closed(CsDesk *desk)
{
    if (cs_desk_is_closed(desk))
        gtk_main_quit();
}

/* The language is part of the environment, which cannot safely change once there are threads. */
static int start_again(const CsDesk *desk)
{
    const char *const options[][2] = {{"--data", desk->setup->station->data_dir},
                                      {"--bench", desk->setup->bench_path},
                                      {"--operator", desk->operator_name},
                                      {"--profile", desk->profile}};
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add(builder, PROGRAM);
    for (gsize i = 0; i < G_N_ELEMENTS(options); i++) {
        if (options[i][1])
            g_strv_builder_add_many(builder, options[i][0], options[i][1], NULL);
    }
    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    execv("/proc/self/exe", arguments);
    return complain(g_strerror(errno));
}

static int run(CsDesk *desk, const char *order, const GError *warning)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (gsize i = 0; i < G_N_ELEMENTS(signals); i++)
        g_unix_signal_add(signals[i], on_signal, desk);
    /* Ctrl-Z would freeze the station with the source live. */
    signal(SIGTSTP, SIG_IGN);
    g_signal_connect(desk, "changed", G_CALLBACK(quit_when_closed), NULL);
    CsSpeech language = desk->preferences->language;
    GtkWidget *window = cs_main_window_new(desk);
    if (order)
        cs_main_window_choose_order(CS_MAIN_WINDOW(window), order, desk->profile);
    if (warning)
        cs_desk_tell(desk, CS_NOTICE_WARNING, "%s", warning->message);
    gtk_main();
    gtk_widget_destroy(window);
    return desk->preferences->language == language ? 0 : start_again(desk);
}

int main(int argc, char **argv)
{
    cs_process_start();
    g_set_prgname(PROGRAM);
    g_auto(Options) options = {0};
    g_autoptr(GError) error = NULL;
    if (!parse(argc, argv, &options, &error))
        return complain(error->message);
    if (options.version)
        return puts(PROGRAM " " CS_VERSION) < 0;

    g_autoptr(GError) warning = NULL;
    CsPreferences *preferences = cs_preferences_load(options.data_dir, &warning);
    cs_speech_apply(preferences->language, warning ? NULL : &warning);
    gtk_disable_setlocale();
    gboolean has_display = gtk_init_check(NULL, NULL);
    const char *bench = options.bench ? options.bench : preferences->bench;
    CsSetup *setup = has_display ? cs_setup_open(options.data_dir, bench, &error) : NULL;
    if (!setup) {
        cs_preferences_free(preferences);
        return has_display ? complain_in_dialog(error->message)
                           : complain(_("There is no display. In a terminal, use calstation."));
    }
    g_autoptr(CsDesk) desk = cs_desk_new(setup, preferences);
    desk->operator_name = g_steal_pointer(&options.operator_name);
    desk->profile = g_steal_pointer(&options.profile);
    return run(desk, options.order, warning);
}
