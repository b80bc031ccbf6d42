/* sync and plant. */
#include "station/cli/cli.h"

#include "base/text.h"
#include "station/plant/schema.h"
#include "station/service/sync.h"

static int fail(const GError *error)
{
    int status = cs_cli_fail(error);
    return cs_error_is(error, CS_ERROR_LINK) ? CS_OUTCOME_ABORTED : status;
}

static void print_clash(const CsClash *clash)
{
    g_autofree char *name = cs_text_printable(clash->name);
    g_autofree char *stations = cs_text_printable(clash->stations);
    if (g_str_equal(clash->kind, "serial"))
        cs_cli_print(_("Clash: two items have the serial number %s (%s).\n"), name, stations);
    else if (g_str_equal(clash->kind, "document"))
        cs_cli_print(_("Clash: two documents have the number %s (%s).\n"), name, stations);
    else
        cs_cli_print(_("Clash: record %s is not here as the plant first got it (%s).\n"), name,
                     stations);
}

static int print_report(const CsSyncReport *report, gboolean as_json)
{
    guint open = 0;
    for (guint i = 0; i < report->clashes->len; i++) {
        const CsClash *clash = report->clashes->pdata[i];
        open += !clash->acknowledged;
        if (!as_json && !clash->acknowledged)
            print_clash(clash);
    }
    g_autoptr(json_object) json = cs_shape_write(&cs_sync_report_shape, report);
    if (as_json)
        cs_cli_print_json(json);
    else
        cs_cli_print(_("Records sent: %d. Documents sent: %d.\n"), report->records,
                     report->documents);
    if (open > 0)
        cs_cli_tell("%s\n",
                    _("The plant keeps both sides of each clash. Once they are dealt with, run "
                      "\"calstation sync --acknowledge NAME\"."));
    return open > 0 ? CS_OUTCOME_FAILED : 0;
}

int cs_command_sync(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    gboolean background = FALSE;
    const GOptionEntry entries[] = {
        {"acknowledge", 0, 0, G_OPTION_ARG_FILENAME, &who,
         _("Log that this person has seen the clashes, and stop reporting them"), "NAME"},
        {"background", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_NONE, &background},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_JSON, entries}, arguments, &error);
    if (!cli || (who && !cs_cli_sign_in_as(cli, &who, CS_ENGINEER, &error)))
        return fail(error);
    g_autoptr(CsSyncReport) report = cs_sync_run(cli->station, background, &error);
    if (!report ||
        (who && !cs_clashes_acknowledge(cli->station->database, report->clashes, who, &error)))
        return fail(error);
    return print_report(report, cli->json);
}

static int init(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    /* Any number of words, since the error for one too many would quote it, password and all. */
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, 0, NULL, "CONNECTION", 1, G_MAXUINT}, arguments, &error);
    g_autofree char *connection = cli ? g_strjoinv(" ", cli->operands) : NULL;
    if (!cli || !cs_plant_check_connection(connection, "CONNECTION", &error))
        return fail(error);
    g_autoptr(CsPlant) plant = cs_plant_connect(connection, CS_PLANT_NO_LIMIT, NULL, &error);
    if (!plant || !cs_plant_init(plant, &error))
        return fail(error);
    cs_cli_print(_("The plant is ready. Make each station's login a member of the role %s.\n"),
                 CS_PLANT_ROLE);
    return 0;
}

const CsCliCommand cs_plant_commands[] = {
    {"init", N_("Make the plant's tables and the stations' role"), init},
    {0},
};
