/* The steps that jobs are made of, in the order of a calibration. Each is in the file that its name
 * begins with. */
#pragma once

#include "station/engine/batch.h"
#include "station/orders/book.h"

/* Until the journal is written, no unit is changed and nothing is energised. */
gboolean cs_step_check_request(CsJob *job, GError **error);
gboolean cs_step_check_bench(CsJob *job, GError **error);
gboolean cs_step_consult_records(CsJob *job, GError **error);
gboolean cs_step_history_show(CsSlot *slot, GError **error);
gboolean cs_step_admit(CsJob *job, GError **error);
gboolean cs_step_admit_for_bench(CsJob *job, GError **error);
gboolean cs_step_journal(CsJob *job, GError **error);

gboolean cs_step_start_unit(CsJob *job, GError **error);
gboolean cs_step_warm_up(CsJob *job, GError **error);

/* own.c: a profile's own steps, at their three places. A failure before the unit is read takes
 * effect in the two that follow, so that it is recorded. */
gboolean cs_job_check_own_steps(const CsJob *job, GError **error);
gboolean cs_step_own_before_read(CsJob *job, GError **error);
gboolean cs_step_own_explain_silence(CsJob *job, GError **error);
gboolean cs_step_own_before_adjust(CsJob *job, GError **error);
gboolean cs_step_own_after_pass(CsJob *job, GError **error);

/* own-program.c: fills in `result`, but for the verdicts of its limits. */
gboolean cs_slot_run_program(CsSlot *slot, const CsOwnStep *step, CsStepResult *result,
                             GError **error);

/* One of these starts the output's work, which goes on while the source settles. */
gboolean cs_step_output_begin_fit(CsJob *job, GError **error);
gboolean cs_step_output_begin_as_found(CsJob *job, GError **error);
gboolean cs_step_output_begin_levels(CsJob *job, GError **error);

/* As found: at nominal or at every point before an adjustment, or at every point for a verdict. */
gboolean cs_step_measure_nominal(CsJob *job, GError **error);
gboolean cs_step_measure_as_found(CsJob *job, GError **error);
gboolean cs_step_measure_for_verdict(CsJob *job, GError **error);
gboolean cs_step_history_compare(CsSlot *slot, GError **error);

gboolean cs_step_adjust(CsSlot *slot, GError **error);
gboolean cs_step_adjust_if_needed(CsSlot *slot, GError **error);
gboolean cs_step_output_adjust(CsJob *job, GError **error);
gboolean cs_step_output_adjust_if_needed(CsJob *job, GError **error);
gboolean cs_step_save(CsSlot *slot, GError **error);

gboolean cs_step_limit_switch(CsJob *job, GError **error);
gboolean cs_step_output_verify(CsJob *job, GError **error);
gboolean cs_step_measure_as_left(CsJob *job, GError **error);
gboolean cs_step_save_final_settings(CsSlot *slot, GError **error);

/* For the bench's own sake: a round of a gauge study, and a check. */
gboolean cs_step_measure_once(CsJob *job, GError **error);
gboolean cs_step_compare_with_baseline(CsJob *job, GError **error);

/* Parts of the admission. The first takes `profile`, and refuses a job that the bench cannot do. */
gboolean cs_job_plan(CsJob *job, CsProfile *profile, GError **error);
gboolean cs_job_plan_for_unit(CsJob *job, const CsSlot *slot, GError **error);
gboolean cs_job_check_plan(CsJob *job, GError **error);
gboolean cs_slot_admit_item(CsSlot *slot, GError **error);
gboolean cs_job_admit_to_order(CsJob *job, GError **error);
CsOrderUse cs_job_order_use(const CsJob *job);
gboolean cs_job_secure_numbers(CsJob *job, GError **error);
gboolean cs_job_check_ambient(CsJob *job, GError **error);
gboolean cs_job_open_meters(CsJob *job, GError **error);
gboolean cs_job_check_burden(CsJob *job, GError **error);

/* Also finds the bench's last proof, for the records. */
gboolean cs_job_admit_check_units(CsJob *job, GError **error);

/* For a unit that holds `state`: a host has the reference module, and no other job writes to it. */
gboolean cs_slot_check_module(const CsSlot *slot, const CsState *state, GError **error);

/* Fills in what each record says of its job. */
gboolean cs_slot_describe_job(CsSlot *slot, GError **error);

/* Gives the records their snapshots. Call it inside a transaction. */
gboolean cs_job_keep_setup(CsJob *job, GError **error);
