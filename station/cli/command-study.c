/* study run and study analyse. */
#include "station/cli/job-options.h"

#include "base/number.h"
#include "station/service/gauge-study.h"

static int report(const CsStudy *study, gboolean as_json)
{
    g_autoptr(json_object) json = cs_shape_write(&cs_study_shape, study);
    if (as_json) {
        cs_cli_print_json(json);
    } else {
        cs_cli_print(_("%d appraisers, %d parts, %d trials\n"), study->appraisers, study->parts,
                     study->trials);
        cs_cli_print(_("Standard deviations: repeatability %s, reproducibility %s, parts %s\n"),
                     cs_number_digits(sqrt(study->repeatability_variance), 3).text,
                     cs_number_digits(sqrt(study->reproducibility_variance), 3).text,
                     cs_number_digits(sqrt(study->part_variance), 3).text);
        cs_cli_print(_("Gauge R&R: %s %% of the variation; distinct categories: %d\n"),
                     cs_number_fixed(study->percent_of_variation, 2).text,
                     study->distinct_categories);
    }
    if (!as_json && study->verdict != CS_STUDY_NO_TOLERANCE)
        cs_cli_print(_("Gauge R&R: %s %% of the tolerance. %s\n"),
                     cs_number_fixed(study->percent_of_tolerance, 2).text,
                     cs_study_verdict_word(study->verdict));
    return study->verdict == CS_STUDY_UNACCEPTABLE ? CS_OUTCOME_FAILED : CS_OUTCOME_PASSED;
}

static int run(const char *name, GStrv arguments)
{
    GCancellable *stop = cs_cli_stop_on_signals();
    g_auto(CsJobOptions) options = {0};
    int parts = 0;
    int trials = 3;
    const GOptionEntry entries[] = {
        {"parts", 0, 0, G_OPTION_ARG_INT, &parts,
         _("The units that go through the slots (default: one for each)"), "N"},
        {"trials", 0, 0, G_OPTION_ARG_INT, &trials,
         _("How often each unit is in each slot (default 3)"), "N"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_job_options_parse(&options, name, entries, arguments, &error);
    CsJobRequest request;
    if (!cli || !cs_job_options_make_request(&options, cli, CS_JOB_STUDY, &request, &error))
        return cs_job_options_refuse(cli, error);
    const CsListener listener = cs_terminal_listener(options.yes, cli->bench->slots->len);
    g_autoptr(CsStudy) study =
        cs_study_guide(&request, (guint)parts, (guint)trials, &listener, stop, &error);
    return study ? report(study, cli->json) : cs_cli_fail(error);
}

static int analyse(const char *name, GStrv arguments)
{
    g_autofree char *text = NULL;
    const GOptionEntry entries[] = {
        {"tolerance", 0, 0, G_OPTION_ARG_FILENAME, &text,
         _("The limit to each side, in the unit of the values"), "NUMBER"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_JSON, entries, "FILE", 1, 1}, arguments, &error);
    double tolerance = NAN;
    if (cli && cs_cli_parse_number(text, "--tolerance", &tolerance, &error) && tolerance <= 0)
        cs_fail(&error, CS_ERROR_INPUT, _("--tolerance must be above 0."));
    g_autoptr(CsStudy) study =
        cli && !error ? cs_study_read(cli->operands[0], tolerance, &error) : NULL;
    return study ? report(study, cli->json) : cs_cli_fail(error);
}

const CsCliCommand cs_study_commands[] = {
    {"run", N_("Move units through the slots as the prompts say, and store the result"), run},
    {"analyse", N_("Work out a study from a CSV list of readings"), analyse},
    {0},
};
