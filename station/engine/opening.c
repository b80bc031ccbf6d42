#include "station/engine/opening.h"

#include "base/number.h"
#include "station/engine/ending.h"
#include "station/engine/readings.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"

/* Wider than any gain that may be trimmed; narrower than the 13 % between two models. */
#define LATITUDE 0.11
#define NO_SIGNAL 0.05
#define OPENING_READINGS 2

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
                           "Plug it in, with the power off.")
                       : _("The unit has a nominal value of %s, but the profile says %s. Correct "
                           "the profile."),
                   cs_number(nominal).text, cs_number(job->range->nominal).text);
}

static gboolean judge_opening(const CsSlot *slot, double reading, GError **error)
{
    const CsJob *job = slot->job;
    double level = job->measuring.reference.value;
    const char *unit = cs_quantity_unit(job->plan->chain.quantity);
    if (fabs(reading / level - 1) <= LATITUDE)
        return TRUE;
    g_autofree char *seen =
        g_strdup_printf(_("The unit reads %s %s with %s %s applied."),
                        cs_number_digits(reading, 4).text, unit, cs_number(level).text, unit);
    if (job->plan->range_count > 1)
        return cs_fail(error, CS_ERROR_WIRING,
                       _("%s Check the wiring: the lead may be on the wrong current terminal. It "
                         "belongs on %s A."),
                       seen, cs_number(job->range->nominal).text);
    if (reading < NO_SIGNAL * level)
        return cs_fail(
            error, CS_ERROR_WIRING,
            cs_profile_has_sensor(job->profile)
                ? _("%s Check the wiring: the sensor module may be missing, or off the conductor.")
                : _("%s Check the wiring from the source to its input."),
            seen);
    return cs_fail(error, CS_ERROR_HARDWARE,
                   _("%s It is the wrong model for profile %s, or its input is faulty."), seen,
                   job->profile->name);
}

static gboolean read_opening(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    CsSample sample;
    if (cs_slot_read_series(slot, OPENING_READINGS, &sample, &failure) &&
        judge_opening(slot, sample.mean, &failure)) {
        cs_slot_move(slot, CS_SLOT_PROVEN);
        return TRUE;
    }
    cs_slot_move(slot, CS_SLOT_ACTIVE);
    /* A restart or another unit explains a wrong reading better than the reading does. */
    if (!cs_error_is(failure, CS_ERROR_SILENT) && !cs_error_is(failure, CS_ERROR_LINK) &&
        !cs_unit_check(&slot->unit, error))
        return FALSE;
    return cs_fail_with(error, &failure);
}

static gboolean is_dropped(const CsSlot *slot)
{
    return slot->state == CS_SLOT_DROPPED;
}

/* reading / nominal is the fraction of full scale, even if the nameplate is wrong. A blank unit has
 * neither, so it cannot stay. */
static gpointer read_bystander(gpointer data)
{
    CsSlot *slot = data;
    const CsJob *job = slot->job;
    CsState state = {0};
    const CsRegisterSet wanted = CS_SET(CS_REG_RMS) | CS_SET(CS_REG_NOMINAL);
    gboolean read = !cs_slot_is_sequenced(slot) &&
                    cs_wait_until(job->stimulus.steady_at, job->halt, NULL) &&
                    cs_device_read(&slot->unit.device, wanted, &state, job->halt, NULL);
    double percent =
        100 * cs_state_float(&state, CS_REG_RMS) / cs_state_float(&state, CS_REG_NOMINAL);
    cs_slot_move(slot, read && fabs(percent / CS_OPENING_PERCENT - 1) <= LATITUDE
                           ? CS_SLOT_PARKED
                           : CS_SLOT_BLOCKING);
    return NULL;
}

static gboolean is_blocking(const CsSlot *slot)
{
    return slot->state == CS_SLOT_BLOCKING;
}

static gboolean answers(CsSlot *slot, GError **error)
{
    g_autoptr(GError) failure = NULL;
    CsState state = {0};
    return cs_device_await_start(&slot->unit.device, slot->job->halt) ||
           cs_device_read(&slot->unit.device, CS_SET(CS_REG_HARDWARE_TYPE), &state, slot->job->halt,
                          &failure) ||
           cs_error_is(failure, CS_ERROR_GARBLED);
}

static gboolean have_removed(CsJob *job, CsSlot *slot, GError **error)
{
    g_autofree char *text =
        g_strdup_printf(_("Take the unit out of slot %u: it does not read right, and the level "
                          "cannot go higher with it connected."),
                        slot->number);
    if (job->listener->has_person && !cs_stimulus_prompt(job, CS_WIRING_NONE, text, error))
        return FALSE;
    if (cs_slot_solo(slot, answers, NULL))
        return cs_fail(error, CS_ERROR_WIRING,
                       _("The unit in slot %u does not read right at the opening level, so the "
                         "level cannot go higher. Take it out and start again."),
                       slot->number);
    cs_slot_move(slot, CS_SLOT_REMOVED);
    return cs_check_not_stopped(job->halt, error);
}

/* Returns with `*removed` set if hands have been in the fixture. */
static gboolean clear_fixture(CsJob *job, gboolean *removed, GError **error)
{
    *removed = FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (!is_blocking(slot) || !cs_job_count_active(job))
            continue;
        if (!cs_stimulus_standby(job, error))
            return FALSE;
        cs_job_visit_slots(job, is_blocking, cs_slot_release);
        if (!have_removed(job, slot, error))
            return FALSE;
        *removed = TRUE;
    }
    return TRUE;
}

/* In a series loop one open slot takes the current from all, and the source trips. */
static gboolean name_open_loop(const CsJob *job, GError **error)
{
    g_autoptr(GString) empty = g_string_new(NULL);
    if (job->plan->range_count == 1 || !cs_error_is(*error, CS_ERROR_TRIPPED))
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (!cs_slot_was_read(slot))
            g_string_append_printf(empty, "%s%u", empty->len ? ", " : "", slot->number);
    }
    (*error)->code = CS_ERROR_WIRING;
    if (empty->len)
        g_prefix_error(
            error,
            _("The current loop is open at slot %s, which is empty: put a shorting link on it. "),
            empty->str);
    else
        g_prefix_error(error, _("The current loop is open. Every slot has a unit, so check each "
                                "one's current terminals. "));
    return FALSE;
}

static gboolean prove_wiring(CsJob *job, GError **error)
{
    gboolean removed = FALSE;
    if (!cs_stimulus_standby(job, error) || !cs_job_each_slot(job, select_range, error) ||
        !cs_job_each_slot(job, check_nominal, error))
        return FALSE;
    do {
        if (!cs_job_count_active(job))
            return TRUE;
        job->measuring = (CsMeasuring){0};
        if (!cs_stimulus_apply(job, &job->range->opening, error))
            return name_open_loop(job, error);
        if (!cs_job_read_reference(job, &job->measuring.reference, error))
            return FALSE;
        cs_job_visit_slots(job, is_dropped, read_bystander);
        if (!cs_job_each_slot(job, read_opening, error))
            return name_open_loop(job, error);
        CS_FOR_SLOTS (slot, job) {
            if (is_dropped(slot))
                cs_slot_move(slot, CS_SLOT_BLOCKING);
        }
        if (!clear_fixture(job, &removed, error))
            return FALSE;
    } while (removed);
    job->stimulus.proven_range = job->range;
    return TRUE;
}

gboolean cs_job_open_range(CsJob *job, GError **error)
{
    if (job->stimulus.proven_range != job->range)
        return prove_wiring(job, error);
    /* A restart brings the owner's range back. */
    return job->plan->range_count == 1 || cs_job_each_slot(job, select_range, error);
}

gboolean cs_job_energise(CsJob *job, const CsPlanPoint *point, GError **error)
{
    return cs_job_open_range(job, error) &&
           (!cs_job_count_active(job) || cs_stimulus_apply(job, point, error));
}
