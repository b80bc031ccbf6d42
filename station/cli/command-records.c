#include "station/cli/cli.h"

#include "station/records/export.h"

static int export(const char *name, GStrv arguments)
{
    g_autofree char *format = NULL;
    const GOptionEntry entries[] = {
        {"format", 0, 0, G_OPTION_ARG_FILENAME, &format, _("csv, or json for one record a line"),
         "csv|json"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA, entries}, arguments, &error);
    gboolean csv = g_strcmp0(format, "csv") == 0;
    if (cli && !csv && g_strcmp0(format, "json") != 0)
        cs_fail(&error, CS_ERROR_INPUT, _("Give --format csv or --format json."));
    if (!cli || error ||
        !cs_export_records(cli->station->database, csv ? CS_EXPORT_CSV : CS_EXPORT_JSON, stdout,
                           &error))
        return cs_cli_fail(error);
    return 0;
}

const CsCliCommand cs_records_commands[] = {
    {"export", N_("Write the records to standard output"), export},
    {0},
};
