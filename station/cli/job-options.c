#include "station/cli/job-options.h"

#include "fixtures/bench/plc.h"

void cs_job_options_clear(CsJobOptions *options)
{
    g_free(options->operator_name);
    g_free(options->profile);
    g_free(options->slots);
    g_free(options->temperature);
    g_free(options->humidity);
}

CsCli *cs_job_options_parse(CsJobOptions *options, const char *name, const GOptionEntry *own,
                            GStrv arguments, GError **error)
{
    const GOptionEntry shared[] = {
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &options->operator_name, _("Who does the work"),
         "NAME"},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &options->profile,
         _("Needed for a blank unit or a module"), "NAME|FILE"},
        {"slots", 0, 0, G_OPTION_ARG_FILENAME, &options->slots,
         _("The slots that are loaded, such as 1-6,9; the others are empty"), "LIST"},
        {"temperature", 0, 0, G_OPTION_ARG_FILENAME, &options->temperature,
         _("The ambient temperature, without a sensor"), "CELSIUS"},
        {"humidity", 0, 0, G_OPTION_ARG_FILENAME, &options->humidity,
         _("The relative humidity, without a sensor"), "PERCENT"},
        {"yes", 0, 0, G_OPTION_ARG_NONE, &options->yes, _("Confirm the wiring prompts")},
    };
    g_autoptr(GArray) entries = g_array_new(TRUE, TRUE, sizeof(GOptionEntry));
    g_array_append_vals(entries, shared, G_N_ELEMENTS(shared));
    for (; own->long_name; own++)
        g_array_append_vals(entries, own, 1);
    return cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_BENCH | CS_CLI_JSON, (void *)entries->data},
        arguments, error);
}

gboolean cs_job_options_make_request(CsJobOptions *options, const CsCli *cli, CsJobKind kind,
                                     CsJobRequest *request, GError **error)
{
    CsSlotSet loaded = G_MAXUINT32;
    if (!cs_cli_sign_in(cli, &options->operator_name, error))
        return FALSE;
    if (options->slots &&
        !cs_slot_set_parse(options->slots, cli->bench->slots->len, &loaded, error)) {
        g_prefix_error(error, "--slots: ");
        return FALSE;
    }
    options->ambient = (CsAmbient){NAN, NAN};
    *request = (CsJobRequest){kind,
                              cli->station,
                              cli->bench,
                              options->operator_name,
                              options->profile,
                              .ambient = &options->ambient,
                              .empty_slots = ~loaded};
    return cs_cli_parse_number(options->temperature, "--temperature",
                               &options->ambient.temperature_c, error) &&
           cs_cli_parse_number(options->humidity, "--humidity", &options->ambient.humidity_percent,
                               error);
}

int cs_job_options_refuse(const CsCli *cli, const GError *error)
{
    g_autoptr(GError) failure = NULL;
    if (cli && !cs_plc_withdraw_passes(cli->bench, &failure))
        cs_cli_fail(failure);
    return cs_cli_fail(error);
}
