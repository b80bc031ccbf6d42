/* approve, and certificate unreleased, release and authorise. */
#include "station/cli/cli.h"

#include "station/documents/documents.h"
#include "station/people/approvals.h"
#include "station/records/issues.h"
#include "station/records/words.h"

#define PROFILE_OPTION(name)                                                                       \
    {                                                                                              \
        "profile", 0, 0, G_OPTION_ARG_FILENAME, &(name), _("The procedure"), "NAME|FILE"           \
    }

static gboolean confirm(gboolean yes, GError **error)
{
    const CsListener terminal = cs_terminal_listener(yes, 1);
    const CsPrompt prompt = {.kind = CS_PROMPT_CONFIRM,
                             .text = _("Approve all of this for use?"),
                             .timeout = G_TIME_SPAN_HOUR};
    g_autofree char *answer =
        terminal.confirms ? terminal.ask(&prompt, cs_cli_stop_on_signals(), NULL) : NULL;
    return answer || cs_fail(error, CS_ERROR_INPUT,
                             _("Nothing was approved. Confirm it in a terminal, or add --yes."));
}

int cs_command_approve(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autofree char *bench_path = NULL;
    g_autofree char *profile_name = NULL;
    gboolean yes = FALSE;
    const GOptionEntry entries[] = {
        {"bench", 0, 0, G_OPTION_ARG_FILENAME, &bench_path, _("The bench file"), "FILE"},
        PROFILE_OPTION(profile_name),
        CS_OPERATOR_OPTION(who),
        {"yes", 0, 0, G_OPTION_ARG_NONE, &yes, _("Approve what is printed, without asking")},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_SHARED, entries}, arguments, &error);
    if (!cli ||
        (bench_path && !(cli->bench = cs_bench_load(bench_path, cli->station->data_dir, &error))))
        return cs_cli_fail(error);
    g_autoptr(CsProfile) profile =
        profile_name ? cs_profile_load(profile_name, cli->station->data_dir, &error) : NULL;
    g_autoptr(GPtrArray) list =
        error ? NULL
              : cs_approvals_list(&(CsSetupInUse){cli->station, cli->bench, profile}, &error);
    if (!list)
        return cs_cli_fail(error);
    g_autofree char *text = cs_approvals_describe(list);
    if (list->len == 0) {
        cs_cli_tell("%s\n", _("Nothing awaits approval."));
        return 0;
    }
    cs_cli_print("%s", text);
    return cs_cli_sign_in_as(cli, &who, CS_ENGINEER, &error) && confirm(yes, &error) &&
                   cs_approvals_give(cli->station->database, list, who, &error)
               ? 0
               : cs_cli_fail(error);
}

static gboolean print_documents(const CsCli *cli, const GPtrArray *numbers, GError **error)
{
    for (guint i = 0; i < numbers->len; i++) {
        g_autoptr(CsIssue) issue = NULL;
        g_autoptr(CsRecord) record = NULL;
        if (!cs_documents_load(cli->station, numbers->pdata[i], &issue, &record, error))
            return FALSE;
        g_autoptr(json_object) json = json_object_new_object();
        json_object_object_add(json, "document", cs_json_text(issue->number));
        json_object_object_add(json, "serial", cs_json_text(record->serial));
        json_object_object_add(json, "verdict", cs_json_text(cs_verdict_names[record->verdict]));
        json_object_object_add(json, "order", cs_json_text(record->order));
        if (cli->json)
            cs_cli_print_json(json);
        else
            cs_cli_print("%s  %s  %.10s  %s  %s\n", issue->number,
                         record->serial ? record->serial : "–", record->finished,
                         cs_verdict_word(record->verdict), record->order ? record->order : "");
    }
    return TRUE;
}

int cs_command_unreleased(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON}, arguments, &error);
    g_autoptr(GPtrArray) numbers =
        cli ? cs_store_unreleased(cli->station->database, NULL, NULL, &error) : NULL;
    return numbers && print_documents(cli, numbers, &error) ? 0 : cs_cli_fail(error);
}

int cs_command_release(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autofree char *order = NULL;
    g_autofree char *batch = NULL;
    const GOptionEntry entries[] = {
        {"order", 0, 0, G_OPTION_ARG_FILENAME, &order, _("All that await release in this order"),
         "ORDER"},
        {"batch", 0, 0, G_OPTION_ARG_FILENAME, &batch,
         _("All that await release in this document's batch"), "NUMBER"},
        CS_OPERATOR_OPTION(who),
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_JSON, entries, "[NUMBER...]", 0, G_MAXUINT},
        arguments, &error);
    if (cli && !cli->operands == !(order || batch))
        cs_fail(&error, CS_ERROR_INPUT, _("Give either numbers, or --batch or --order."));
    if (!cli || error)
        return cs_cli_fail(error);
    g_autoptr(GPtrArray) numbers =
        cli->operands ? g_ptr_array_new()
                      : cs_store_unreleased(cli->station->database, order, batch, &error);
    for (guint i = 0; cli->operands && cli->operands[i]; i++)
        g_ptr_array_add(numbers, cli->operands[i]);
    if (numbers && numbers->len == 0)
        cs_fail(&error, CS_ERROR_INPUT, _("None of those awaits release."));
    /* The signatory sees what they are about to release. */
    return numbers && !error && print_documents(cli, numbers, &error) &&
                   cs_cli_sign_in(cli, &who, &error) &&
                   cs_documents_release(cli->station, numbers, who, &error)
               ? 0
               : cs_cli_fail(error);
}

int cs_command_authorise(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autofree char *profile_name = NULL;
    gboolean withdraw = FALSE;
    const GOptionEntry entries[] = {
        PROFILE_OPTION(profile_name),
        {"withdraw", 0, 0, G_OPTION_ARG_NONE, &withdraw, _("End the standing approval")},
        CS_OPERATOR_OPTION(who),
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(&(CsCliSyntax){name, CS_CLI_SHARED | CS_CLI_BENCH, entries},
                                        arguments, &error);
    if (cli && !profile_name)
        cs_fail(&error, CS_ERROR_INPUT, _("%s is missing. See \"%s --help\"."), "--profile NAME",
                g_get_prgname());
    g_autoptr(CsProfile) profile =
        cli && !error ? cs_profile_load(profile_name, cli->station->data_dir, &error) : NULL;
    return profile && cs_cli_sign_in_with_pin(cli, &who, &error) &&
                   cs_approvals_set_standing(&(CsSetupInUse){cli->station, cli->bench, profile},
                                             !withdraw, who, &error)
               ? 0
               : cs_cli_fail(error);
}
