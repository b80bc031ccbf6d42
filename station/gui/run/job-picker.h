/* The job, the profile and the order, kept in agreement. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

#define CS_TYPE_JOB_PICKER (cs_job_picker_get_type())
G_DECLARE_FINAL_TYPE(CsJobPicker, cs_job_picker, CS, JOB_PICKER, GtkBox)

void cs_job_picker_attach(CsJobPicker *self, CsDesk *desk);

CsJobKind cs_job_picker_kind(const CsJobPicker *self);
const char *cs_job_picker_profile(const CsJobPicker *self); /* NULL: none, or the nameplate's */
const CsOrder *cs_job_picker_order(const CsJobPicker *self);

/* Whether a check is to take a new baseline. That holds for one job, so it is cleared. `reason` may
 * be NULL. */
gboolean cs_job_picker_take_enrolment(CsJobPicker *self, char **reason);

/* Another job drops the order, whose settings were not meant for it. */
void cs_job_picker_set_kind(CsJobPicker *self, CsJobKind kind);

/* These change the job too if the profile needs that. The order is taken. */
void cs_job_picker_set_profile(CsJobPicker *self, const char *name);
void cs_job_picker_set_order(CsJobPicker *self, CsOrder *order);
