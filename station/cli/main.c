#include "station/cli/cli.h"

#include "base/process.h"
#include "base/text.h"
#include "config.h"

static const CsCliCommand top_commands[] = {
    {"calibrate", N_("Name, adjust, verify and certify units"), cs_command_job},
    {"verify", N_("Certify units as they are"), cs_command_job},
    {"rework", N_("Find, measure and if need be adjust returned units"), cs_command_job},
    {"module", N_("Provision sensor modules on calibrated hosts"), cs_command_job},
    {"check", N_("Prove the bench with a check unit, or enrol one"), cs_command_check},
    {"recover", N_("Put units in order after a crash or a power cut"), cs_command_recover},
    {"plan", N_("Show the steps, uncertainties and cycle time, without hardware"), cs_command_plan},
    {"identify", N_("Show what is in each slot"), cs_command_identify},
    {"doctor", N_("Check a bench link by link"), cs_command_doctor},
    {"commission", N_("Find a real unit's constants, and write the register map"),
     cs_command_commission},
    {"probe", N_("Read every register of a unit, the undocumented ones too"), cs_command_probe},
    {"orders", N_("Import and list customers' orders"), NULL, cs_orders_commands},
    {"report", N_("Show yield, failures, capability, drift and cycle time"), cs_command_report},
    {"reference", N_("Keep the references' calibrations, and work out a recall"), NULL,
     cs_reference_commands},
    {"study", N_("Make a gauge study"), NULL, cs_study_commands},
    {"certificate", N_("Work with issued documents"), NULL, cs_certificate_commands},
    {"label", N_("Print the label of a unit or module again"), cs_command_label},
    {"records", N_("Work with the records"), NULL, cs_records_commands},
    {"serve", N_("Show the records in a browser, and to other programs"), cs_command_serve},
    {"account", N_("Say who may do what"), NULL, cs_account_commands},
    {"approve", N_("See what has changed in the set-up, and approve it"), cs_command_approve},
    {"sync", N_("Send the records to the plant, and lease numbers"), cs_command_sync},
    {"plant", N_("Set up the database that several stations share"), NULL, cs_plant_commands},
    {0},
};

static char *usage(const char *path, const CsCliCommand *commands)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, _("Usage: calstation %sCOMMAND [OPTION...]\n\n"), path);
    for (const CsCliCommand *command = commands; command->name; command++)
        g_string_append_printf(text, "  %-13s%s\n", command->name, _(command->summary));
    g_string_append_printf(
        text, _("\n\"calstation %sCOMMAND --help\" lists a command's options.\n"), path);
    return g_string_free(text, FALSE);
}

/* `path` is the words before this level, each followed by a space. */
static int dispatch(const char *path, const CsCliCommand *commands, GStrv arguments)
{
    const char *word = arguments[0] ? arguments[0] : "";
    for (const CsCliCommand *command = commands; command->name; command++) {
        if (!g_str_equal(command->name, word))
            continue;
        g_autofree char *name = g_strconcat(path, word, command->run ? "" : " ", NULL);
        return command->run ? command->run(name, arguments)
                            : dispatch(name, command->subcommands, arguments + 1);
    }
    g_autofree char *text = usage(path, commands);
    if (g_strv_contains((const char *const[]){"--help", "-h", "help", NULL}, word)) {
        cs_cli_print("%s", text);
        return 0;
    }
    g_autofree char *shown = cs_text_printable(word);
    if (*word)
        cs_cli_tell(_("calstation: there is no command \"%s%s\".\n\n"), path, shown);
    cs_cli_tell("%s", text);
    return CS_OUTCOME_REFUSED;
}

int main(int argc, char **argv)
{
    cs_process_start();
    if (argc == 2 && g_str_equal(argv[1], "--version")) {
        cs_cli_print("calstation %s\n", CS_VERSION);
        return 0;
    }
    int status = dispatch("", top_commands, argv + 1);
    cs_cli_flush();
    return status;
}
