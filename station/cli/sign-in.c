#include "station/cli/cli.h"

#include "base/text.h"
#include "station/people/sign-in.h"

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#define LINE_LIMIT 400

/* A byte at a time, so that the next line is left for the next question. */
static char *read_line(GCancellable *stop)
{
    g_autoptr(GString) line = g_string_new(NULL);
    struct pollfd watched[] = {{STDIN_FILENO, POLLIN, 0}, {g_cancellable_get_fd(stop), POLLIN, 0}};
    char letter = 0;
    while (line->len < LINE_LIMIT && poll(watched, G_N_ELEMENTS(watched), -1) > 0 &&
           !watched[1].revents && read(STDIN_FILENO, &letter, 1) == 1 && letter != '\n')
        g_string_append_c(line, letter);
    g_cancellable_release_fd(stop);
    return line->len && !watched[1].revents ? g_strndup(line->str, strcspn(line->str, "\r")) : NULL;
}

char *cs_cli_ask_secret(const char *question, GError **error)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    struct termios usual;
    gboolean terminal = tcgetattr(STDIN_FILENO, &usual) == 0;
    if (terminal) {
        struct termios silent = usual;
        silent.c_lflag = (silent.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
        tcsetattr(STDIN_FILENO, TCSAFLUSH, &silent);
        cs_cli_tell("%s ", question);
    }
    char *line = read_line(stop);
    if (terminal)
        tcsetattr(STDIN_FILENO, TCSANOW, &usual);
    if (!line)
        cs_fail(error, CS_ERROR_INPUT,
                _("Nothing was given for \"%s\". Type it in a terminal; a script signs in with "
                  "CALSTATION_TOKEN or CALSTATION_TOKEN_FILE."),
                question);
    return line;
}

static gboolean check_name(const char *name, GError **error)
{
    const int limit = 200;
    return name ? cs_text_check_line(name, limit, _("The operator's name"), error)
                : cs_fail(error, CS_ERROR_INPUT,
                          _("--operator NAME is missing. Every record names who did the work."));
}

static gboolean take_name(char **name, char *proved)
{
    if (proved) {
        g_free(*name);
        *name = proved;
    }
    return proved != NULL;
}

gboolean cs_cli_sign_in_with_pin(const CsCli *cli, char **name, GError **error)
{
    CsDatabase *database = cli->station->database;
    if (!cs_accounts_in_force(database))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("This station has no accounts. See \"calstation account --help\"."));
    if (!check_name(*name, error))
        return FALSE;
    g_autofree char *question = g_strdup_printf(_("PIN of %s:"), *name);
    g_autofree char *pin = cs_cli_ask_secret(question, error);
    return pin && take_name(name, cs_sign_in_with_pin(database, *name, pin, error));
}

gboolean cs_cli_sign_in(const CsCli *cli, char **name, GError **error)
{
    CsDatabase *database = cli->station->database;
    const char *file = g_getenv("CALSTATION_TOKEN_FILE");
    if (!cs_accounts_in_force(database))
        return check_name(*name, error);
    if (!file && !g_getenv("CALSTATION_TOKEN"))
        return cs_cli_sign_in_with_pin(cli, name, error);
    g_autofree char *token =
        file ? cs_text_read_file(file, error) : g_strdup(g_getenv("CALSTATION_TOKEN"));
    g_autofree char *owner = token ? cs_sign_in_with_token(database, token, error) : NULL;
    g_autoptr(CsAct) named = NULL;
    if (!owner || !cs_accounts_find(database, *name, &named, error))
        return FALSE;
    if (*name && !(named && g_str_equal(named->name, owner)))
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("The token acts as %s, and --operator names another. Leave --operator out."), owner);
    return take_name(name, g_steal_pointer(&owner));
}

gboolean cs_cli_sign_in_as(const CsCli *cli, char **name, CsPersonRole role, GError **error)
{
    return cs_cli_sign_in(cli, name, error) &&
           cs_accounts_require(cli->station->database, *name, role, error);
}
