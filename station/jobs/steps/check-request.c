/* The checks that need no hardware. */
#include "station/jobs/steps/steps.h"

#include "base/text.h"
#include "certificates/sheet.h"
#include "station/assurance/control.h"
#include "station/assurance/references.h"
#include "station/documents/documents.h"
#include "station/engine/duty.h"
#include "station/engine/stimulus.h"
#include "station/folder/guard.h"
#include "station/people/accounts.h"
#include "station/people/approvals.h"

#define NAME_LIMIT 200
#define NOTE_LIMIT 2000

static gboolean check_serials(const CsJob *job, GError **error)
{
    const char *const *serials = job->request->serials;
    guint count = serials ? g_strv_length((char **)serials) : 0;
    if (serials && count != job->slot_count)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The number of serial numbers (%u) is not the number of slots (%u). Give "
                         "one for each slot, or none."),
                       count, job->slot_count);
    for (guint i = 0; i < count; i++) {
        if (!*serials[i])
            continue;
        if (job->slots[i].place->check_unit)
            return cs_fail(
                error, CS_ERROR_INPUT,
                _("Slot %u holds the check unit, but the serial number %s is given for it."), i + 1,
                serials[i]);
        if (job->request->empty_slots & CS_SLOT(i))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("Slot %u is left out, but the serial number %s is given for it."),
                           i + 1, serials[i]);
        if (!cs_serial_number_check(serials[i], error))
            return FALSE;
        if (g_strv_contains(serials + i + 1, serials[i]))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("The serial number %s is given twice. Each unit needs its own."),
                           serials[i]);
    }
    return TRUE;
}

static gboolean check_note(const char *note, const char *what, GError **error)
{
    return !note || cs_text_check_line(note, NOTE_LIMIT, what, error);
}

/* Only what this job would write has to be known. */
static gboolean check_map(const CsJob *job, GError **error)
{
    const CsRegisterMap *map = job->station->map;
    const CsPlan *plan = job->plan;
    const CsProfileOutput *output = job->profile->output;
    if (output && cs_profile_output_type(output, map) == CS_UNKNOWN)
        return cs_fail(
            error, CS_ERROR_UNFIT,
            _("The register map does not know how a nameplate names the output of profile %s. Run "
              "\"calstation commission\" with a spare unit of that kind."),
            job->profile->name);
    for (guint i = 0; !job->procedure->read_only && i < plan->range_count; i++) {
        if (!cs_constant_check_known(map, plan->ranges[i].constant, error))
            return FALSE;
    }
    return job->procedure->read_only || !plan->output.meter ||
           (cs_constant_check_known(map, CS_REG_OUTPUT_A, error) &&
            cs_constant_check_known(map, CS_REG_OUTPUT_B, error));
}

gboolean cs_job_plan(CsJob *job, CsProfile *profile, GError **error)
{
    const CsOrder *order = job->request->order;
    job->profile = profile;
    if (!profile)
        return FALSE;
    if (profile->module != job->procedure->for_modules)
        return cs_fail(
            error, CS_ERROR_INPUT,
            profile->module
                ? _("Profile %s is for a sensor module. Use the module job.")
                : _("Profile %s is for a unit. The module job needs one such as module-50a."),
            profile->name);
    if ((order && !cs_order_check(order, profile, error)) ||
        !cs_approvals_check(
            &(CsSetupInUse){job->station, job->bench, profile, job->procedure->finds_map}, error))
        return FALSE;
    job->plan = cs_plan_new(profile, job->bench, error);
    if (!job->plan || (!job->procedure->for_bench && !check_map(job, error)) ||
        !cs_job_check_own_steps(job, error) ||
        !cs_references_inform(job->station->database, job->plan, error))
        return FALSE;
    job->range = &job->plan->ranges[0];
    /* It is cut down to what its units need first. */
    return job->procedure->for_bench || cs_job_check_plan(job, error);
}

gboolean cs_job_check_plan(CsJob *job, GError **error)
{
    return cs_plan_check_fit(job->plan, NULL, error) &&
           cs_stimulus_check_attended(job, cs_plan_needs_prompts(job->plan), error) &&
           cs_duty_check_job(job, error);
}

static gboolean check_people(const CsJob *job, GError **error)
{
    const CsJobRequest *request = job->request;
    CsPersonRole role = job->procedure->finds_map || request->enrol ? CS_ENGINEER : CS_OPERATOR;
    return cs_accounts_require(job->station->database, request->operator_name, role, error) &&
           cs_approvals_check(
               &(CsSetupInUse){job->station, job->bench, NULL, job->procedure->finds_map}, error);
}

/* What would spoil the records or the documents without being reason enough to stop the line. */
static void warn_of_documents(CsJob *job)
{
    const int notice_days = 30;
    const CsOrder *order = job->request->order;
    const CsLaboratory *laboratory = job->issue->laboratory;
    const char *names[] = {job->request->operator_name, order ? order->customer : NULL,
                           order ? order->customer_address : NULL,
                           laboratory ? laboratory->name : NULL,
                           laboratory ? laboratory->address : NULL};
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *warning = cs_sheet_warn_of_letters(names[i]);
        if (warning)
            cs_job_alert(job, NULL, "%s", warning);
    }
    g_autofree char *unsafe = cs_guard_warn_of_place(job->station);
    if (unsafe)
        cs_job_alert(job, NULL, "%s", unsafe);
    g_autoptr(CsPdfKey) key = cs_station_open_pdf_key(job->station, NULL);
    if (key && cs_pdf_key_days_left(key) < notice_days)
        cs_job_alert(job, NULL, _("The signing certificate has %d days left. Have it renewed."),
                     cs_pdf_key_days_left(key));
}

gboolean cs_step_check_request(CsJob *job, GError **error)
{
    const CsJobRequest *request = job->request;
    const CsReworkNotes *notes = request->rework;
    const CsOrder *order = request->order;
    if (!cs_text_check_line(request->operator_name, NAME_LIMIT, _("The operator's name"), error) ||
        !check_people(job, error) || !check_serials(job, error) ||
        !cs_station_check_room(job->station, error) ||
        !cs_stimulus_check_attended(job, FALSE, error) ||
        !check_note(request->reason, _("The reason"), error) ||
        (!job->procedure->is_check &&
         !cs_control_check_bench(job->station->database, job->bench, error)) ||
        !(job->issue = cs_documents_new_issue(job->station, error)))
        return FALSE;
    warn_of_documents(job);
    if (notes && (!check_note(notes->return_number, _("The return number"), error) ||
                  !check_note(notes->fault, _("The fault"), error) ||
                  !check_note(notes->repair, _("The repair"), error)))
        return FALSE;
    if (order && order->settings && job->procedure->read_only)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Order %s has settings, and verify saves nothing to a unit. Use rework."),
                       order->number);
    const char *name = request->profile ? request->profile : order ? order->profile : NULL;
    if (!name)
        return !job->procedure->for_modules ||
               cs_fail(error, CS_ERROR_INPUT,
                       _("A module job needs a profile (--profile), such as module-50a."));
    if (!cs_job_plan(job, cs_profile_load(name, job->station->data_dir, error), error))
        return FALSE;
    if (!request->profile || !order || !order->profile)
        return TRUE;
    g_autoptr(CsProfile) ordered = cs_profile_load(order->profile, job->station->data_dir, error);
    return ordered && (g_str_equal(ordered->name, job->profile->name) ||
                       cs_fail(error, CS_ERROR_INPUT, _("Order %s is for profile %s, not %s."),
                               order->number, ordered->name, job->profile->name));
}
