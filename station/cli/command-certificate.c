#include "station/cli/cli.h"

#include "station/jobs/documents.h"

static int copy(const char *name, GStrv arguments)
{
    g_autofree char *dir = NULL;
    const GOptionEntry entries[] = {
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &dir,
         _("Write the files here, not in the data folder"), "DIR"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA, entries, "NUMBER", 1, 1}, arguments, &error);
    g_autofree char *pdf = NULL;
    g_autofree char *dcc = NULL;
    if (!cli || !cs_documents_write(cli->station, cli->operands[0], dir, &pdf, &dcc, &error))
        return cs_cli_fail(error);
    cs_cli_print("%s\n", pdf);
    return 0;
}

const CsCliCommand cs_certificate_commands[] = {
    {"copy", N_("Make a document's files again from its record"), copy},
    {0},
};
