/* records check, anchor, clock, backup and skip. */
#include "station/cli/cli.h"

#include "base/text.h"
#include "station/folder/backup.h"
#include "station/folder/guard.h"
#include "station/plant/member.h"
#include "station/records/anchor.h"
#include "station/records/check.h"
#include "station/records/log.h"

static void print_report(const CsCheckReport *report)
{
    for (guint i = 0; i < report->problems->len; i++) {
        const CsProblem *problem = report->problems->pdata[i];
        if (problem->entry > 0)
            cs_cli_print(_("Entry %d: "), problem->entry);
        cs_cli_print("%s\n", problem->text);
    }
    if (!report->ok)
        cs_cli_print(_("Problems found: %d. Keep this folder as it is, and compare it with a "
                       "backup.\n"),
                     report->problem_count);
    else if (report->entries == 0)
        cs_cli_print("%s\n", _("There are no records here."));
    else
        cs_cli_print(_("All %d entries are as they were stored.\nHead: %s\nKey: %s\n"),
                     report->entries, report->head, report->key);
    if (report->renewals > 0)
        cs_cli_print(_("Times that the anchor was renewed by hand: %d. \"calstation records log\" "
                       "tells who did, and why.\n"),
                     report->renewals);
}

int cs_command_records_check(const char *name, GStrv arguments)
{
    g_autofree char *key = NULL;
    const GOptionEntry entries[] = {
        {"key", 0, 0, G_OPTION_ARG_FILENAME, &key,
         _("The station's public key, if the folder's own is not to be trusted"), "KEY"},
        {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, entries}, arguments, &error);
    g_autoptr(CsCheckReport) report =
        cli && cs_station_check_exists(cli->station, &error)
            ? cs_check_records(cli->station->database, cli->station->data_dir, key, &error)
            : NULL;
    if (!report)
        return cs_cli_fail(error);
    g_autoptr(json_object) json = cs_shape_write(&cs_check_report_shape, report);
    if (cli->json)
        cs_cli_print_json(json);
    else
        print_report(report);
    return report->ok ? 0 : CS_OUTCOME_FAILED;
}

int cs_command_records_anchor(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autofree char *reason = NULL;
    const GOptionEntry entries[] = {CS_OPERATOR_OPTION(who),
                                    {"reason", 0, 0, G_OPTION_ARG_FILENAME, &reason,
                                     _("Why the old anchor does not fit"), "TEXT"},
                                    {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA, entries}, arguments, &error);
    return cli && cs_cli_sign_in_as(cli, &who, CS_ADMINISTRATOR, &error) &&
                   cs_anchor_renew(cli->station->database, cli->station->data_dir, who, reason,
                                   &error) &&
                   /* It may be an older copy, whose leases are partly used and whose chain now
                      forks. */
                   cs_member_forget(cli->station->database, &error)
               ? 0
               : cs_cli_fail(error);
}

int cs_command_records_clock(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autofree char *reason = NULL;
    const GOptionEntry entries[] = {CS_OPERATOR_OPTION(who),
                                    {"reason", 0, 0, G_OPTION_ARG_FILENAME, &reason,
                                     _("Why the ledger has later times"), "TEXT"},
                                    {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA, entries}, arguments, &error);
    return cli && cs_cli_sign_in_as(cli, &who, CS_ADMINISTRATOR, &error) &&
                   cs_guard_accept_clock(cli->station, who, reason, &error)
               ? 0
               : cs_cli_fail(error);
}

int cs_command_records_backup(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ, NULL, "DIR", 1, 1}, arguments, &error);
    return cli && cs_station_check_exists(cli->station, &error) &&
                   cs_backup_make(cli->station, cli->operands[0], &error)
               ? 0
               : cs_cli_fail(error);
}

static gboolean skip_past(const CsStation *station, const char *number, const char *who,
                          GError **error)
{
    g_autoptr(GDateTime) today = g_date_time_new_now_local();
    g_autoptr(GArray) all = cs_series_in_use(station->settings->serials, today);
    for (guint i = 0; i < all->len; i++) {
        const CsSeries *series = &g_array_index(all, CsSeries, i);
        gint64 count = cs_series_count(series, number);
        if (count > 0)
            return cs_counter_raise(station->database, series, count, error) &&
                   cs_log_event(station->database, who, "numbers-skipped", number, error);
    }
    g_autofree char *shown = cs_text_printable(number);
    return cs_fail(error, CS_ERROR_INPUT,
                   _("%s is not a serial or document number of this year's series. Check it."),
                   shown);
}

int cs_command_records_skip(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    const GOptionEntry entries[] = {CS_OPERATOR_OPTION(who), {0}};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA, entries, "NUMBER...", 1, G_MAXUINT}, arguments, &error);
    if (!cli || !cs_cli_sign_in_as(cli, &who, CS_ADMINISTRATOR, &error) ||
        !cs_database_begin(cli->station->database, &error))
        return cs_cli_fail(error);
    gboolean ok = TRUE;
    for (guint i = 0; ok && cli->operands[i]; i++)
        ok = skip_past(cli->station, cli->operands[i], who, &error);
    return cs_database_end(cli->station->database, ok, &error) ? 0 : cs_cli_fail(error);
}
