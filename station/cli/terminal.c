#include "station/cli/cli.h"

#include "base/clock.h"
#include "base/number.h"
#include "station/metrology/uncertainty.h"

#include <poll.h>
#include <termios.h>
#include <unistd.h>

static struct {
    gboolean yes;
    gboolean name_slots;
} terminal;

static void tell(const CsEvent *event, const char *mark, const char *text)
{
    g_autofree char *slot =
        event->slot && terminal.name_slots ? g_strdup_printf(_("Slot %u: "), event->slot) : NULL;
    cs_cli_tell("  %s%s%s\n", slot ? slot : "", mark, text);
}

static void tell_point(const CsEvent *event)
{
    const CsPoint *point = event->point;
    int decimals = cs_uncertainty_decimals(point->uncertainty_percent);
    g_autofree char *where = cs_point_describe(point);
    g_autofree char *line = g_strdup_printf(
        "%-22s %9s %% ± %-7s %s", where, cs_number_signed(point->error_percent, decimals).text,
        cs_number_fixed(point->uncertainty_percent, decimals).text,
        cs_verdict_names[point->verdict]);
    tell(event, "", line);
}

static void show_event(const CsEvent *event, gpointer unused)
{
    const char *bar = "!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!!";
    gboolean colour = isatty(STDERR_FILENO);
    switch (event->kind) {
    case CS_EVENT_STEP:
        cs_cli_tell("%s\n", event->text);
        break;
    case CS_EVENT_SOURCE:
        tell(event, event->live ? _("Source LIVE: ") : "",
             event->live ? event->text : _("Source in standby"));
        break;
    case CS_EVENT_SERIAL:
        tell(event, _("Serial number "), event->text);
        break;
    case CS_EVENT_POINT:
        tell_point(event);
        break;
    case CS_EVENT_NOTE:
    case CS_EVENT_DROPPED:
        tell(event, "", event->text);
        break;
    case CS_EVENT_WARNING:
        tell(event, _("Warning: "), event->text);
        break;
    case CS_EVENT_DANGER:
        cs_cli_tell("\n%s%s\n%s\n%s%s\n\n", colour ? "\a\033[1;37;41m" : "", bar, event->text, bar,
                    colour ? "\033[0m" : "");
        break;
    default:
        break;
    }
}

static char *read_answer(gint64 timeout, GCancellable *stop)
{
    char line[256];
    if (!cs_clock_poll(STDIN_FILENO, POLLIN, cs_clock_now() + timeout, stop))
        return NULL;
    gssize size = read(STDIN_FILENO, line, sizeof line);
    return size > 0 ? g_strstrip(g_strndup(line, size)) : NULL;
}

static char *ask(const CsPrompt *prompt, GCancellable *stop, gpointer unused)
{
    if (prompt->kind == CS_PROMPT_CONFIRM && terminal.yes) {
        cs_cli_tell("  %s [--yes]\n", prompt->text);
        return g_strdup("");
    }
    cs_cli_flush();
    /* A key that was pressed before the question does not answer it. */
    tcflush(STDIN_FILENO, TCIFLUSH);
    gboolean typed = prompt->kind >= CS_PROMPT_VALUE;
    const char *hint = prompt->kind == CS_PROMPT_SLOTS
                           ? _("Press Enter if so, type the slots that hold a unit, or n to stop:")
                           : _("Press Enter to go on, or n to stop:");
    cs_cli_tell("\n%s\n%s ", prompt->text,
                typed ? (prompt->kind == CS_PROMPT_VERDICT ? _("Type pass or fail:") : _("Value:"))
                      : hint);
    g_autofree char *answer = read_answer(prompt->timeout, stop);
    if (answer && !typed && g_ascii_tolower(answer[0]) == 'n')
        return NULL;
    if (answer && prompt->kind == CS_PROMPT_SLOTS &&
        (g_ascii_strcasecmp(answer, "y") == 0 || g_ascii_strcasecmp(answer, "yes") == 0))
        answer[0] = '\0';
    return g_steal_pointer(&answer);
}

CsListener cs_terminal_listener(gboolean yes, guint slots)
{
    gboolean person = isatty(STDIN_FILENO);
    terminal.yes = yes;
    terminal.name_slots = slots > 1;
    return (CsListener){show_event, ask, NULL, yes || person, person, person && !yes};
}
