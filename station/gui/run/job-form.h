/* The Run page's left side: what the next job is to be, the scanner's field, and Start. It signals
 * "start", "follow-plc" and "scans-changed". */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

/* A job's request, owning its parts. */
typedef struct {
    CsJobKind kind;
    char *profile;
    CsOrder *order;
    GStrv serials;
    CsReworkNotes *rework;
    CsAmbient ambient;
    CsSlotSet empty_slots;
    gboolean enrol;
    char *reason;
} CsJobChoice;

void cs_job_choice_free(CsJobChoice *choice);

#define CS_TYPE_JOB_FORM (cs_job_form_get_type())
G_DECLARE_FINAL_TYPE(CsJobForm, cs_job_form, CS, JOB_FORM, GtkBox)

void cs_job_form_attach(CsJobForm *self, CsDesk *desk);

/* NULL, after telling why, if something is missing. */
CsJobChoice *cs_job_form_choice(CsJobForm *self);

/* What was scanned for a slot (from 1): NULL for nothing yet, "" if it was skipped. */
const char *cs_job_form_scanned(const CsJobForm *self, guint slot);
void cs_job_form_forget_scans(CsJobForm *self);

/* `serial` (may be NULL) is what the case of the unit in `slot` says. */
void cs_job_form_prepare_rework(CsJobForm *self, guint slot, const char *serial);

/* Takes `order`. */
void cs_job_form_set_order(CsJobForm *self, CsOrder *order);

/* Sends a character that came from elsewhere on the page to the scanner's field. */
gboolean cs_job_form_take_key(CsJobForm *self, GdkEventKey *event);
