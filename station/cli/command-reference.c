/* reference add, list and recall. */
#include "station/cli/cli.h"

#include "base/number.h"
#include "station/assurance/recall.h"
#include "station/assurance/references.h"
#include "station/records/issues.h"

static void print_recalled(const CsRecalled *item)
{
    const char *const words[] = {[CS_RECALL_STANDS] = _("stands"),
                                 [CS_RECALL_CHANGES] = _("RECALL"),
                                 [CS_RECALL_UNKNOWN] = _("NOT KNOWN")};
    cs_cli_print("%s  %s  %.10s  %s", item->document, item->serial, item->finished,
                 words[item->outcome]);
    if (item->point)
        cs_cli_print(_("  at %s: %s %% in place of %s %%"), item->point,
                     cs_number_signed(item->error_percent, 3).text,
                     cs_number_signed(item->stated_error_percent, 3).text);
    cs_cli_print("%s%s%s\n", item->customer ? "  " : "", item->customer ? item->customer : "",
                 item->simulated ? _(" (simulated)") : "");
}

static int print_recall(const CsCli *cli, CsDatabase *database, const CsRecalibration *found)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) list = cs_recall_list(database, found, &error);
    guint counts[CS_RECALL_UNKNOWN + 1] = {0};
    if (!list)
        return cs_cli_fail(error);
    for (guint i = 0; i < list->len; i++) {
        const CsRecalled *item = list->pdata[i];
        g_autoptr(json_object) json = cs_shape_write(&cs_recalled_shape, item);
        counts[item->outcome]++;
        if (cli->json)
            cs_cli_print_json(json);
        else
            print_recalled(item);
    }
    cs_cli_tell(_("Certificates that rest on %s before its calibration of %s: %u. To be recalled: "
                  "%u. Not known, for want of points: %u.\n"),
                found->asset, found->date, list->len, counts[CS_RECALL_CHANGES],
                counts[CS_RECALL_UNKNOWN]);
    return counts[CS_RECALL_STANDS] == list->len ? CS_OUTCOME_PASSED : CS_OUTCOME_FAILED;
}

static int add(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    const GOptionEntry entries[] = {
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &who, _("Who does the work"), "NAME"}, {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_SHARED | CS_CLI_JSON, entries, "FILE", 1, 1},
                     arguments, &error);
    g_autoptr(CsRecalibration) found = cli && cs_cli_sign_in_as(cli, &who, CS_ENGINEER, &error)
                                           ? cs_references_load(cli->operands[0], &error)
                                           : NULL;
    if (!found || !cs_references_add(cli->station->database, found, who, &error))
        return cs_cli_fail(error);
    cs_cli_tell(_("Entered. In each bench file, %s now needs certificate %s, due on %s.\n"),
                found->asset, found->certificate, found->due);
    g_autoptr(CsView) view = cs_cli_view(cli, NULL);
    if (!cs_store_asset_is_known(view->station.database, found->asset)) {
        cs_cli_tell("%s\n", _("No record names that asset. Check its number, and --data."));
        return CS_OUTCOME_PASSED;
    }
    /* An error beyond its uncertainty matters whatever the laboratory calls it. */
    return found->out_of_tolerance || found->points->len > 0
               ? print_recall(cli, view->station.database, found)
               : CS_OUTCOME_PASSED;
}

static int list(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, NULL, "[ASSET]", 0, 1}, arguments, &error);
    g_autoptr(GPtrArray) history =
        cli ? cs_references_history(cli->station->database, cli->operands ? cli->operands[0] : NULL,
                                    &error)
            : NULL;
    for (guint i = 0; history && i < history->len; i++) {
        const CsRecalibration *entry = history->pdata[i];
        g_autoptr(json_object) json = cs_shape_write(&cs_recalibration_shape, entry);
        if (cli->json)
            cs_cli_print_json(json);
        else
            cs_cli_print(_("%s  %s  certificate %s, due on %s%s%s\n"), entry->asset, entry->date,
                         entry->certificate, entry->due,
                         entry->out_of_tolerance ? _("; found out of tolerance") : "",
                         entry->apply_corrections ? _("; corrections are applied") : "");
    }
    return history ? 0 : cs_cli_fail(error);
}

static int recall(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, NULL, "ASSET [CERTIFICATE]", 1, 2},
        arguments, &error);
    g_autoptr(CsView) view = cli ? cs_cli_view(cli, NULL) : NULL;
    g_autoptr(GPtrArray) history =
        cli ? cs_references_history(view->station.database, cli->operands[0], &error) : NULL;
    for (guint i = history ? history->len : 0; i-- > 0;) {
        const CsRecalibration *found = history->pdata[i];
        if (!cli->operands[1] || g_str_equal(cli->operands[1], found->certificate))
            return print_recall(cli, view->station.database, found);
    }
    if (history)
        cs_fail(&error, CS_ERROR_INPUT,
                _("No such calibration is on record. Enter it with \"calstation reference add\"."));
    return cs_cli_fail(error);
}

const CsCliCommand cs_reference_commands[] = {
    {"add", N_("Enter a reference's calibration from a file, and list what it affects"), add},
    {"list", N_("List the calibrations that were entered"), list},
    {"recall", N_("Work out which verdicts a reference's error would change"), recall},
    {0},
};
