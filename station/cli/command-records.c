/* records export, log and show. The commands that guard the records are in command-audit.c. */
#include "station/cli/cli.h"

#include "base/text.h"
#include "station/plant/mirror.h"
#include "station/records/changes.h"
#include "station/records/export.h"
#include "station/records/ledger.h"
#include "station/records/words.h"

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
    gboolean own;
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
    g_autoptr(CsView) view = options->own ? NULL : cs_cli_view(cli, NULL);
    return cs_export_records(view ? view->station.database : cli->station->database, &selection,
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
        {"own", 0, 0, G_OPTION_ARG_NONE, &options.own,
         _("Only this station's records, not the plant's")},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ, entries}, arguments, &error);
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
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON}, arguments, &error);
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
    g_autoptr(json_object) life = cs_export_life(database, key, error);
    if (!life || json_object_array_length(json_object_object_get(life, "records")) > 0)
        return g_steal_pointer(&life);
    g_autofree char *shown = cs_text_printable(key);
    if (find_snapshot(database, key, &snapshot, error) && !snapshot)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s is not a serial number, a document's number, a record's id or a snapshot's "
                  "digest here. Check it, and --data."),
                shown);
    return snapshot;
}

static gboolean print_life(CsDatabase *database, const char *serial, GError **error)
{
    g_autoptr(GPtrArray) life = cs_store_life(database, serial, error);
    for (guint i = 0; life && i < life->len; i++) {
        const CsRecord *record = life->pdata[i];
        g_autofree char *number = NULL;
        g_autofree char *errors = cs_record_describe_errors(record);
        if (!cs_store_document_number(database, record->id, &number, error))
            return FALSE;
        cs_cli_print("%d  %.10s  %s %s  %s  %s  %s, %s%s\n", record->attempt, record->finished,
                     cs_job_word(record->job), record->profile ? record->profile : "",
                     cs_verdict_word(record->verdict), number ? number : "–", record->operator_name,
                     record->bench, record->simulated ? _(" (simulated)") : "");
        const char *details[] = {errors, record->order, record->customer, record->reason};
        for (gsize j = 0; j < G_N_ELEMENTS(details); j++) {
            if (details[j])
                cs_cli_print("     %s\n", details[j]);
        }
    }
    return life != NULL;
}

static int show(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, NULL,
                                                       "SERIAL|DOCUMENT|RECORD|SNAPSHOT", 1, 1},
                                        arguments, &error);
    if (!cli)
        return cs_cli_fail(error);
    const char *key = cli->operands[0];
    g_autoptr(json_object) json = find_by_key(cli->station->database, key, NULL);
    g_autoptr(CsView) view = NULL;
    if (!json || json_object_object_get(json, "records")) {
        view = cs_cli_view(cli, key);
        json_object_put(json);
        json = !view->plant || cs_mirror_pull_snapshots(view->station.database, view->plant, &error)
                   ? find_by_key(view->station.database, key, &error)
                   : NULL;
    }
    if (!json)
        return cs_cli_fail(error);
    if (!cli->json && view && json_object_object_get(json, "records"))
        return print_life(view->station.database, key, &error) ? 0 : cs_cli_fail(error);
    int indented =
        JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    cs_cli_print("%s\n",
                 cli->json ? cs_json_line(json) : json_object_to_json_string_ext(json, indented));
    return 0;
}

const CsCliCommand cs_records_commands[] = {
    {"export", N_("Write the records to standard output"), export},
    {"show", N_("Print a unit's whole life, or one record with what it was made with"), show},
    {"log", N_("List who changed what, and when"), list_events},
    {"check", N_("Find records that were changed, removed or put in"), cs_command_records_check},
    {"anchor", N_("Accept the records as they stand, and sign them"), cs_command_records_anchor},
    {"clock", N_("Accept a clock that is behind the ledger"), cs_command_records_clock},
    {"backup", N_("Copy the records, keys and settings to a new folder"),
     cs_command_records_backup},
    {"skip", N_("Go on after numbers that a restored backup does not know"),
     cs_command_records_skip},
    {0},
};
