#include "station/engine/opening.h"

#include "base/number.h"
#include "station/engine/bystanders.h"
#include "station/engine/check-units.h"
#include "station/engine/readings.h"
#include "station/engine/reference.h"
#include "station/engine/stimulus.h"

/* Wider than any gain that may be trimmed, so that such a fault is measured before it is named. */
#define LATITUDE 0.11

static gboolean select_range(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    return job->plan->range_count == 1 ||
           cs_unit_select_range(&slot->unit, job->range->index, error);
}

static gboolean check_nominal(CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    double nominal = 0;
    if (!cs_unit_read_nominal(&slot->unit, &nominal, error))
        return FALSE;
    if (fabs(nominal / job->range->nominal - 1) < 1e-3)
        return TRUE;
    if (!cs_unit_check(&slot->unit, error))
        return FALSE;
    return cs_fail(error, CS_ERROR_WIRING,
                   nominal == 0 && cs_profile_has_sensor(job->profile)
                       ? _("The unit has a nominal value of %s, not %s: its module is missing. "
                           "Plug it in, with the auxiliary supply off.")
                       : _("The unit has a nominal value of %s, but the profile says %s. Correct "
                           "the profile."),
                   cs_number(nominal).text, cs_number(job->range->nominal).text);
}

static gboolean judge_opening(const CsSlot *slot, double reading, GError **error)
{
    const CsJob *job = slot->job;
    double level = job->measuring.reference.value;
    const char *unit = cs_quantity_unit(job->plan->chain.quantity);
    if (fabs(reading / level - 1) <= LATITUDE &&
        reading / level <= cs_plan_opening_limit(job->plan, job->range))
        return TRUE;
    g_autofree char *seen =
        g_strdup_printf(_("The unit reads %s %s with %s %s applied."),
                        cs_number_digits(reading, 4).text, unit, cs_number(level).text, unit);
    if (job->profile->input->ranges->len > 1)
        return cs_fail(error, CS_ERROR_WIRING,
                       _("%s Check the wiring: the lead may be on the wrong current terminal. It "
                         "belongs on %s A."),
                       seen, cs_number(job->range->nominal).text);
    if (reading < CS_NO_SIGNAL * level)
        return cs_fail(
            error, CS_ERROR_WIRING,
            cs_profile_has_sensor(job->profile)
                ? _("%s Check the wiring: the sensor module may be missing, or off the conductor.")
                : _("%s Check the wiring from the source to its input."),
            seen);
    g_autofree char *advice = g_strdup_printf(
        _("It is the wrong model for profile %s, or its input is faulty."), job->profile->name);
    return cs_slot_condemn(slot, error, advice, N_("The unit reads %s %s with %s %s applied."),
                           cs_number_digits(reading, 4).text, unit, cs_number(level).text, unit);
}

/* A restart or another unit explains a wrong reading better than the reading does. */
static gboolean fail_opening(CsSlot *slot, GError **failure, GError **error)
{
    if (slot->state == CS_SLOT_PROVEN)
        cs_slot_move(slot, CS_SLOT_ACTIVE);
    return (cs_error_is(*failure, CS_ERROR_SILENT) || cs_error_is(*failure, CS_ERROR_LINK) ||
            (cs_unit_check(&slot->unit, error) &&
             (!cs_error_is(*failure, CS_ERROR_HARDWARE) ||
              cs_unit_confirm(&slot->unit, CS_REG_RMS, LATITUDE / 2, error)))) &&
           cs_fail_with(error, failure);
}

static gboolean read_opening(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    return cs_slot_read_series(slot, CS_OPENING_READINGS, &slot->sample, &failure) ||
           fail_opening(slot, &failure, error);
}

static gboolean prove_slot(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    if (!judge_opening(slot, slot->sample.mean, &failure))
        return fail_opening(slot, &failure, error);
    if (slot->state == CS_SLOT_ACTIVE)
        cs_slot_move(slot, CS_SLOT_PROVEN);
    return TRUE;
}

/* In a series loop one open slot takes the current from all, and the source trips. */
static gboolean name_open_loop(const CsJob *job, GError **error)
{
    if (job->profile->input->ranges->len < 2 || !cs_error_is(*error, CS_ERROR_TRIPPED))
        return FALSE;
    CsSlotSet slots = 0;
    CS_FOR_SLOTS (slot, job)
        slots |= !cs_slot_was_read(slot) || slot->state == CS_SLOT_REMOVED ? cs_slot_bit(slot) : 0;
    g_autofree char *empty = cs_slot_set_describe(slots);
    (*error)->code = CS_ERROR_WIRING;
    if (slots)
        g_prefix_error(
            error,
            _("The current loop is open at slot %s, which is empty: put a shorting link on it. "),
            empty);
    else
        g_prefix_error(error, _("The current loop is open. Every slot has a unit, so check each "
                                "one's current terminals. "));
    return FALSE;
}

static void forget_proofs(CsJob *job)
{
    CS_FOR_SLOTS (slot, job) {
        if (slot->state == CS_SLOT_PROVEN || slot->state == CS_SLOT_PARKED)
            cs_slot_move(slot, slot->state == CS_SLOT_PROVEN ? CS_SLOT_ACTIVE : CS_SLOT_DROPPED);
    }
}

static gboolean read_at_opening_level(CsJob *job, GError **error)
{
    job->measuring = (CsMeasuring){0};
    if (!cs_stimulus_apply(job, &job->range->opening, error))
        return name_open_loop(job, error);
    if (!cs_job_count_active(job))
        return TRUE;
    if (!cs_job_run_slots(job, CS_ALL_SLOTS, read_opening, cs_job_read_reference, error) ||
        !cs_job_run_slots(job, CS_ALL_SLOTS, prove_slot, NULL, error))
        return name_open_loop(job, error);
    return cs_job_compare_check_units(job, error) &&
           (!cs_job_count_active(job) || cs_bystanders_judge(job, error));
}

static gboolean prove_range(CsJob *job, GError **error)
{
    const CsPlanRange *proven = job->stimulus.proven_range;
    if (!proven || proven->nominal < job->range->nominal)
        forget_proofs(job);
    do {
        if (!cs_stimulus_standby(job, error) || !cs_job_each_slot(job, select_range, error) ||
            !cs_job_each_slot(job, check_nominal, error))
            return FALSE;
        if (cs_job_count_active(job) &&
            !(cs_bystanders_prepare(job, error) && read_at_opening_level(job, error)))
            return FALSE;
        if (!cs_job_count_active(job))
            return TRUE;
        if (!cs_job_slots_in(job, CS_SLOT_BLOCKING))
            continue;
        if (!cs_bystanders_remove(job, error))
            return FALSE;
        /* Hands have been in the fixture. */
        forget_proofs(job);
    } while (cs_job_slots_in(job, CS_SLOT_ACTIVE) || cs_job_slots_in(job, CS_SLOT_DROPPED));
    job->stimulus.proven_range = job->range;
    return TRUE;
}

gboolean cs_job_open_range(CsJob *job, GError **error)
{
    if (job->stimulus.proven_range != job->range || cs_job_slots_in(job, CS_SLOT_DROPPED))
        return prove_range(job, error);
    /* A restart brings the owner's range back. */
    return job->plan->range_count == 1 || cs_job_each_slot(job, select_range, error);
}

gboolean cs_job_energise(CsJob *job, const CsPlanPoint *point, GError **error)
{
    return cs_job_open_range(job, error) &&
           (!cs_job_count_active(job) || cs_stimulus_apply(job, point, error));
}
