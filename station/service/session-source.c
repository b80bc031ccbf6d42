/* The source under an engineer's hand. Every unit on the bench shares it, so all of them are looked
 * at, and proved at the opening level, each time that it leaves standby. */
#include "station/service/session.h"

#include "base/number.h"
#include "fixtures/bench/switching.h"
#include "station/engine/opening.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"
#include "station/records/store.h"

static gboolean check_limits(double percent, double hertz, GError **error)
{
    if (!(percent >= CS_SERVICE_MIN_PERCENT && percent <= CS_MAX_LEVEL_PERCENT))
        return cs_fail(error, CS_ERROR_INPUT, _("The level must be from %s to %s %% of nominal."),
                       cs_number(CS_SERVICE_MIN_PERCENT).text,
                       cs_number(CS_MAX_LEVEL_PERCENT).text);
    return (hertz >= CS_SERVICE_MIN_HERTZ && hertz <= CS_SERVICE_MAX_HERTZ) ||
           cs_fail(error, CS_ERROR_INPUT, _("The frequency must be from %s to %s Hz."),
                   cs_number(CS_SERVICE_MIN_HERTZ).text, cs_number(CS_SERVICE_MAX_HERTZ).text);
}

static gboolean plan_for_unit(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    const CsState *unit = &session->slot->unit.ram;
    if (cs_state_hardware_type(unit) == 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit is blank, so its limits are not known. Calibrate it first."));
    if (!job->profile)
        job->profile = cs_profile_for_unit(unit, job->station->map, job->station->data_dir, error);
    if (!job->profile ||
        (!job->plan && !(job->plan = cs_plan_new(job->profile, job->bench, error))))
        return FALSE;
    /* The unit's own range, so that nothing has to be written to it. */
    guint range = job->plan->range_count > 1 ? unit->raw[CS_REG_RANGE] : 0;
    if (range >= job->plan->range_count)
        return cs_fail(error, CS_ERROR_INPUT, _("The unit's current range is invalid."));
    job->range = &job->plan->ranges[range];
    return TRUE;
}

static gboolean has_same_input(const CsJob *job, const CsState *a, const CsState *b)
{
    CsRegisterSet telling = CS_SET(CS_REG_MODULE_TYPE);
    if (job->plan->range_count > 1)
        telling |= CS_SET(CS_REG_RANGE);
    return cs_state_input_code(a) == cs_state_input_code(b) && !cs_state_compare(a, b, telling);
}

static gboolean read_neighbour(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    g_autoptr(GArray) hints = cs_store_line_settings(job->station->database, error);
    if (slot->place->power)
        cs_device_await_start(&slot->unit.device, job->halt);
    return hints &&
           cs_device_find(&slot->unit.device, &(CsSearch){CS_SEARCH_LIKELY, hints}, job->halt,
                          error) &&
           cs_device_read_all(&slot->unit.device, &slot->unit.ram, job->halt, error);
}

/* A slot stays in the batch if it holds a unit, and leaves it if it is silent. */
static gpointer look_at_neighbour(gpointer data)
{
    CsSlot *slot = data;
    g_autoptr(GError) failure = NULL;
    cs_slot_move(slot, CS_SLOT_UNKNOWN);
    slot->unit.device.target.counts = (CsModbusCounts){0};
    g_clear_pointer(&slot->record->arrival, json_object_put);
    if (cs_slot_solo(slot, read_neighbour, &failure)) {
        cs_slot_move(slot, CS_SLOT_ACTIVE);
        slot->record->arrival = cs_state_to_json(&slot->unit.ram);
    } else {
        cs_slot_fail(slot, failure);
    }
    return NULL;
}

static gboolean look_at_neighbours(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    g_autoptr(GPtrArray) others = g_ptr_array_new();
    CS_FOR_SLOTS (slot, job) {
        if (slot != session->slot)
            g_ptr_array_add(others, slot);
    }
    if (others->len == 0)
        return TRUE;
    cs_job_note(job, NULL, _("Looking at the other slots, which share the source…"));
    if (cs_slot_is_sequenced(session->slot) &&
        !cs_rig_set_power(job->rig, CS_SLOT(session->slot->number - 1), FALSE, error))
        return FALSE;
    cs_clock_run_together(look_at_neighbour, others);
    return cs_check_not_stopped(job->halt, error) && cs_session_power_up(session, error);
}

static gboolean admit_neighbour(const CsSession *session, const CsSlot *other, GError **error)
{
    if (other == session->slot || cs_error_is(other->failure, CS_ERROR_SILENT))
        return TRUE;
    if (other->failure)
        return cs_fail(error, CS_ERROR_INPUT, _("Slot %u cannot be checked. %s"), other->number,
                       other->failure->message);
    if (cs_slot_is_sequenced(other))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The unit in slot %u stays without power on its shared line, so it cannot "
                         "be checked at the opening level. Take it out."),
                       other->number);
    return has_same_input(session->job, &other->unit.ram, &session->slot->unit.ram) ||
           cs_fail(
               error, CS_ERROR_INPUT,
               _("Slot %u holds a blank unit, or one with another input, and would get the same "
                 "level. Take it out."),
               other->number);
}

static gboolean check_neighbours(CsSession *session, GError **error)
{
    g_autoptr(GError) failure = NULL;
    if (!look_at_neighbours(session, &failure)) {
        cs_job_halt(session->job, failure);
        return cs_fail_with(error, &failure);
    }
    CS_FOR_SLOTS (other, session->job) {
        if (!admit_neighbour(session, other, error))
            return FALSE;
    }
    return TRUE;
}

static CsPlanPoint *admit_level(CsSession *session, double percent, double hertz, GError **error)
{
    CsJob *job = session->job;
    if (!check_limits(percent, hertz, error) ||
        (!job->stimulus.live &&
         !(plan_for_unit(session, error) && check_neighbours(session, error))))
        return NULL;
    CsPlanPoint point = cs_plan_make_point(&job->plan->chain, job->range->nominal, percent, hertz);
    if (!point.obstacle)
        return g_memdup2(&point, sizeof point);
    cs_fail(error, CS_ERROR_UNFIT, _("The bench cannot reach that level: %s."), _(point.obstacle));
    return NULL;
}

gboolean cs_session_open_source(CsSession *session, GError **error)
{
    if (!session->source_open)
        session->source_open = cs_stimulus_check_attended(session->job, FALSE, error) &&
                               cs_stimulus_open(session->job, error);
    return session->source_open;
}

static gboolean open_meter(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    const CsBenchInstrument *meter = job->plan->chain.meter;
    if (!session->meter_open)
        session->meter_open =
            !meter || cs_rig_open_instrument(job->rig->reference_meter, meter, job->halt, error);
    return session->meter_open;
}

/* Hands may have been in the fixture since the last time, so nothing is taken as proved. */
static gboolean leave_standby(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    job->stimulus.proven_range = job->stimulus.wired_range = NULL;
    if (!cs_session_open_source(session, error) || !open_meter(session, error) ||
        !cs_unit_check(&session->slot->unit, error) ||
        !cs_job_energise(job, &job->range->opening, error))
        return FALSE;
    if (session->slot->failure)
        g_propagate_error(error, g_error_copy(session->slot->failure));
    return !session->slot->failure;
}

static gboolean set_deadline(CsSession *session, GError **error)
{
    const CsJob *job = session->job;
    double used = 0;
    double seconds = 60 * CS_SERVICE_LIVE_MINUTES;
    if (!cs_store_duty_used(job->station->database, job->bench->source->trace.asset, &used, error))
        return FALSE;
    if (isfinite(job->stimulus.duty_seconds))
        seconds = fmin(seconds, (1 - used) * job->stimulus.duty_seconds);
    session->standby_at = job->stimulus.live_since + CS_SECONDS(seconds);
    return TRUE;
}

/* Looking at the other slots takes a while, and Standby may have been pressed meanwhile. */
static gboolean is_called_off(const CsSession *session)
{
    return g_atomic_int_get(session->standby_asked);
}

gboolean cs_session_set_level(CsSession *session, double percent, double hertz, GError **error)
{
    CsJob *job = session->job;
    g_autoptr(GError) refusal = NULL;
    CsPlanPoint *point = admit_level(session, percent, hertz, &refusal);
    if (!point)
        return cs_check_not_stopped(job->halt, error) && cs_session_refuse(session, refusal);
    gboolean ok = job->stimulus.live || is_called_off(session) || leave_standby(session, error);
    if (ok && job->stimulus.live && !is_called_off(session))
        ok = cs_stimulus_apply(job, point, error) && set_deadline(session, error);
    /* The stimulus keeps the point that it has if the new one is the same. */
    if (job->stimulus.point == point) {
        g_free(session->point);
        session->point = point;
    } else {
        g_free(point);
    }
    return ok;
}

gboolean cs_session_watch_source(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    if (!job->stimulus.live || cs_clock_now() < session->standby_at)
        return cs_stimulus_check(job, error);
    if (!cs_stimulus_standby(job, error))
        return FALSE;
    cs_job_note(job, NULL, _("The source's time at this level is up, so it is in standby."));
    return TRUE;
}
