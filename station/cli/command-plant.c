/* sync and plant. */
#include "station/cli/cli.h"

#include "base/paths.h"
#include "base/text.h"
#include "station/plant/restore.h"
#include "station/plant/schema.h"
#include "station/service/rebuild.h"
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

/* Any number of words, since the error for one too many would quote it, password and all. */
static char *parse_connection(const char *name, const GOptionEntry *entries, GStrv arguments,
                              GError **error)
{
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, 0, entries, "CONNECTION", 1, G_MAXUINT}, arguments, error);
    g_autofree char *connection = cli ? g_strjoinv(" ", cli->operands) : NULL;
    return cli && cs_plant_check_connection(connection, "CONNECTION", error)
               ? g_steal_pointer(&connection)
               : NULL;
}

static int as_owner(const char *name, GStrv arguments, gboolean (*act)(CsPlant *, GError **))
{
    g_autoptr(GError) error = NULL;
    g_autofree char *connection = parse_connection(name, NULL, arguments, &error);
    g_autoptr(CsPlant) plant =
        connection ? cs_plant_connect(connection, CS_PLANT_NO_LIMIT, NULL, &error) : NULL;
    return plant && act(plant, &error) ? 0 : fail(error);
}

static int init(const char *name, GStrv arguments)
{
    int status = as_owner(name, arguments, cs_plant_init);
    if (status == 0)
        cs_cli_print(_("The plant is ready. Make each station's login a member of the role %s.\n"),
                     CS_PLANT_ROLE);
    return status;
}

static int restored(const char *name, GStrv arguments)
{
    return as_owner(name, arguments, cs_plant_declare_restore);
}

static int resume(const char *name, GStrv arguments)
{
    return as_owner(name, arguments, cs_plant_resume);
}

static int rebuild(const char *name, GStrv arguments)
{
    g_autofree char *station = NULL;
    g_autofree char *dir = NULL;
    g_autofree char *who = NULL;
    const GOptionEntry entries[] = {
        {"station", 0, 0, G_OPTION_ARG_FILENAME, &station,
         _("As \"calstation plant status\" names it"), "NAME"},
        {"data", 0, 0, G_OPTION_ARG_FILENAME, &dir, _("The new data folder"), "DIR"},
        CS_OPERATOR_OPTION(who),
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *connection = parse_connection(name, entries, arguments, &error);
    if (!dir)
        dir = cs_paths_default_data_dir();
    if (!connection || !cs_text_check_line(who ? who : "", 200, "--operator", &error) ||
        (station && !cs_text_check_line(station, 300, "--station", &error)) ||
        !cs_rebuild(&(CsRebuild){connection, station ? station : "", dir, who}, notes, &error))
        return fail(error);
    for (guint i = 0; i < notes->len; i++)
        cs_cli_print("%s\n", (const char *)notes->pdata[i]);
    return 0;
}

static const char *text_of(json_object *station, const char *key)
{
    const char *text = json_object_get_string(json_object_object_get(station, key));
    return text ? text : "–";
}

static int status(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON}, arguments, &error);
    g_autoptr(CsView) view = cli ? cs_view_new(cli->station, NULL) : NULL;
    g_autoptr(json_object) stations = view ? cs_view_list_stations(view, &error) : NULL;
    if (!stations)
        return fail(error);
    for (gsize i = 0; i < json_object_array_length(stations); i++) {
        json_object *each = json_object_array_get_idx(stations, i);
        g_autofree char *line = g_strdup_printf(
            _("%s: last sync %s, entries waiting %s, last check %s"), text_of(each, "name"),
            text_of(each, "last_sync"), text_of(each, "backlog"), text_of(each, "last_check"));
        g_autofree char *shown = cs_text_printable(line);
        if (cli->json)
            cs_cli_print_json(each);
        else
            cs_cli_print("%s%s\n", shown,
                         json_object_object_get(each, "alarm") ? _("; OUT OF CONTROL") : "");
    }
    if (view->warning)
        cs_cli_tell("%s%s\n", _("Warning: "), view->warning);
    return view->warning ? CS_OUTCOME_ABORTED : 0;
}

const CsCliCommand cs_plant_commands[] = {
    {"init", N_("Make or upgrade the plant's tables and roles"), init},
    {"status", N_("Show each station's last sync, backlog and last check"), status},
    {"rebuild", N_("Make a lost station's data folder again"), rebuild},
    {"restored", N_("Say that the server's files were put back from a backup"), restored},
    {"resume", N_("After a restore, stop waiting for stations that have not synced"), resume},
    {0},
};
