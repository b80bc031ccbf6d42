/* The jobs, as tables of steps. */
#include "station/jobs/job.h"

#include "fixtures/bench/switching.h"
#include "station/engine/occupancy.h"
#include "station/engine/opening.h"
#include "station/jobs/steps/steps.h"

static gboolean has_output_meter(const CsPlan *plan, const CsOrder *order)
{
    return plan->output.meter != NULL;
}

static gboolean has_warm_up(const CsPlan *plan, const CsOrder *order)
{
    return plan->profile->warm_up_s > 0;
}

static gboolean has_final_settings(const CsPlan *plan, const CsOrder *order)
{
    return (order && order->settings) || cs_bench_has_relays(plan->chain.bench);
}

static gboolean has_own_steps(const CsPlan *plan, const CsOrder *order)
{
    return plan && plan->profile->steps->len > 0;
}

/* clang-format off */
#define LOOK \
    {N_("Check the request"), 0, cs_step_check_request}, \
    {N_("Check the bench"), 0, cs_step_check_bench}, \
    {N_("Own steps before reading"), 0, cs_step_own_before_read, .applies = has_own_steps}, \
    {N_("Identify"), 1, cs_job_survey_slots}, \
    {N_("Consult the records"), 0, cs_step_consult_records}

#define START(title, weight, begin_output) \
    {N_("Look at the own steps' results"), 0, cs_step_own_explain_silence, \
     .applies = has_own_steps}, \
    {N_("Plan"), 0, cs_step_admit}, \
    {N_("Write the journal"), 0, cs_step_journal}, \
    {title, weight, cs_step_start_unit}, \
    {N_("Own steps before adjustment"), 0, cs_step_own_before_adjust, .applies = has_own_steps}, \
    {N_("Warm up"), 0, cs_step_warm_up, .applies = has_warm_up}, \
    {N_("Start on the output"), 0, begin_output, .applies = has_output_meter}, \
    {N_("Check the wiring"), 2, cs_job_open_range, .per_range = TRUE}

#define SAVE {N_("Save, lock and restart"), 2, .on_slot = cs_step_save}

#define CHECK_OUTPUTS \
    {N_("Check the limit switch"), 1, cs_step_limit_switch}, \
    {N_("Verify the output"), 1, cs_step_output_verify, .applies = has_output_meter}

#define BEGIN_OUTPUT_LEVELS \
    {N_("Start on the output's levels"), 0, cs_step_output_begin_levels, \
     .applies = has_output_meter}

#define FINISH \
    {N_("Give the final settings"), 0, .on_slot = cs_step_save_final_settings, \
     .applies = has_final_settings}, \
    {N_("Own steps after a pass"), 0, cs_step_own_after_pass, .applies = has_own_steps}, \
    {0}

static const CsStep calibrate_steps[] = {
    LOOK,
    START(N_("Write the nameplate"), 2, cs_step_output_begin_fit),
    {N_("Measure as found"), 2, cs_step_measure_nominal, .per_range = TRUE},
    {N_("Adjust"), 1, .on_slot = cs_step_adjust, .per_range = TRUE},
    {N_("Adjust the output"), 1, cs_step_output_adjust, .applies = has_output_meter},
    SAVE,
    CHECK_OUTPUTS,
    BEGIN_OUTPUT_LEVELS,
    {N_("Verify"), 13, cs_step_measure_as_left, .per_range = TRUE},
    FINISH,
};

static const CsStep verify_steps[] = {
    LOOK,
    START(N_("Restart"), 1, cs_step_output_begin_levels),
    {N_("Measure as found"), 13, cs_step_measure_for_verdict, .per_range = TRUE},
    CHECK_OUTPUTS,
    FINISH,
};

static const CsStep rework_steps[] = {
    LOOK,
    {N_("Show the history"), 0, .on_slot = cs_step_history_show},
    START(N_("Restart"), 1, cs_step_output_begin_as_found),
    {N_("Measure as found"), 13, cs_step_measure_as_found, .per_range = TRUE},
    {N_("Compare with the last certificate"), 0, .on_slot = cs_step_history_compare,
     .per_range = TRUE},
    {N_("Adjust if needed"), 1, .on_slot = cs_step_adjust_if_needed, .per_range = TRUE},
    {N_("Adjust the output"), 1, cs_step_output_adjust_if_needed, .applies = has_output_meter},
    SAVE,
    CHECK_OUTPUTS,
    BEGIN_OUTPUT_LEVELS,
    {N_("Measure as left"), 13, cs_step_measure_as_left, .per_range = TRUE},
    FINISH,
};

static const CsStep module_steps[] = {
    LOOK,
    START(N_("Write the module's type"), 2, NULL),
    {N_("Measure as found"), 2, cs_step_measure_nominal, .per_range = TRUE},
    {N_("Adjust"), 1, .on_slot = cs_step_adjust, .per_range = TRUE},
    SAVE,
    {N_("Verify"), 13, cs_step_measure_as_left, .per_range = TRUE},
    FINISH,
};

static const CsStep check_steps[] = {
    LOOK,
    {N_("Plan"), 0, cs_step_admit_for_bench},
    {N_("Warm up"), 0, cs_step_warm_up, .applies = has_warm_up},
    {N_("Measure the check unit"), 15, cs_step_compare_with_baseline},
    {0},
};

static const CsStep study_steps[] = {
    LOOK,
    {N_("Plan"), 0, cs_step_admit_for_bench},
    {N_("Measure at nominal"), 4, cs_step_measure_once},
    {0},
};
/* clang-format on */

static const CsProcedure procedures[] = {
    [CS_JOB_CALIBRATE] = {calibrate_steps, CS_SEARCH_KNOWN, .passes = 1},
    [CS_JOB_VERIFY] = {verify_steps, CS_SEARCH_LIKELY, .read_only = TRUE, .passes = 1},
    [CS_JOB_REWORK] = {rework_steps, CS_SEARCH_ALL, .passes = 2},
    [CS_JOB_MODULE] = {module_steps, CS_SEARCH_KNOWN, .for_modules = TRUE, .passes = 1},
    [CS_JOB_CHECK] = {check_steps, CS_SEARCH_LIKELY, .read_only = TRUE, .passes = 1,
                      .for_bench = TRUE, .is_check = TRUE},
    [CS_JOB_STUDY] = {study_steps, CS_SEARCH_KNOWN, .read_only = TRUE, .passes = 1,
                      .for_bench = TRUE},
};

GPtrArray *cs_job_step_titles(const CsPlan *plan)
{
    GPtrArray *titles = g_ptr_array_new();
    for (const CsStep *step = plan->profile->module ? module_steps : calibrate_steps; step->title;
         step++) {
        if (!step->applies || step->applies(plan, NULL))
            g_ptr_array_add(titles, _(step->title));
    }
    return titles;
}

CsJobResult *cs_job_run(const CsJobRequest *request, const CsListener *listener, GCancellable *stop)
{
    CsProcedure procedure = procedures[request->kind];
    procedure.readings = request->enrol ? CS_BASELINE_READINGS : 0;
    return cs_procedure_run(&procedure, request, listener, stop);
}
