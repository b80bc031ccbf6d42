/* identify, probe and doctor. */
#include "station/cli/cli.h"

#include "base/number.h"
#include "station/device/constants.h"
#include "station/device/describe.h"
#include "station/service/doctor.h"
#include "station/service/inspect.h"

#define INSPECTION_OPTIONS (CS_CLI_READ | CS_CLI_BENCH | CS_CLI_JSON)

static void add_text(json_object *json, const char *key, char *text)
{
    json_object_object_add(json, key, cs_json_text(text));
    g_free(text);
}

static json_object *unknown_to_json(const GArray *unknown)
{
    json_object *list = json_object_new_array();
    for (guint i = 0; i < unknown->len; i++) {
        const CsUnknownRegister *found = &g_array_index(unknown, CsUnknownRegister, i);
        json_object *item = json_object_new_object();
        json_object_object_add(item, "address", json_object_new_int((int)found->address));
        json_object_object_add(item, "word", json_object_new_int(found->word));
        json_object_object_add(item, "float", cs_json_number(found->as_float));
        json_object_array_add(list, item);
    }
    return list;
}

static void print_unit_json(const CsUnitReport *report, gboolean probed)
{
    const CsState *state = &report->state;
    CsSerialText serial = cs_state_serial(state);
    g_autoptr(json_object) json = json_object_new_object();
    json_object_object_add(json, "slot", json_object_new_int((int)report->slot));
    json_object_object_add(json, "found", json_object_new_boolean(!report->error));
    json_object_object_add(json, "serial",
                           cs_json_text(!report->error && serial.text[0] ? serial.text : NULL));
    json_object_object_add(json, "reason",
                           cs_json_text(report->error ? report->error->message : NULL));
    if (!report->error) {
        json_object_object_add(json, "blank",
                               json_object_new_boolean(cs_state_hardware_type(state) == 0));
        json_object_object_add(json, "profile", cs_json_text(report->profile));
        json_object_object_add(json, "hardware_type",
                               json_object_new_int((int)state->raw[CS_REG_HARDWARE_TYPE]));
        add_text(json, "hardware_version",
                 cs_describe_version(state->raw[CS_REG_HARDWARE_VERSION]));
        add_text(json, "software_version",
                 cs_describe_version(state->raw[CS_REG_SOFTWARE_VERSION]));
        json_object_object_add(json, "address", json_object_new_int(report->line.address));
        json_object_object_add(json, "baud", json_object_new_int(report->line.format.baud));
        json_object_object_add(json, "parity",
                               cs_json_text(cs_parity_names[report->line.format.parity]));
        json_object_object_add(json, "nominal",
                               cs_json_number(cs_state_float(state, CS_REG_NOMINAL)));
        json_object_object_add(json, "errors", json_object_new_int64(state->raw[CS_REG_ERRORS]));
        json_object_object_add(json, "registers", cs_state_to_json(state));
    }
    if (probed)
        json_object_object_add(json, "undocumented", unknown_to_json(report->unknown));
    cs_cli_print_json(json);
}

static void print_registers(const CsRegisterMap *map, const CsState *state, CsRegisterSet set)
{
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        g_autofree char *value = cs_describe_register(map, state, reg);
        if (set & CS_SET(reg))
            cs_cli_print("  0x%04X  %-28s %s\n", map->address[reg], _(cs_register_info(reg)->label),
                         value);
    }
}

static void print_unknown(const CsRegisterMap *map, const GArray *unknown)
{
    cs_cli_print(
        "  %s\n",
        unknown->len
            ? _("Undocumented registers that exist (word, and the float that starts there):")
            : _("No undocumented register was found. Try a higher --last."));
    for (guint i = 0; i < unknown->len; i++) {
        const CsUnknownRegister *found = &g_array_index(unknown, CsUnknownRegister, i);
        CsRegister mapped = cs_register_map_find(map, found->address);
        gboolean starts = mapped != CS_REG_COUNT && (guint)map->address[mapped] == found->address;
        g_autofree char *remark =
            starts
                ? g_strdup_printf(_("the map has \"%s\" here"), cs_register_info(mapped)->name)
                : g_strdup(cs_constant_is_valid(map, found->as_float) ? _("could be a multiplier")
                                                                      : "");
        cs_cli_print("  0x%04X  0x%04X  %-15s %s\n", found->address, found->word,
                     isnan(found->as_float) ? "-" : cs_number_digits(found->as_float, 7).text,
                     remark);
    }
}

static void print_unit_text(const CsRegisterMap *map, const CsUnitReport *report, gboolean probed)
{
    if (report->error) {
        cs_cli_print(_("Slot %u: %s\n"), report->slot, report->error->message);
        return;
    }
    const char *model =
        cs_state_hardware_type(&report->state) ? _("unknown model") : _("blank unit");
    g_autofree char *line = cs_line_settings_describe(report->line, &report->state);
    g_autofree char *summary =
        g_strjoin(", ", report->profile ? report->profile : model, line, NULL);
    cs_cli_print(_("Slot %u: %s\n"), report->slot, summary);
    print_registers(map, &report->state,
                    probed ? CS_SET_ALL & ~CS_SET_CONSTANTS
                           : CS_SET_SPAN(CS_REG_HARDWARE_TYPE, CS_REG_RMS) | CS_SET_HEALTH);
    if (probed)
        print_unknown(map, report->unknown);
}

static void tell_search(CsSerialFormat format, double fraction, gpointer unused)
{
    cs_cli_tell(_("Searching at %d baud, %s parity (%d %% done)"), format.baud,
                _(cs_parity_names[format.parity]), (int)(100 * fraction));
    cs_cli_tell("\n");
}

static int inspect(const char *name, GStrv arguments, gboolean probe)
{
    gboolean search = FALSE;
    int last = 0x00FF;
    const GOptionEntry entries[] = {
        {"search", 0, 0, G_OPTION_ARG_NONE, &search, _("Try every address, baud rate and parity")},
        {probe ? "last" : NULL, 0, 0, G_OPTION_ARG_INT, &last,
         _("Look through the registers up to this one (default 0x00FF)"), "ADDRESS"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, INSPECTION_OPTIONS, entries}, arguments, &error);
    if (cli && (last < 0 || last > 0xFFFF))
        cs_fail(&error, CS_ERROR_INPUT, _("--last must be from 0 to 0xFFFF."));
    if (!cli || error)
        return cs_cli_fail(error);
    const CsInspection inspection = {{search ? CS_SEARCH_ALL : CS_SEARCH_NEAR, NULL, tell_search},
                                     probe ? last + 1 : 0};
    g_autoptr(GPtrArray) reports = cs_inspect_units(cli->station, cli->bench, &inspection, NULL);
    CsOutcome outcome = CS_OUTCOME_PASSED;
    for (guint i = 0; i < reports->len; i++) {
        const CsUnitReport *report = reports->pdata[i];
        if (cli->json)
            print_unit_json(report, probe);
        else
            print_unit_text(cli->station->map, report, probe);
        if (report->error)
            outcome = MAX(outcome, cs_error_is(report->error, CS_ERROR_LINK) ? CS_OUTCOME_REFUSED
                                                                             : CS_OUTCOME_ABORTED);
    }
    return outcome;
}

int cs_command_identify(const char *name, GStrv arguments)
{
    return inspect(name, arguments, FALSE);
}

int cs_command_probe(const char *name, GStrv arguments)
{
    return inspect(name, arguments, TRUE);
}

int cs_command_doctor(const char *name, GStrv arguments)
{
    static const char *const marks[] = {"ok", "WARNING", "PROBLEM"};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, INSPECTION_OPTIONS}, arguments, &error);
    if (!cli)
        return cs_cli_fail(error);
    g_autoptr(GPtrArray) findings = cs_doctor_examine(cli->station, cli->bench, NULL, NULL);
    CsOutcome outcome = CS_OUTCOME_PASSED;
    for (guint i = 0; i < findings->len; i++) {
        const CsFinding *finding = findings->pdata[i];
        g_autoptr(json_object) json = cs_shape_write(&cs_finding_shape, finding);
        if (cli->json)
            cs_cli_print_json(json);
        else
            cs_cli_print("%-8s %-17s %s\n", marks[finding->level], finding->subject, finding->text);
        if (finding->level == CS_FINDING_PROBLEM)
            outcome = CS_OUTCOME_REFUSED;
    }
    return outcome;
}
