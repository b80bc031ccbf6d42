/* records export, log and show. The commands that guard the records are in command-audit.c. */
#include "station/cli/cli.h"

#include "base/text.h"
#include "station/records/changes.h"
#include "station/records/export.h"
#include "station/records/ledger.h"

typedef struct {
    char *format;
    char *serial;
    char *from;
    char *to;
    char *profile;
    char *operator_name;
    char *verdict;
    char *order;
    gboolean simulated;
    gboolean real;
} ExportOptions;

static void export_options_clear(ExportOptions *options)
{
    char *texts[] = {options->format,  options->serial,        options->from,    options->to,
                     options->profile, options->operator_name, options->verdict, options->order};
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ExportOptions, export_options_clear)

static gboolean write_export(const CsCli *cli, const ExportOptions *options, GError **error)
{
    gboolean csv = g_strcmp0(options->format, "csv") == 0;
    if (!csv && g_strcmp0(options->format, "json") != 0)
        return cs_fail(error, CS_ERROR_INPUT, _("Give --format csv or --format json."));
    if (options->simulated && options->real)
        return cs_fail(error, CS_ERROR_INPUT, _("Give --simulated or --real; for both, neither."));
    CsSelection selection = {{.serial = options->serial,
                              .from = options->from,
                              .to = options->to,
                              .profile = options->profile,
                              .operator_name = options->operator_name,
                              .verdict = options->verdict},
                             options->order};
    if (options->simulated || options->real)
        selection.runs = options->real ? CS_RUNS_REAL : CS_RUNS_SIMULATED;
    return cs_export_records(cli->station->database, &selection,
                             csv ? CS_EXPORT_CSV : CS_EXPORT_JSON, stdout, error);
}

static int export(const char *name, GStrv arguments)
{
    g_auto(ExportOptions) options = {0};
    const GOptionEntry entries[] = {
        {"format", 0, 0, G_OPTION_ARG_FILENAME, &options.format,
         _("csv, or json for one record a line"), "csv|json"},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &options.serial,
         _("Only serial numbers that begin so"), "TEXT"},
        {"from", 0, 0, G_OPTION_ARG_FILENAME, &options.from, _("The first day"), "YYYY-MM-DD"},
        {"to", 0, 0, G_OPTION_ARG_FILENAME, &options.to, _("The last day"), "YYYY-MM-DD"},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &options.profile, _("Only this profile"), "NAME"},
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &options.operator_name,
         _("Only operators whose name holds this"), "TEXT"},
        {"verdict", 0, 0, G_OPTION_ARG_FILENAME, &options.verdict, _("Only this verdict"),
         "pass|fail|measured|aborted"},
        {"order", 0, 0, G_OPTION_ARG_FILENAME, &options.order, _("Only this order"), "NUMBER"},
        {"simulated", 0, 0, G_OPTION_ARG_NONE, &options.simulated, _("Only simulated runs")},
        {"real", 0, 0, G_OPTION_ARG_NONE, &options.real, _("Only real runs")},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA, entries}, arguments, &error);
    return cli && write_export(cli, &options, &error) ? 0 : cs_cli_fail(error);
}

static void print_event(gint64 entry, json_object *event, gpointer cli)
{
    if (((const CsCli *)cli)->json) {
        json_object_object_add(event, "entry", json_object_new_int64(entry));
        cs_cli_print_json(event);
        return;
    }
    static const char *const keys[] = {"at", "who", "what", "detail"};
    for (gsize i = 0; i < G_N_ELEMENTS(keys); i++) {
        const char *text = json_object_get_string(json_object_object_get(event, keys[i]));
        g_autofree char *shown = cs_text_printable(text ? text : "");
        cs_cli_print("%s%s", shown, i + 1 < G_N_ELEMENTS(keys) ? "  " : "\n");
    }
}

static int list_events(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_JSON}, arguments, &error);
    return cli && cs_changes_each_event(cli->station->database, print_event, cli, &error)
               ? 0
               : cs_cli_fail(error);
}

/* `*json` is NULL if there is no such snapshot, or it is a logo. */
static gboolean find_snapshot(CsDatabase *database, const char *digest, json_object **json,
                              GError **error)
{
    g_autofree char *body = NULL;
    gboolean ok = cs_ledger_find_snapshot(database, digest, &body, error);
    *json = body ? cs_json_parse(body, digest, NULL) : NULL;
    return ok;
}

static gboolean add_snapshot(CsDatabase *database, json_object *json, const char *key,
                             const char *digest, GError **error)
{
    json_object *snapshot = NULL;
    gboolean ok = find_snapshot(database, digest, &snapshot, error);
    json_object_object_add(json, key, snapshot);
    return ok;
}

static json_object *with_snapshots(CsDatabase *database, const CsRecord *record, GError **error)
{
    g_autoptr(json_object) json = json_object_new_object();
    json_object *instruments = json_object_new_object();
    json_object_object_add(json, "record", cs_shape_write(&cs_record_shape, record));
    gboolean ok = add_snapshot(database, json, "profile", record->profile_digest, error) &&
                  add_snapshot(database, json, "bench", record->bench_digest, error) &&
                  add_snapshot(database, json, "register_map", record->register_map_digest, error);
    json_object_object_add(json, "instruments", instruments);
    for (guint i = 0; ok && i < record->references->len; i++) {
        const char *digest = ((const CsReference *)record->references->pdata[i])->definition_digest;
        ok = !digest || add_snapshot(database, instruments, digest, digest, error);
    }
    return ok ? g_steal_pointer(&json) : NULL;
}

static json_object *find_by_key(CsDatabase *database, const char *key, GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsRecord) record = NULL;
    json_object *snapshot = NULL;
    if (!cs_store_find_issue(database, key, &issue, error) ||
        !cs_store_find_record(database, issue ? issue->record : key, &record, error))
        return NULL;
    if (record)
        return with_snapshots(database, record, error);
    g_autofree char *shown = cs_text_printable(key);
    if (find_snapshot(database, key, &snapshot, error) && !snapshot)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s is not a document's number, a record's id or a snapshot's digest here. Check "
                  "it, and --data."),
                shown);
    return snapshot;
}

static int show(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_JSON, NULL, "DOCUMENT|RECORD|SNAPSHOT", 1, 1},
        arguments, &error);
    g_autoptr(json_object) json =
        cli ? find_by_key(cli->station->database, cli->operands[0], &error) : NULL;
    if (!json)
        return cs_cli_fail(error);
    int indented =
        JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    cs_cli_print("%s\n",
                 cli->json ? cs_json_line(json) : json_object_to_json_string_ext(json, indented));
    return 0;
}

const CsCliCommand cs_records_commands[] = {
    {"export", N_("Write the records to standard output"), export},
    {"show", N_("Print a record with the snapshots of what it was made with"), show},
    {"log", N_("List who changed what, and when"), list_events},
    {"check", N_("Find records that were changed, removed or put in"), cs_command_records_check},
    {"anchor", N_("Accept the records as they stand, and sign them"), cs_command_records_anchor},
    {"backup", N_("Copy the records, keys and settings to a new folder"),
     cs_command_records_backup},
    {"skip", N_("Go on after numbers that a restored backup does not know"),
     cs_command_records_skip},
    {0},
};
