#include "station/cli/job-options.h"

#include "station/commission/commission.h"

static void print_json(const CsCommissionResult *result)
{
    for (guint i = 0; i < result->job->slots->len; i++) {
        g_autoptr(json_object) line = cs_cli_describe_slot(result->job->slots->pdata[i]);
        json_object *findings = json_object_new_array();
        for (guint j = 0; j < result->findings->len; j++)
            json_object_array_add(
                findings, cs_shape_write(&cs_commission_finding_shape, result->findings->pdata[j]));
        json_object_object_add(line, "findings", findings);
        json_object_object_add(line, "map", cs_json_text(result->map_path));
        json_object_object_add(line, "trace", cs_json_text(result->trace_path));
        cs_cli_print_json(line);
    }
    if (result->job->error)
        cs_cli_fail(result->job->error);
}

static void print_text(const CsCommissionResult *result)
{
    static const char *const marks[] = {N_("proved"), N_("not shown"), N_("NOT FOUND"),
                                        N_("AMBIGUOUS")};
    for (guint i = 0; i < result->findings->len; i++) {
        const CsCommissionFinding *finding = result->findings->pdata[i];
        cs_cli_print("%-22s %s: %s\n", finding->name, _(marks[finding->evidence]), finding->text);
    }
    if (result->job->outcome != CS_OUTCOME_PASSED)
        cs_cli_report(result->job, FALSE);
    if (result->map_path)
        cs_cli_print(_("Register map: %s\n"), result->map_path);
    if (result->trace_path)
        cs_cli_print(_("Trace: %s\n"), result->trace_path);
}

int cs_command_commission(const char *name, GStrv arguments)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    g_auto(CsJobOptions) options = {0};
    gboolean spare = FALSE;
    int last = CS_LAST_ADDRESS;
    const GOptionEntry entries[] = {
        {"spare-unit", 0, 0, G_OPTION_ARG_NONE, &spare,
         _("The unit is a spare, on which experiments may be made")},
        {"last", 0, 0, G_OPTION_ARG_INT, &last,
         _("Look through the registers up to this one (default 0xFFFF)"), "ADDRESS"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_job_options_parse(&options, name, entries, arguments, &error);
    CsJobRequest request;
    if (cli && !spare)
        cs_fail(&error, CS_ERROR_INPUT,
                _("Commissioning writes to registers that the manual does not describe. Use a unit "
                  "that will not be shipped, and say so with --spare-unit."));
    else if (cli && (last < 0 || last > CS_LAST_ADDRESS))
        cs_fail(&error, CS_ERROR_INPUT, _("--last must be from 0 to 0xFFFF."));
    if (!cli || error ||
        !cs_job_options_make_request(&options, cli, CS_JOB_COMMISSION, &request, &error))
        return cs_job_options_refuse(cli, error);
    const CsListener listener = cs_terminal_listener(options.yes, cli->bench->slots->len);
    g_autoptr(CsCommissionResult) result = cs_commission_run(&request, last, &listener, stop);
    (cli->json ? print_json : print_text)(result);
    return result->job->outcome;
}
