/* calibrate, verify, rework, module and recover. */
#include "station/cli/cli.h"

#include "base/text.h"
#include "fixtures/bench/plc.h"
#include "station/orders/book.h"

typedef struct {
    char *operator_name;
    char *profile;
    GStrv serials;
    char *slots;
    char *order;
    char *temperature;
    char *humidity;
    gboolean yes;
    gboolean plc;
    int batches;
    CsReworkNotes notes;
} Options;

static void options_clear(Options *options)
{
    g_free(options->operator_name);
    g_free(options->profile);
    g_strfreev(options->serials);
    g_free(options->slots);
    g_free(options->order);
    g_free(options->temperature);
    g_free(options->humidity);
    g_free(options->notes.return_number);
    g_free(options->notes.fault);
    g_free(options->notes.repair);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static void print_json(const CsSlotResult *slot)
{
    static const char *const from_record[] = {"serial",  "verdict", "reason",    "cause",
                                              "attempt", "profile", "simulated", "not_tested",
                                              "remarks", "points"};
    g_autoptr(json_object) record = cs_shape_write(&cs_record_shape, slot->record);
    g_autoptr(json_object) line = json_object_new_object();
    json_object_object_add(line, "slot", json_object_new_int((int)slot->slot));
    json_object_object_add(line, "document", cs_json_text(slot->number));
    json_object_object_add(line, "pdf", cs_json_text(slot->pdf));
    json_object_object_add(line, "dcc", cs_json_text(slot->dcc));
    for (gsize i = 0; i < G_N_ELEMENTS(from_record); i++)
        json_object_object_add(line, from_record[i],
                               json_object_get(json_object_object_get(record, from_record[i])));
    cs_cli_print_json(line);
}

static void print_text(const CsSlotResult *slot)
{
    const CsRecord *record = slot->record;
    g_autofree char *verdict = g_ascii_strup(cs_verdict_names[record->verdict], -1);
    cs_cli_print(_("Slot %u: %s %s%s\n"), slot->slot, record->serial ? record->serial : "-",
                 verdict, record->simulated ? _(" (simulated)") : "");
    if (record->reason)
        cs_cli_print("  %s\n", record->reason);
    if (slot->pdf)
        cs_cli_print("  %s %s\n",
                     cs_verdict_is_good(record->verdict) ? _("Certificate:") : _("Test report:"),
                     slot->pdf);
}

int cs_cli_report(const CsJobResult *result, gboolean json)
{
    for (guint i = 0; i < result->slots->len; i++)
        (json ? print_json : print_text)(result->slots->pdata[i]);
    if (result->error)
        cs_cli_fail(result->error);
    return result->outcome;
}

static CsJobKind kind_of(const char *name)
{
    CsJobKind kind = 0;
    while (!g_str_equal(cs_job_names[kind], name))
        kind++;
    return kind;
}

static CsOrder *find_order(const CsStation *station, const Options *options, GError **error)
{
    g_autoptr(CsProfile) profile = NULL;
    CsOrder *order = NULL;
    if ((options->profile &&
         !(profile = cs_profile_load(options->profile, station->data_dir, error))) ||
        !cs_orders_find(station->database, options->order, profile ? profile->name : NULL, &order,
                        error) ||
        order)
        return order;
    g_autofree char *lower = g_ascii_strdown(options->order, -1);
    g_autofree char *shown = cs_text_printable(options->order);
    if (g_str_has_suffix(lower, ".csv"))
        cs_fail(error, CS_ERROR_INPUT,
                _("%s is a list. Read it with \"calstation orders import\", then give an order's "
                  "number."),
                shown);
    else if (g_str_has_suffix(lower, ".json") || g_file_test(options->order, G_FILE_TEST_EXISTS))
        return cs_order_load(options->order, error);
    else
        cs_fail(
            error, CS_ERROR_INPUT,
            _("\"%s\" is neither a file nor an imported order. See \"calstation orders list\"."),
            shown);
    return NULL;
}

/* With --slots, serial numbers may be given for those slots alone. */
static gboolean choose_slots(Options *options, guint count, CsSlotSet *empty, GError **error)
{
    CsSlotSet loaded = 0;
    if (!options->slots)
        return TRUE;
    if (!cs_slot_set_parse(options->slots, count, &loaded, error)) {
        g_prefix_error(error, "--slots: ");
        return FALSE;
    }
    *empty = ~loaded;
    if (!options->serials || g_strv_length(options->serials) != cs_slot_set_count(loaded))
        return TRUE;
    g_autofree char **given = options->serials;
    options->serials = g_new0(char *, count + 1);
    for (guint i = 0, next = 0; i < count; i++)
        options->serials[i] = loaded & CS_SLOT(i) ? given[next++] : g_strdup("");
    return TRUE;
}

/* A job that is refused before it begins must not leave the last batch's passes standing either. */
static int refuse(const CsCli *cli, const GError *error)
{
    g_autoptr(GError) failure = NULL;
    if (cli && !cs_plc_withdraw_passes(cli->bench, &failure))
        cs_cli_fail(failure);
    return cs_cli_fail(error);
}

int cs_command_job(const char *name, GStrv arguments)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    CsJobKind kind = kind_of(name);
    g_auto(Options) options = {0};
    const GOptionEntry entries[] = {
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &options.operator_name, _("Who does the work"),
         "NAME"},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &options.profile,
         _("Needed for a blank unit or a module"), "NAME|FILE"},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.serials,
         _("A serial number; once for each slot, in order"), "TEXT"},
        {"slots", 0, 0, G_OPTION_ARG_FILENAME, &options.slots,
         _("The slots that are loaded, such as 1-6,9; the others are empty"), "LIST"},
        {"order", 0, 0, G_OPTION_ARG_FILENAME, &options.order,
         _("The customer, and the settings to leave with"), "FILE|NUMBER"},
        {"temperature", 0, 0, G_OPTION_ARG_FILENAME, &options.temperature,
         _("The ambient temperature, without a sensor"), "CELSIUS"},
        {"humidity", 0, 0, G_OPTION_ARG_FILENAME, &options.humidity,
         _("The relative humidity, without a sensor"), "PERCENT"},
        {"yes", 0, 0, G_OPTION_ARG_NONE, &options.yes, _("Confirm the wiring prompts")},
        {"plc", 0, 0, G_OPTION_ARG_NONE, &options.plc, _("Run a batch at each Start from the PLC")},
        {"batches", 0, 0, G_OPTION_ARG_INT, &options.batches, _("With --plc, end after so many"),
         "N"},
        /* A NULL name ends the list here for the other jobs. */
        {kind == CS_JOB_REWORK ? "return-number" : NULL, 0, 0, G_OPTION_ARG_FILENAME,
         &options.notes.return_number, _("The number of the return"), "TEXT"},
        {"fault", 0, 0, G_OPTION_ARG_FILENAME, &options.notes.fault,
         _("The fault that was reported or found"), "TEXT"},
        {"repair", 0, 0, G_OPTION_ARG_FILENAME, &options.notes.repair, _("What was repaired"),
         "TEXT"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_BENCH | CS_CLI_JSON, entries}, arguments, &error);
    if (cli && !options.operator_name)
        cs_fail(&error, CS_ERROR_INPUT,
                _("--operator NAME is missing. Every record names who did the work."));
    if (cli && !error && options.plc && (!cli->bench->plc || options.serials))
        cs_fail(&error, CS_ERROR_INPUT,
                _("--plc needs \"plc\" in the bench file, and takes no --serial."));
    g_autoptr(CsOrder) order =
        cli && !error && options.order ? find_order(cli->station, &options, &error) : NULL;
    CsAmbient ambient = {NAN, NAN};
    CsSlotSet empty_slots = 0;
    if (!cli || error || !choose_slots(&options, cli->bench->slots->len, &empty_slots, &error) ||
        !cs_cli_parse_number(options.temperature, "--temperature", &ambient.temperature_c,
                             &error) ||
        !cs_cli_parse_number(options.humidity, "--humidity", &ambient.humidity_percent, &error))
        return refuse(cli, error);
    const CsJobRequest request = {
        kind,
        cli->station,
        cli->bench,
        options.operator_name,
        options.profile,
        (const char *const *)options.serials,
        order,
        kind == CS_JOB_REWORK ? &options.notes : NULL,
        &ambient,
        empty_slots,
    };
    const CsListener listener = cs_terminal_listener(options.yes, cli->bench->slots->len);
    if (options.plc)
        return cs_cli_run_batches(&request, &listener, options.batches, cli->json, stop);
    g_autoptr(CsJobResult) result = cs_job_run(&request, &listener, stop);
    return cs_cli_report(result, cli->json);
}

int cs_command_recover(const char *name, GStrv arguments)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    gboolean give_up = FALSE;
    const GOptionEntry entries[] = {
        {"give-up", 0, 0, G_OPTION_ARG_NONE, &give_up,
         _("Also close the runs whose unit is gone for good")},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_BENCH | CS_CLI_JSON, entries}, arguments, &error);
    if (!cli)
        return cs_cli_fail(error);
    const CsJobRequest request = {.station = cli->station, .bench = cli->bench};
    const CsListener listener = cs_terminal_listener(FALSE, cli->bench->slots->len);
    g_autoptr(CsJobResult) result = cs_job_recover(&request, give_up, &listener, stop);
    if (result->slots->len == 0 && !result->error)
        cs_cli_tell("%s\n", _("There is nothing to recover on this bench."));
    return cs_cli_report(result, cli->json);
}
