#include "base/child.h"

#include "base/error.h"
#include "base/number.h"
#include "base/text.h"

#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define POLL_MS 20

/* A job's threads block the signals that end a program. If the station dies, the program gets
 * SIGTERM: SIGKILL would leave a tester's voltage on. */
static void set_up(gpointer unused)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPIPE, SIG_DFL);
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

typedef struct {
    GPid pid;
    struct pollfd pipes[2]; /* its output and its errors */
    GString *texts[2];
} Child;

/* Returns whether anything came. */
static gboolean collect(Child *child, int wait_ms)
{
    gboolean any = FALSE;
    poll(child->pipes, G_N_ELEMENTS(child->pipes), wait_ms);
    for (gsize i = 0; i < G_N_ELEMENTS(child->pipes); i++) {
        char block[4096];
        gssize size = child->pipes[i].revents ? read(child->pipes[i].fd, block, sizeof block) : -1;
        if (size == 0) {
            close(child->pipes[i].fd);
            child->pipes[i].fd = -1;
        }
        g_string_append_len(child->texts[i], block, MAX(size, 0));
        any |= size > 0;
    }
    if (child->texts[1]->len > CS_CHILD_OUTPUT_LIMIT)
        g_string_erase(child->texts[1], 0, CS_CHILD_OUTPUT_LIMIT / 2);
    return any;
}

/* It is not reaped, so that its id still names its group. */
static gboolean has_ended(const Child *child)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

static gboolean watch(Child *child, double limit_s, GCancellable *stop, GError **error)
{
    gint64 deadline = g_get_monotonic_time() + (gint64)(limit_s * G_USEC_PER_SEC);
    for (gboolean ended = FALSE; collect(child, ended ? 0 : POLL_MS) || !ended;
         ended = has_ended(child)) {
        if (!cs_check_not_stopped(stop, error))
            return FALSE;
        if (child->texts[0]->len > CS_CHILD_OUTPUT_LIMIT)
            return cs_fail(error, CS_ERROR_STEP, _("It printed more than 64 KiB."));
        if (g_get_monotonic_time() > deadline)
            return cs_fail(error, CS_ERROR_STEP, _("It did not end within %s s."),
                           cs_number(limit_s).text);
    }
    return TRUE;
}

/* A tester gets half a second to switch its voltage off. */
static int end(const Child *child)
{
    int status = 0;
    kill(-child->pid, SIGTERM);
    for (int waited = 0; waited < 500 && !has_ended(child); waited += POLL_MS)
        g_usleep(POLL_MS * G_TIME_SPAN_MILLISECOND);
    kill(-child->pid, SIGKILL);
    waitpid(child->pid, &status, 0);
    return status;
}

static gboolean check_status(int status, char *errors, GError **error)
{
    const char *line = strrchr(g_strchomp(errors), '\n');
    g_autofree char *start = g_strndup(line ? line + 1 : errors, 300);
    g_autofree char *said = cs_text_printable(start);
    if (WIFSIGNALED(status))
        return cs_fail(error, CS_ERROR_STEP, _("It crashed (%s). %s"),
                       g_strsignal(WTERMSIG(status)), said);
    return WEXITSTATUS(status) == 0 ||
           cs_fail(error, CS_ERROR_STEP, _("It ended with status %d. %s"), WEXITSTATUS(status),
                   said);
}

char *cs_child_run(const char *const *arguments, const char *input, double limit_s,
                   GCancellable *stop, GError **error)
{
    g_auto(GStrv) environment = g_environ_unsetenv(
        g_environ_unsetenv(g_get_environ(), "CALSTATION_TOKEN"), "CALSTATION_TOKEN_FILE");
    g_autoptr(GString) output = g_string_new(NULL);
    g_autoptr(GString) errors = g_string_new(NULL);
    g_autoptr(GError) failure = NULL;
    Child child = {0, {{-1, POLLIN}, {-1, POLLIN}}, {output, errors}};
    int feed = -1;
    if (!g_spawn_async_with_pipes(
            NULL, (char **)arguments, environment, G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD,
            set_up, NULL, &child.pid, &feed, &child.pipes[0].fd, &child.pipes[1].fd, &failure)) {
        cs_fail(error, CS_ERROR_STEP, "%s.", failure->message);
        return NULL;
    }
    /* It fits in the pipe, and a program need not read it. */
    G_GNUC_UNUSED gssize written = write(feed, input, strlen(input));
    close(feed);
    gboolean ok = watch(&child, limit_s, stop, error);
    int status = end(&child);
    for (gsize i = 0; i < G_N_ELEMENTS(child.pipes); i++) {
        if (child.pipes[i].fd >= 0)
            close(child.pipes[i].fd);
    }
    return ok && check_status(status, errors->str, error)
               ? g_utf8_make_valid(output->str, (gssize)output->len)
               : NULL;
}
