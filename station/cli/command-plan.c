#include "station/cli/cli.h"

#include "base/number.h"
#include "station/assurance/references.h"
#include "station/planning/estimate.h"

static json_object *describe_point(const CsPlan *plan, const CsPlanRange *range,
                                   const CsPlanPoint *point, gboolean print)
{
    CsBudget budget = point->obstacle ? (CsBudget){0} : cs_plan_budget(plan, range, point, NULL);
    double uncertainty =
        point->obstacle ? NAN : 100 * cs_budget_combine(&budget).expanded / range->nominal;
    double tur = plan->profile->tolerance_percent / uncertainty;
    const char *unit = cs_quantity_unit(plan->chain.quantity);
    if (print && point->obstacle)
        cs_cli_print(_("  %9s %s %5s Hz  not tested: %s\n"), cs_number(point->level).text, unit,
                     cs_number(point->setting.frequency).text, _(point->obstacle));
    else if (print)
        cs_cli_print("  %9s %s %5s Hz  U = %-8s TUR = %s\n", cs_number(point->level).text, unit,
                     cs_number(point->setting.frequency).text,
                     cs_number_fixed(uncertainty, cs_uncertainty_decimals(uncertainty)).text,
                     isnan(tur) ? "-" : cs_number_fixed(tur, 1).text);
    json_object *json = json_object_new_object();
    json_object_object_add(json, "nominal", cs_json_number(range->nominal));
    json_object_object_add(json, "level", cs_json_number(point->level));
    json_object_object_add(json, "frequency", cs_json_number(point->setting.frequency));
    json_object_object_add(json, "uncertainty_percent", cs_json_number(uncertainty));
    json_object_object_add(json, "tur", cs_json_number(tur));
    json_object_object_add(json, "not_tested", cs_json_text(point->obstacle));
    return json;
}

static void print_estimate(const CsEstimate *estimate, CsBenchTiming timing)
{
    cs_cli_print(_("\nExpected cycle for new units, with %s s to settle and %s s to restart:\n"),
                 cs_number(timing.settle_s).text, cs_number(timing.restart_s).text);
    cs_cli_print(_("  %7s s  source: %d changes\n"), cs_number_fixed(estimate->source_s, 1).text,
                 estimate->source_changes);
    cs_cli_print(_("  %7s s  line: %d transactions for each unit\n"),
                 cs_number_fixed(estimate->line_s, 1).text, estimate->transactions);
    cs_cli_print(_("  %7s s  restarts\n"), cs_number_fixed(estimate->restart_s, 1).text);
    cs_cli_print(_("  %7s s  meters and outputs, beyond the source's time\n"),
                 cs_number_fixed(estimate->meter_s, 1).text);
    cs_cli_print(_("  %7s s  units settling and warming up\n"),
                 cs_number_fixed(estimate->wait_s, 1).text);
    cs_cli_print(_("  %7s s  in all: %s units an hour, before loading and %d prompts\n"),
                 cs_number_fixed(estimate->cycle_s, 1).text,
                 cs_number_fixed(estimate->units_per_hour, 0).text, estimate->prompts);
}

static void report(const CsPlan *plan, CsBenchTiming timing, const GError *unfit, gboolean as_json)
{
    const CsBenchModel model = cs_bench_model(plan, timing);
    CsEstimate estimate = cs_estimate_cycle(plan, &model);
    CsAdvice advice = cs_estimate_advise(plan, &model);
    g_autoptr(json_object) json = cs_shape_write(&cs_estimate_shape, &estimate);
    g_autoptr(GPtrArray) titles = cs_job_step_titles(plan);
    json_object *steps = json_object_new_array();
    json_object *points = json_object_new_array();
    for (guint i = 0; i < titles->len; i++) {
        json_object_array_add(steps, cs_json_text(titles->pdata[i]));
        if (!as_json)
            cs_cli_print("%3u. %s\n", i + 1, (const char *)titles->pdata[i]);
    }
    /* xgettext:no-c-format */
    const char *heading = _("Points, with the bench's own expanded uncertainty U in % of nominal:");
    if (!as_json)
        cs_cli_print("\n%s\n", heading);
    for (const CsPlanRange *range = plan->ranges; range < plan->ranges + plan->range_count;
         range++) {
        for (guint i = 0; i < range->points->len; i++)
            json_object_array_add(points,
                                  describe_point(plan, range, cs_plan_point(range, i), !as_json));
    }
    json_object_object_add(json, "profile", cs_json_text(plan->profile->name));
    json_object_object_add(json, "fit", json_object_new_boolean(!unfit));
    json_object_object_add(json, "reason", cs_json_text(unfit ? unfit->message : NULL));
    json_object_object_add(json, "steps", steps);
    json_object_object_add(json, "points", points);
    json_object_object_add(json, "advice", cs_shape_write(&cs_advice_shape, &advice));
    if (as_json) {
        cs_cli_print_json(json);
        return;
    }
    print_estimate(&estimate, timing);
    cs_cli_print(_("\nTo shorten it most: %s The cycle would then be %s s.\n"), advice.text,
                 cs_number_fixed(advice.cycle_s, 1).text);
}

int cs_command_plan(const char *name, GStrv arguments)
{
    g_autofree char *profile_name = NULL;
    g_autofree char *settle = NULL;
    g_autofree char *restart = NULL;
    g_autofree char *temperature = NULL;
    double temperature_c = NAN;
    const GOptionEntry entries[] = {
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &profile_name, _("The profile to plan"),
         "NAME|FILE"},
        {"settle", 0, 0, G_OPTION_ARG_FILENAME, &settle,
         _("The time that the source takes to settle (default 2)"), "SECONDS"},
        {"restart", 0, 0, G_OPTION_ARG_FILENAME, &restart,
         _("The time that a unit takes to restart (default 0.5)"), "SECONDS"},
        {"temperature", 0, 0, G_OPTION_ARG_FILENAME, &temperature,
         _("The ambient temperature to plan for"), "CELSIUS"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_READ | CS_CLI_BENCH | CS_CLI_JSON, entries}, arguments, &error);
    CsBenchTiming timing = {2, 0.5};
    if (cli && !profile_name)
        cs_fail(&error, CS_ERROR_INPUT, _("%s is missing. See \"%s --help\"."), "--profile",
                g_get_prgname());
    if (!cli || error || !cs_cli_parse_number(settle, "--settle", &timing.settle_s, &error) ||
        !cs_cli_parse_number(temperature, "--temperature", &temperature_c, &error) ||
        !cs_cli_parse_number(restart, "--restart", &timing.restart_s, &error))
        return cs_cli_fail(error);
    timing = (CsBenchTiming){fmax(timing.settle_s, 0), fmax(timing.restart_s, 0)};
    g_autoptr(CsProfile) profile = cs_profile_load(profile_name, cli->station->data_dir, &error);
    g_autoptr(CsPlan) plan = profile ? cs_plan_new(profile, cli->bench, &error) : NULL;
    if (!plan)
        return cs_cli_fail(error);
    cs_plan_set_temperature(plan, temperature_c);
    if (cs_references_inform(cli->station->database, plan, &error) &&
        cs_plan_check_fit(plan, NULL, &error))
        cs_plan_check_burden(plan, cli->bench->slots->len, &error);
    report(plan, timing, error, cli->json);
    return error ? cs_cli_fail(error) : 0;
}
