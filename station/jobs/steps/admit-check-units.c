/* Finds the baselines of the check units in a job, and refuses a job that they cannot prove. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "station/assurance/control.h"
#include "station/engine/occupancy.h"

static gboolean check_bears(const CsSlot *slot, const CsBaseline *present, GError **error)
{
    const CsJob *job = slot->job;
    const CsStation *station = job->station;
    double needed = job->plan->ranges[job->plan->range_count - 1].nominal;
    if (!*present->serial)
        return cs_fail(
            error, CS_ERROR_CHECK_UNIT,
            _("Slot %u is for the check unit, but holds a blank unit. Put the check unit back."),
            slot->number);
    g_autoptr(CsProfile) own =
        cs_profile_for_unit(&slot->arrival, station->map, station->data_dir, error);
    if (!own)
        return FALSE;
    if (cs_input_kind_of(own) == present->input && present->nominal >= needed * 0.999)
        return TRUE;
    gboolean lower_range = cs_input_kind_of(own) == present->input && own->input->ranges->len > 1;
    return cs_fail(
        error, CS_ERROR_CHECK_UNIT,
        lower_range
            ? _("Profile %s would overload check unit %s in slot %u, whose nominal is %s %s. Give "
                "it its 5 A range with an order, wire it to that terminal, and enrol it.")
            : _("Profile %s would overload check unit %s in slot %u, whose nominal is %s %s. Use a "
                "check unit that bears it, or take this one out and use a bench file without "
                "\"check_unit\"."),
        job->profile->name, present->serial, slot->number, cs_number(present->nominal).text,
        cs_quantity_unit(cs_profile_quantity(own)));
}

static gboolean fail_not_enrolled(const CsSlot *slot, const CsBaseline *present, GError **error)
{
    const CsJob *job = slot->job;
    g_autoptr(CsCheck) last = NULL;
    if (!cs_control_last_good(job->station->database, job->bench, present->input, &last, error))
        return FALSE;
    if (last)
        return cs_fail(error, CS_ERROR_CHECK_UNIT,
                       _("Slot %u holds %s, which has no baseline on bench \"%s\". Put check unit "
                         "%s there, or enrol this one with \"calstation check --enrol\"."),
                       slot->number, present->serial, job->bench->name, last->serial);
    return cs_fail(error, CS_ERROR_CHECK_UNIT,
                   _("%s in slot %u has no baseline on bench \"%s\". Take one with \"calstation "
                     "check --enrol\", while the references are known to be good."),
                   present->serial, slot->number, job->bench->name);
}

/* A new baseline hides whatever has moved since the old one, so somebody has to say why. */
static gboolean admit_enrolment(CsSlot *slot, const CsBaseline *old, CsBaseline **present,
                                GError **error)
{
    const CsJob *job = slot->job;
    g_autoptr(CsCheck) alarm = NULL;
    if (!cs_control_open_alarm(job->station->database, job->bench, &alarm, error))
        return FALSE;
    if (!job->request->reason && alarm)
        return cs_fail(error, CS_ERROR_OUT_OF_CONTROL,
                       _("The bench is out of control, so a new baseline needs a reason. Say what "
                         "was found and done (--reason TEXT)."));
    if (!job->request->reason && old && g_str_equal(old->references, (*present)->references) &&
        g_strcmp0(old->output_references, (*present)->output_references) == 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s has a baseline already, and a new one would hide any change since. "
                         "Run \"calstation check\", or give a reason (--reason TEXT)."),
                       old->serial);
    (*present)->record = g_strdup(slot->record->id);
    (*present)->reason = g_strdup(job->request->reason);
    slot->check = (CsSlotCheck){g_steal_pointer(present), .is_new = TRUE};
    return TRUE;
}

/* Leaves the slot without a baseline if it has none and `may_lack` one. */
static gboolean admit_check_unit(CsSlot *slot, gboolean may_lack, GError **error)
{
    const CsJob *job = slot->job;
    CsDatabase *database = job->station->database;
    g_autoptr(CsBaseline) present = cs_baseline_new(job->plan, &slot->arrival);
    g_autoptr(CsBaseline) baseline = NULL;
    g_autoptr(CsCheck) last = NULL;
    if (!check_bears(slot, present, error) ||
        !cs_baseline_find(database, job->bench, present->serial, present->references, &baseline,
                          error))
        return FALSE;
    if (job->request->enrol)
        return admit_enrolment(slot, baseline, &present, error);
    if (!baseline)
        return may_lack || fail_not_enrolled(slot, present, error);
    if (!cs_baseline_check_holds(baseline, present, error) ||
        !cs_control_last_of_unit(database, job->bench, present->serial, &last, error))
        return FALSE;
    slot->check = (CsSlotCheck){g_steal_pointer(&baseline),
                                .trend = last && !last->alarm ? last->trend : NAN};
    return TRUE;
}

/* Without a slot for it, the check unit is whichever of the loaded ones is enrolled. */
static gboolean admit_items(CsJob *job, GError **error)
{
    gboolean any = FALSE;
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        gboolean is_last = !cs_job_next_active(job, slot + 1);
        if (!admit_check_unit(slot, !slot->place->check_unit && (any || !is_last), error))
            return FALSE;
        any |= slot->check.baseline != NULL;
        if (!slot->check.baseline)
            cs_slot_leave_out(slot);
    }
    return TRUE;
}

static void note_proof(CsJob *job, const char *at, const char *serial)
{
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        slot->record->bench_proof = cs_shape_new(&cs_bench_proof_shape);
        *slot->record->bench_proof = (CsBenchProof){g_strdup(at), g_strdup(serial)};
    }
}

gboolean cs_job_admit_check_units(CsJob *job, GError **error)
{
    const char *resident = NULL;
    g_autoptr(CsCheck) proof = NULL;
    if (job->procedure->is_check)
        return admit_items(job, error);
    CS_FOR_SLOTS (slot, job) {
        if (slot->state != CS_SLOT_RESIDENT)
            continue;
        if (!admit_check_unit(slot, FALSE, error))
            return FALSE;
        resident = slot->check.baseline->serial;
    }
    if (!resident &&
        !cs_control_find_proof(job->station->database, job->plan,
                               job->station->settings->check_every_hours, &proof, error))
        return FALSE;
    if (resident || proof)
        note_proof(job, proof ? proof->at : NULL, proof ? proof->serial : resident);
    return TRUE;
}
