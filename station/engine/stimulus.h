/* The one way from a job to its source and to the operator's hands. It keeps the first rule:
 * standby before every prompt, and never a level above what the plan allows. */
#pragma once

#include "station/engine/batch.h"

/* How far a manual source may be from the level that was asked for. */
#define CS_MANUAL_LATITUDE 0.02

/* Identifies the source and puts it in standby. */
gboolean cs_stimulus_open(CsJob *job, GError **error);

/* Brings the source to `point` of the range in hand, asking for leads to be moved if need be.
 * Steps reach it through cs_job_energise(), which proves the wiring first. */
gboolean cs_stimulus_apply(CsJob *job, const CsPlanPoint *point, GError **error);

/* Fails if the source has left the level that it had settled on. */
gboolean cs_stimulus_check(CsJob *job, GError **error);

/* Cannot be cancelled. If standby is not confirmed, it raises the alarm and halts the job. */
gboolean cs_stimulus_standby(CsJob *job, GError **error);

/* Goes to standby, then asks. */
gboolean cs_stimulus_prompt(CsJob *job, CsWiring wiring, const char *text, GError **error);

/* Likewise, and only of a person: which of the `silent` slots hold a unit. */
gboolean cs_stimulus_ask_loaded(CsJob *job, CsSlotSet silent, CsSlotSet *loaded, GError **error);

/* Goes to standby, and returns a person's answer. */
char *cs_stimulus_ask_person(CsJob *job, CsPromptKind kind, const char *text, GError **error);

/* For whoever is told to touch a unit that no relay has switched off. */
const char *cs_supply_warning(void);

/* Refuses a job whose prompts nobody could answer. */
gboolean cs_stimulus_check_attended(const CsJob *job, gboolean confirmations, GError **error);
