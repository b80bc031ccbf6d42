/* The steps that jobs are made of, in the order of a calibration. */
#pragma once

#include "station/jobs/batch.h"

/* prepare.c: nothing is written to a unit, and nothing is energised. */
gboolean cs_step_check_request(CsJob *job, GError **error);
gboolean cs_step_check_bench(CsJob *job, GError **error);
gboolean cs_step_identify(CsSlot *slot, GError **error);
gboolean cs_job_plan(CsJob *job, CsProfile *profile, GError **error); /* takes the profile */

/* consult.c: asks the plant about named units, and makes sure of the numbers that are needed. */
gboolean cs_step_consult_records(CsJob *job, GError **error);

/* admit.c: decides what each unit is to become, or refuses the job. */
gboolean cs_step_admit(CsJob *job, GError **error);

/* host.c: refuses a module's host unless its own calibration is on record and valid. */
gboolean cs_slot_admit_host(CsSlot *slot, GError **error);
gboolean cs_slot_admit_known_module(CsSlot *slot, GError **error);

/* ambient.c */
gboolean cs_job_check_ambient(CsJob *job, GError **error);
gboolean cs_step_warm_up(CsJob *job, GError **error);

/* nameplate.c */
gboolean cs_step_journal(CsJob *job, GError **error);
gboolean cs_step_start_unit(CsJob *job, GError **error);

/* sequence.c. cs_slot_solo() powers the slot for `work`, alone on its line if that is shared. */
gboolean cs_slot_is_sequenced(const CsSlot *slot);
gboolean cs_slot_solo(CsSlot *slot, CsSlotFunc work, GError **error);
gboolean cs_job_power_sequenced(CsJob *job, GError **error);
gboolean cs_slot_admit_to_line(CsSlot *slot, GError **error);
gboolean cs_slot_take_working_address(CsSlot *slot, GError **error);
gboolean cs_slot_send_home(CsSlot *slot, const CsOrderSettings *settings, GError **error);

/* wiring.c */
gboolean cs_step_check_wiring(CsJob *job, GError **error);

/* input.c */
gboolean cs_step_measure_nominal(CsJob *job, GError **error);
gboolean cs_step_measure_as_found(CsJob *job, GError **error);
gboolean cs_step_verify(CsJob *job, GError **error);

/* adjust.c */
gboolean cs_step_adjust(CsSlot *slot, GError **error);
gboolean cs_step_save(CsSlot *slot, GError **error);
gboolean cs_step_set_up_for_owner(CsSlot *slot, GError **error);

/* output.c and limit-switch.c */
gboolean cs_step_adjust_output(CsJob *job, GError **error);
gboolean cs_step_verify_output(CsJob *job, GError **error);
gboolean cs_step_check_limit_switch(CsJob *job, GError **error);

/* rework.c */
gboolean cs_slot_admit_returned(CsSlot *slot, const char *given_serial, GError **error);
gboolean cs_slot_check_not_superseded(const CsSlot *slot, GError **error);
void cs_slot_tell_history(CsSlot *slot);
gboolean cs_step_report_drift(CsSlot *slot, GError **error);

/* recover.c: puts the unit that was just read in order if an interrupted run left it, and then
 * reads it again. */
gboolean cs_slot_recover_first(CsSlot *slot, GError **error);

/* finish.c: the ending that every job has, however it went. */
gpointer cs_slot_release(gpointer data); /* of a CsSlot; a thread's function */
CsJobResult *cs_job_finish(CsJob *job);
