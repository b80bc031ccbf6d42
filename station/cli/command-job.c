/* calibrate, verify, rework, module and recover. */
#include "station/cli/job-options.h"

#include "base/text.h"
#include "station/folder/plant-access.h"
#include "station/orders/book.h"

typedef struct {
    CsJobOptions shared;
    GStrv serials;
    char *order;
    gboolean plc;
    int batches;
    CsReworkNotes notes;
} Options;

static void options_clear(Options *options)
{
    cs_job_options_clear(&options->shared);
    g_strfreev(options->serials);
    g_free(options->order);
    g_free(options->notes.return_number);
    g_free(options->notes.fault);
    g_free(options->notes.repair);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

json_object *cs_cli_describe_slot(const CsSlotResult *slot)
{
    static const char *const from_record[] = {"serial",  "verdict", "reason",    "cause",
                                              "attempt", "profile", "simulated", "not_tested",
                                              "remarks", "points",  "steps"};
    g_autoptr(json_object) record = cs_shape_write(&cs_record_shape, slot->record);
    json_object *line = json_object_new_object();
    json_object_object_add(line, "slot", json_object_new_int((int)slot->slot));
    json_object_object_add(line, "document", cs_json_text(slot->number));
    json_object_object_add(line, "pdf", cs_json_text(slot->pdf));
    json_object_object_add(line, "dcc", cs_json_text(slot->dcc));
    for (gsize i = 0; i < G_N_ELEMENTS(from_record); i++)
        json_object_object_add(line, from_record[i],
                               json_object_get(json_object_object_get(record, from_record[i])));
    return line;
}

static void print_json(const CsSlotResult *slot)
{
    g_autoptr(json_object) line = cs_cli_describe_slot(slot);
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
    /* The job warns if the plant does not answer. */
    if (!g_file_test(options->order, G_FILE_TEST_IS_REGULAR))
        g_free(cs_station_refresh_orders(station, FALSE));
    if ((options->shared.profile &&
         !(profile = cs_profile_load(options->shared.profile, station->data_dir, error))) ||
        !cs_orders_find(station->database, options->order, profile ? profile->name : NULL, &order,
                        error) ||
        order)
        return order;
    g_autofree char *lower = g_ascii_strdown(options->order, -1);
    g_autofree char *shown = cs_text_printable(options->order);
    if (g_regex_match_simple("\\.(csv|xlsx|ods)$", lower, G_REGEX_RAW, 0))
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

/* Serial numbers may be given for the loaded slots alone, and without the check units'. */
static void spread_serials(Options *options, const CsJobRequest *request)
{
    guint count = request->bench->slots->len;
    CsSlotSet loaded =
        ~request->empty_slots & ~cs_bench_check_slots(request->bench) & G_MAXUINT32 >> (32 - count);
    if (!options->serials || g_strv_length(options->serials) != cs_slot_set_count(loaded))
        return;
    g_autofree char **given = options->serials;
    options->serials = g_new0(char *, count + 1);
    for (guint i = 0, next = 0; i < count; i++)
        options->serials[i] = loaded & CS_SLOT(i) ? given[next++] : g_strdup("");
}

int cs_command_job(const char *name, GStrv arguments)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    CsJobKind kind = kind_of(name);
    g_auto(Options) options = {0};
    const GOptionEntry entries[] = {
        {"serial", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.serials,
         _("A serial number; once for each slot, in order"), "TEXT"},
        {"order", 0, 0, G_OPTION_ARG_FILENAME, &options.order,
         _("The customer, and the settings to leave with"), "FILE|NUMBER"},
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
    g_autoptr(CsCli) cli = cs_job_options_parse(&options.shared, name, entries, arguments, &error);
    CsJobRequest request;
    if (!cli || !cs_job_options_make_request(&options.shared, cli, kind, &request, &error))
        return cs_job_options_refuse(cli, error);
    if (options.plc && (!cli->bench->plc || options.serials))
        cs_fail(&error, CS_ERROR_INPUT,
                _("--plc needs \"plc\" in the bench file, and takes no --serial."));
    g_autoptr(CsOrder) order =
        !error && options.order ? find_order(cli->station, &options, &error) : NULL;
    if (error)
        return cs_job_options_refuse(cli, error);
    spread_serials(&options, &request);
    request.serials = (const char *const *)options.serials;
    request.order = order;
    request.rework = kind == CS_JOB_REWORK ? &options.notes : NULL;
    const CsListener listener = cs_terminal_listener(options.shared.yes, cli->bench->slots->len);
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
