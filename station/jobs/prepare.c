/* Everything that is checked before a unit is looked at, and the first look. */
#include "station/jobs/steps.h"

#include "base/text.h"
#include "fixtures/bench/plc.h"
#include "fixtures/bench/switching.h"
#include "station/device/discovery.h"
#include "station/documents/documents.h"
#include "station/jobs/stimulus.h"
#include "station/records/store.h"

#define NAME_LIMIT 200
#define NOTE_LIMIT 2000

static gboolean check_serials(const CsJob *job, GError **error)
{
    const char *const *serials = job->request->serials;
    guint count = serials ? g_strv_length((char **)serials) : 0;
    if (serials && count != job->slots->len)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The number of serial numbers (%u) is not the number of slots (%u). Give "
                         "one for each slot, or none."),
                       count, job->slots->len);
    for (guint i = 0; i < count; i++) {
        if (!*serials[i])
            continue;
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

gboolean cs_job_plan(CsJob *job, CsProfile *profile, GError **error)
{
    const CsJobRequest *request = job->request;
    job->profile = profile;
    if (!profile)
        return FALSE;
    if (profile->module != (request->kind == CS_JOB_MODULE))
        return cs_fail(
            error, CS_ERROR_INPUT,
            profile->module
                ? _("Profile %s is for a sensor module. Use the module job.")
                : _("Profile %s is for a unit. The module job needs one such as module-50a."),
            profile->name);
    if (request->order && !cs_order_check(request->order, profile, error))
        return FALSE;
    job->plan = cs_plan_new(profile, job->bench, error);
    if (!job->plan)
        return FALSE;
    job->range = &job->plan->ranges[0];
    return cs_plan_check_fit(job->plan, NULL, error) &&
           cs_stimulus_check_attended(job, cs_plan_needs_prompts(job->plan), error) &&
           cs_stimulus_check_duty(job, error);
}

gboolean cs_step_check_request(CsJob *job, GError **error)
{
    const CsJobRequest *request = job->request;
    const CsReworkNotes *notes = request->rework;
    const CsOrder *order = request->order;
    if (!cs_text_check_line(request->operator_name, NAME_LIMIT, _("The operator's name"), error) ||
        !check_serials(job, error) || !cs_station_check_room(job->station, error) ||
        !cs_stimulus_check_attended(job, FALSE, error) ||
        !(job->issue = cs_documents_new_issue(job->station, error)))
        return FALSE;
    if (notes && (!check_note(notes->return_number, _("The return number"), error) ||
                  !check_note(notes->fault, _("The fault"), error) ||
                  !check_note(notes->repair, _("The repair"), error)))
        return FALSE;
    if (order && order->settings && request->kind == CS_JOB_VERIFY)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Order %s has settings, and verify saves nothing to a unit. Use rework."),
                       order->number);
    const char *name = request->profile ? request->profile : order ? order->profile : NULL;
    if (!name)
        return request->kind != CS_JOB_MODULE ||
               cs_fail(error, CS_ERROR_INPUT,
                       _("A module job needs --profile, such as module-50a."));
    if (!cs_job_plan(job, cs_profile_load(name, job->station->data_dir, error), error))
        return FALSE;
    if (!request->profile || !order || !order->profile)
        return TRUE;
    g_autoptr(CsProfile) ordered = cs_profile_load(order->profile, job->station->data_dir, error);
    return ordered && (g_str_equal(ordered->name, job->profile->name) ||
                       cs_fail(error, CS_ERROR_INPUT, _("Order %s is for profile %s, not %s."),
                               order->number, ordered->name, job->profile->name));
}

static gboolean signal_busy(CsJob *job, GError **error)
{
    const CsPlcSignal busy[CS_BENCH_MAX_SLOTS] = {CS_SIGNAL_BUSY};
    job->plc_busy = job->bench->plc && cs_plc_signal(job->rig, busy, error);
    return job->plc_busy || !job->bench->plc;
}

gboolean cs_step_check_bench(CsJob *job, GError **error)
{
    if (!cs_stimulus_open(job, error) || !signal_busy(job, error) ||
        !cs_rig_reset_relays(job->rig, error) ||
        (job->rig->source && !cs_source_check_calibrated(job->rig->source, job->halt, error)))
        return FALSE;
    gboolean closed = TRUE;
    if (job->rig->interlock && !cs_interlock_read(job->rig->interlock, &closed, job->halt, error))
        return FALSE;
    return closed || job->listener->has_person ||
           cs_fail(error, CS_ERROR_INTERLOCK,
                   _("The interlock is open. Close the guard and start again."));
}

static void report_search(CsSerialFormat format, double fraction, gpointer slot)
{
    cs_job_note(((CsSlot *)slot)->job, slot, _("Searching at %d baud, %s parity (%d %% done)"),
                format.baud, _(cs_parity_names[format.parity]), (int)(100 * fraction));
}

static gboolean find_unit(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    CsSearch search = {CS_SEARCH_NEAR, NULL, report_search, slot};
    g_autoptr(GArray) hints = NULL;
    if (job->request->kind == CS_JOB_REWORK || job->request->kind == CS_JOB_VERIFY) {
        search.depth = job->request->kind == CS_JOB_REWORK ? CS_SEARCH_ALL : CS_SEARCH_LIKELY;
        search.hints = hints = cs_store_line_settings(job->station->database, error);
    } else {
        search.hints = hints =
            cs_journal_working_settings(job->station->database, (int)slot->number, error);
    }
    if (!hints)
        return FALSE;
    g_autoptr(GError) failure = NULL;
    if (cs_device_find(&slot->device, &search, job->halt, &failure))
        return TRUE;
    if (!cs_error_is(failure, CS_ERROR_SILENT))
        return cs_fail_with(error, &failure);
    return cs_fail(
        error, CS_ERROR_SILENT, _("The slot is empty, or its unit is silent. %s %s"),
        failure->message,
        search.depth == CS_SEARCH_ALL
            ? _("Every address, rate and parity was tried. Short jumper J2 and power the "
                "unit up, which forces the default line settings.")
            : _("A unit with other line settings is found by the rework job."));
}

/* Both would take every write, and so the same serial number. */
static gboolean check_one_unit(const CsSlot *slot, GError **error)
{
    const CsModbusCounts *counts = &slot->device.target.counts;
    return counts->strays * 4 < counts->answered * 3 ||
           cs_fail(error, CS_ERROR_GARBLED,
                   _("Nearly every request gets two replies. Two units are on address %d, or the "
                     "adapter repeats frames. Leave one unit on the line."),
                   slot->device.target.address);
}

static gboolean identify(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    if (((const CsBenchSlot *)job->bench->slots->pdata[slot->number - 1])->power)
        cs_device_await_start(&slot->device, job->halt);
    if (!find_unit(slot, error) ||
        !cs_device_read_all(&slot->device, &slot->arrival, job->halt, error) ||
        !check_one_unit(slot, error) || !cs_slot_recover_first(slot, error))
        return FALSE;
    slot->present = TRUE;
    slot->wanted = slot->ram = slot->arrival;
    slot->record->arrival = cs_state_to_json(&slot->arrival);
    CsSerialText serial = cs_state_serial(&slot->arrival);
    if (serial.text[0] && job->request->kind != CS_JOB_MODULE)
        slot->record->serial = g_strdup(serial.text);
    slot->history = cs_store_history(job->station->database, serial.text, error);
    if (!slot->history)
        return FALSE;
    cs_job_emit(job, (CsEvent){CS_EVENT_UNIT, slot->number, .state = &slot->arrival,
                               .history = slot->history});
    return TRUE;
}

gboolean cs_step_identify(CsSlot *slot, GError **error)
{
    return cs_slot_solo(slot, identify, error);
}
