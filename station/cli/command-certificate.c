/* certificate and label. */
#include "station/cli/cli.h"

#include "base/text.h"
#include "station/documents/authenticity.h"
#include "station/documents/documents.h"
#include "station/documents/labels.h"
#include "station/records/anchor.h"
#include "station/records/issues.h"

#define OUT_OPTION(dir)                                                                            \
    {                                                                                              \
        "out", 0, 0, G_OPTION_ARG_FILENAME, &(dir),                                                \
            _("Write the files here, not in the data folder"), "DIR"                               \
    }

/* `view` may be NULL for a document of this station. */
static gboolean write_out(const CsCli *cli, CsView *view, const char *number, const char *dir,
                          GError **error)
{
    g_autofree char *pdf = NULL;
    g_autofree char *dcc = NULL;
    if (!(view ? cs_documents_copy(view, number, dir, &pdf, &dcc, error)
               : cs_documents_write(cli->station, number, dir, &pdf, &dcc, error)))
        return FALSE;
    g_autoptr(json_object) json = json_object_new_object();
    json_object_object_add(json, "document", cs_json_text(number));
    json_object_object_add(json, "pdf", cs_json_text(pdf));
    json_object_object_add(json, "dcc", cs_json_text(dcc));
    cs_cli_print("%s\n", cli->json ? cs_json_line(json) : pdf);
    return TRUE;
}

static int copy(const char *name, GStrv arguments)
{
    g_autofree char *dir = NULL;
    const GOptionEntry entries[] = {OUT_OPTION(dir), {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_COPY | CS_CLI_JSON, entries, "NUMBER", 1, 1},
                     arguments, &error);
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsIssue) latest = NULL;
    g_autoptr(CsView) view = cli ? cs_cli_view(cli, cli->operands[0]) : NULL;
    if (!cli || !write_out(cli, view, cli->operands[0], dir, &error) ||
        !cs_store_find_issue(view->station.database, cli->operands[0], &issue, &error) ||
        (issue &&
         !cs_store_find_latest_issue(view->station.database, issue->record, &latest, &error)))
        return cs_cli_fail(error);
    if (latest && !g_str_equal(latest->number, issue->number))
        cs_cli_tell(_("Warning: %s has been replaced by %s.\n"), issue->number, latest->number);
    return 0;
}

static int replace(const char *name, GStrv arguments)
{
    g_autofree char *dir = NULL;
    g_autofree char *operator_name = NULL;
    g_autofree char *reason = NULL;
    g_autofree char *customer = NULL;
    g_autofree char *address = NULL;
    const GOptionEntry entries[] = {
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &operator_name, _("Who issues the replacement"),
         "NAME"},
        {"reason", 0, 0, G_OPTION_ARG_FILENAME, &reason, _("Why; it is printed on the document"),
         "TEXT"},
        {"customer", 0, 0, G_OPTION_ARG_FILENAME, &customer, _("The customer's new name"), "TEXT"},
        {"customer-address", 0, 0, G_OPTION_ARG_FILENAME, &address, _("The customer's new address"),
         "TEXT"},
        OUT_OPTION(dir),
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_JSON, entries, "NUMBER", 1, 1},
                     arguments, &error);
    if (!cli || !cs_cli_sign_in(cli, &operator_name, &error))
        return cs_cli_fail(error);
    const CsReplacement change = {operator_name, reason, customer, address};
    g_autofree char *number = cs_documents_replace(cli->station, cli->operands[0], &change, &error);
    return number && write_out(cli, NULL, number, dir, &error) ? 0 : cs_cli_fail(error);
}

static int order(const char *name, GStrv arguments)
{
    g_autofree char *dir = NULL;
    const GOptionEntry entries[] = {OUT_OPTION(dir), {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_COPY | CS_CLI_JSON, entries, "ORDER", 1, 1}, arguments, &error);
    g_autoptr(CsView) view = cli ? cs_cli_view(cli, cli->operands[0]) : NULL;
    g_autoptr(GPtrArray) numbers =
        cli ? cs_store_order_documents(view->station.database, cli->operands[0], &error) : NULL;
    g_autofree char *shown = numbers ? cs_text_printable(cli->operands[0]) : NULL;
    if (numbers && numbers->len == 0)
        cs_fail(&error, CS_ERROR_INPUT,
                _("Order %s has no documents. Check its number, and --data."), shown);
    for (guint i = 0; numbers && !error && i < numbers->len; i++)
        write_out(cli, view, numbers->pdata[i], dir, &error);
    return error ? cs_cli_fail(error) : 0;
}

static void print_authenticity(const CsAuthenticity *result)
{
    if (result->state == CS_FILE_GENUINE)
        cs_cli_print(_("genuine: document %s of %s, verdict %s%s\n"), result->number,
                     result->serial, result->verdict, result->simulated ? _(" (simulated)") : "");
    else if (result->state == CS_FILE_REPLACED)
        cs_cli_print(_("replaced: document %s is no longer valid; %s has taken its place\n"),
                     result->number, result->replaced_by);
    else if (result->state == CS_FILE_ALTERED)
        cs_cli_print(_("altered: the file claims to be this station's document %s, but is not as "
                       "it was issued\n"),
                     result->number ? result->number : "?");
    else if (result->state == CS_FILE_UNRELEASED)
        cs_cli_print(_("unreleased: the file is a draft of document %s, and no certificate\n"),
                     result->number);
    else
        cs_cli_print("%s\n", _("unknown: this station has no record of the file"));
    if (result->failed_since)
        cs_cli_print(_("The item has failed since, on %.10s.\n"), result->failed_since);
    if (result->adjusted_since)
        cs_cli_print(_("The item has been adjusted since, on %.10s.\n"), result->adjusted_since);
}

static int check(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, NULL, "FILE", 1, 1}, arguments, &error);
    g_autoptr(CsAuthenticity) result =
        cli ? cs_authenticity_check(cli->station, cli->operands[0], &error) : NULL;
    if (!result)
        return cs_cli_fail(error);
    if (result->warning)
        cs_cli_tell("%s%s\n", _("Warning: "), result->warning);
    g_autoptr(json_object) json = cs_shape_write(&cs_authenticity_shape, result);
    if (cli->json)
        cs_cli_print_json(json);
    else
        print_authenticity(result);
    return result->state == CS_FILE_GENUINE ? 0 : CS_OUTCOME_FAILED;
}

static void print_dependent(const CsDependent *dependent, gpointer cli)
{
    const char *const keys[] = {"document", "serial",      "finished",
                                "order",    "replaced_by", "through_host"};
    const char *const values[] = {dependent->number,      dependent->serial,
                                  dependent->finished,    dependent->customer_order,
                                  dependent->replaced_by, dependent->through_host};
    g_autoptr(json_object) json = json_object_new_object();
    g_autoptr(GString) line = g_string_new(NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        json_object_object_add(json, keys[i], cs_json_text(values[i]));
        if (values[i])
            g_string_append_printf(line, "%s%s%s%s", i ? "  " : "", i < 3 ? "" : keys[i],
                                   i < 3 ? "" : "=", values[i]);
    }
    cs_cli_print("%s\n", ((const CsCli *)cli)->json ? cs_json_line(json) : line->str);
}

static int trace(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, NULL, "ASSET FROM TO", 3, 3},
                     arguments, &error);
    if (!cli || !cs_text_check_date(cli->operands[1], "FROM", &error) ||
        !cs_text_check_date(cli->operands[2], "TO", &error))
        return cs_cli_fail(error);
    g_autoptr(CsView) view = cs_cli_view(cli, NULL);
    if (strcmp(cli->operands[1], cli->operands[2]) > 0)
        cs_fail(&error, CS_ERROR_INPUT, _("The first date is after the second. Swap them."));
    else if (!cs_store_asset_is_known(view->station.database, cli->operands[0]))
        cs_fail(&error, CS_ERROR_INPUT,
                _("No record names that asset. Check its number, and --data."));
    else
        cs_store_trace(view->station.database, cli->operands[0], cli->operands[1], cli->operands[2],
                       print_dependent, cli, &error);
    return error ? cs_cli_fail(error) : 0;
}

static int key(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(&(CsCliSyntax){name, CS_CLI_COPY}, arguments, &error);
    g_autofree char *known = cli ? cs_anchor_public_key(cli->station->data_dir, NULL) : NULL;
    /* A new station's key may be published before its first job. */
    g_autoptr(CsSigningKey) signing =
        cli && !known ? cs_station_open_key(cli->station, &error) : NULL;
    if (!known && !signing)
        return cs_cli_fail(error);
    cs_cli_print("%s\n", known ? known : cs_signing_key_public(signing));
    return 0;
}

const CsCliCommand cs_certificate_commands[] = {
    {"copy", N_("Make a document's files again from its record"), copy},
    {"replace", N_("Issue a new document in the place of an old one"), replace},
    {"order", N_("Write out all the documents of an order"), order},
    {"check", N_("Tell whether a file is genuine, altered, replaced or unknown"), check},
    {"trace", N_("List the certificates that rest on a reference between two dates"), trace},
    {"unreleased", N_("List the documents that await a signatory"), cs_command_unreleased},
    {"release", N_("Release documents, singly or by batch or order"), cs_command_release},
    {"authorise", N_("Give a standing approval for a procedure on a bench"), cs_command_authorise},
    {"key", N_("Print the public key that checks this station's signatures"), key},
    {0},
};

int cs_command_label(const char *name, GStrv arguments)
{
    g_autofree char *printer = NULL;
    g_autofree char *path = NULL;
    const GOptionEntry entries[] = {
        {"printer", 0, 0, G_OPTION_ARG_FILENAME, &printer,
         _("Send ZPL here, not to the printer of the settings"), "tcp://HOST:PORT"},
        {"pdf", 0, 0, G_OPTION_ARG_FILENAME, &path, _("Write a PDF instead"), "FILE"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ, entries, "SERIAL", 1, 1}, arguments, &error);
    if (!cli)
        return cs_cli_fail(error);
    g_autoptr(CsView) view = cs_cli_view(cli, cli->operands[0]);
    const CsLabelSettings *settings = cli->station->settings->labels;
    if (!path && (printer || (settings && settings->printer)))
        return cs_labels_print(&view->station, cli->operands[0], printer, &error)
                   ? 0
                   : cs_cli_fail(error);
    g_autofree char *written = cs_labels_write(&view->station, cli->operands[0], path, &error);
    if (!written)
        return cs_cli_fail(error);
    cs_cli_print("%s\n", written);
    return 0;
}
