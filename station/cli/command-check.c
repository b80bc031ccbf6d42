#include "station/cli/job-options.h"

#include "station/assurance/control.h"

/* Empty while the bench is in control. */
static GPtrArray *list_suspects(const CsCli *cli, GError **error)
{
    CsDatabase *database = cli->station->database;
    g_autoptr(CsCheck) alarm = NULL;
    if (!cs_control_open_alarm(database, cli->bench, &alarm, error))
        return NULL;
    return alarm ? cs_control_suspects(database, cli->bench, alarm->input, error)
                 : g_ptr_array_new();
}

static json_object *as_json(const GPtrArray *numbers)
{
    json_object *list = numbers ? json_object_new_array() : NULL;
    for (guint i = 0; numbers && i < numbers->len; i++)
        json_object_array_add(list, cs_json_text(numbers->pdata[i]));
    return list;
}

static int print_state(const CsCli *cli)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) alarm = NULL;
    g_autoptr(GPtrArray) numbers = list_suspects(cli, &error);
    if (!numbers)
        return cs_cli_fail(error);
    gboolean in_control = cs_control_check_bench(cli->station->database, cli->bench, &alarm);
    g_autoptr(json_object) json = json_object_new_object();
    json_object_object_add(json, "out_of_control", json_object_new_boolean(!in_control));
    json_object_object_add(json, "certificates", as_json(numbers));
    cs_cli_tell("%s\n", in_control ? _("No alarm is open on this bench.") : alarm->message);
    if (cli->json)
        cs_cli_print_json(json);
    for (guint i = 0; !cli->json && i < numbers->len; i++)
        cs_cli_print("%s\n", (const char *)numbers->pdata[i]);
    return in_control ? CS_OUTCOME_PASSED : CS_OUTCOME_FAILED;
}

static int report(const CsCli *cli, const CsJobResult *result, gboolean enrol)
{
    g_autoptr(GPtrArray) numbers = list_suspects(cli, NULL);
    if (result->outcome == CS_OUTCOME_PASSED)
        cs_cli_tell("%s\n", enrol ? _("The baseline is stored.")
                                  : _("The check unit agrees with its baseline."));
    if (!cli->json)
        return cs_cli_report(result, FALSE);
    for (guint i = 0; i < result->slots->len; i++) {
        g_autoptr(json_object) line = cs_cli_describe_slot(result->slots->pdata[i]);
        json_object_object_add(line, "certificates", as_json(numbers));
        cs_cli_print_json(line);
    }
    if (result->error)
        cs_cli_fail(result->error);
    return result->outcome;
}

int cs_command_check(const char *name, GStrv arguments)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    g_auto(CsJobOptions) options = {0};
    g_autofree char *reason = NULL;
    gboolean enrol = FALSE;
    gboolean list = FALSE;
    const GOptionEntry entries[] = {
        {"enrol", 0, 0, G_OPTION_ARG_NONE, &enrol,
         _("Take a baseline, while the references are known to be good")},
        {"reason", 0, 0, G_OPTION_ARG_FILENAME, &reason, _("Why a baseline is replaced"), "TEXT"},
        {"list", 0, 0, G_OPTION_ARG_NONE, &list,
         _("Only list the certificates that an open alarm puts in doubt")},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_job_options_parse(&options, name, entries, arguments, &error);
    CsJobRequest request;
    if (cli && ((reason && !enrol) || (list && enrol)))
        cs_fail(&error, CS_ERROR_INPUT, _("--reason goes with --enrol, and --list with neither."));
    else if (cli && list)
        return print_state(cli);
    if (!cli || error ||
        !cs_job_options_make_request(&options, cli, CS_JOB_CHECK, &request, &error))
        return cs_job_options_refuse(cli, error);
    request.enrol = enrol;
    request.reason = reason;
    const CsListener listener = cs_terminal_listener(options.yes, cli->bench->slots->len);
    g_autoptr(CsJobResult) result = cs_job_run(&request, &listener, stop);
    return report(cli, result, enrol);
}
