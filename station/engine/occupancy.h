/* Which slots hold a unit. Silence is not absence: a slot is empty only if a person or its presence
 * switch says so, and even then the station listens. */
#pragma once

#include "station/engine/batch.h"

/* Identifies every unit that answers, and settles the state of every other slot. */
gboolean cs_job_survey_slots(CsJob *job, GError **error);

/* The slot gets no verdict, and a unit in it only stands by. */
void cs_slot_leave_out(CsSlot *slot);

/* Once there is a plan: refuses the job for a slot outside the batch whose unit may not bear it,
 * and warns of the silent ones that nobody has vouched for. */
gboolean cs_job_check_other_slots(CsJob *job, GError **error);

/* At a job's end: remembers, for later jobs, where units were heard, and which of them have fallen
 * silent. */
void cs_job_remember_units(CsJob *job);
void cs_slot_forget_lost_unit(const CsSlot *slot);
