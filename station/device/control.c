/* Commands, the lock and the restart. */
#include "station/device/device.h"

#include "base/wait.h"

#define COMMAND_DONE 0x0000
#define COMMAND_REJECTED 0xFFFF
#define COMMAND_TIMEOUT CS_SECONDS(5)
#define COMMAND_TRIES 3
/* A command that was sent again after a lost acknowledgement may meet its own first run. */
#define REJECTION_PAUSE CS_MS(200)

#define RESTART_TIMEOUT CS_SECONDS(15)
#define RESTART_REQUESTS 3
/* A unit that still answers with the mark this long after the request has not heard it. */
#define RESTART_ONSET CS_SECONDS(1)
/* After this long, a unit that lost its table is looked for at the default settings too. */
#define RESTART_USUAL CS_SECONDS(2)
#define RESTART_POLL_TIMEOUT CS_MS(30)

static gboolean read_outcome(CsDevice *device, guint32 *outcome, GCancellable *stop, GError **error)
{
    gint64 deadline = cs_clock_now() + COMMAND_TIMEOUT;
    CsState state = {0};
    do {
        if (!cs_device_read(device, CS_SET(CS_REG_COMMAND), &state, stop, error))
            return FALSE;
        *outcome = state.raw[CS_REG_COMMAND];
        if (*outcome == COMMAND_DONE || *outcome == COMMAND_REJECTED)
            return TRUE;
    } while (cs_clock_now() < deadline);
    return cs_fail(error, CS_ERROR_UNIT,
                   _("The unit does not finish command 0x%04X. Switch it off and on."), *outcome);
}

gboolean cs_device_wait_idle(CsDevice *device, GCancellable *stop, GError **error)
{
    guint32 outcome = 0;
    return read_outcome(device, &outcome, stop, error);
}

gboolean cs_device_command(CsDevice *device, CsCommand command, GCancellable *stop, GError **error)
{
    const CsState request = {.raw[CS_REG_COMMAND] = device->map->command[command]};
    for (int try = 0; try < COMMAND_TRIES; try++) {
        guint32 outcome = 0;
        if ((try > 0 && !cs_wait_for(REJECTION_PAUSE, stop, error)) ||
            !cs_device_write_unchecked(device, CS_SET(CS_REG_COMMAND), &request, stop, error) ||
            !read_outcome(device, &outcome, stop, error))
            return FALSE;
        if (outcome == COMMAND_DONE)
            return TRUE;
    }
    return cs_fail(
        error, CS_ERROR_UNIT, _("The unit rejects command 0x%04X.%s"), request.raw[CS_REG_COMMAND],
        command == CS_COMMAND_SAVE_MODULE ? _(" Check that a module is plugged in.") : "");
}

gboolean cs_device_check_locked(CsDevice *device, GCancellable *stop, GError **error)
{
    /* Of the protected registers, this one matters least should the write get through. */
    const CsRegisterSet probe = CS_SET(CS_REG_HARDWARE_VERSION);
    CsState before = {0};
    if (!cs_device_read(device, probe, &before, stop, error))
        return FALSE;
    CsState after = before;
    after.raw[CS_REG_HARDWARE_VERSION] ^= 1;
    if (!cs_device_write_unchecked(device, probe, &after, stop, error) ||
        !cs_device_read(device, probe, &after, stop, error))
        return FALSE;
    if (!cs_state_compare(&before, &after, probe))
        return TRUE;
    return cs_device_write(device, probe, &before, stop, error) &&
           cs_fail(error, CS_ERROR_UNIT,
                   _("The unit's write protection does not come back on. Do not ship it."));
}

/* The UART timeout acts only after a save and a restart, so changing it in RAM disturbs nothing. */
static gboolean leave_mark(CsDevice *device, CsState *marked, GCancellable *stop, GError **error)
{
    guint32 *mark = &marked->raw[CS_REG_UART_TIMEOUT];
    if (!cs_device_read(
            device, CS_SET(CS_REG_LINE) | CS_SET(CS_REG_UART_TIMEOUT) | CS_SET(CS_REG_UART_FORMAT),
            marked, stop, error))
        return FALSE;
    *mark = *mark < 0xFFFF ? *mark + 1 : *mark - 1;
    return cs_device_write(device, CS_SET(CS_REG_UART_TIMEOUT), marked, stop, error);
}

/* Sent once: a second request after a lost acknowledgement could restart the unit later on. */
static void request_restart(CsDevice *device, GCancellable *stop)
{
    const CsState request = {.raw[CS_REG_RESTART] = 1};
    CsDevice once = *device;
    once.target.tries = 1;
    cs_device_write_unchecked(&once, CS_SET(CS_REG_RESTART), &request, stop, NULL);
}

static CsLineSettings place_to_poll(const CsDevice *device, const CsState *marked, guint poll,
                                    gint64 waited)
{
    CsLineSettings in_table;
    if (poll % 2 == 0)
        return cs_device_settings(device);
    if (poll % 4 == 3 && device->alone && waited > RESTART_USUAL)
        return CS_DEFAULT_LINE_SETTINGS;
    return cs_state_line_settings(marked, &in_table) ? in_table : cs_device_settings(device);
}

typedef enum {
    RESTARTED,
    STILL_MARKED,
    LOST
} RestartOutcome;

static RestartOutcome await_restart(CsDevice *device, const CsState *marked, GCancellable *stop)
{
    gint64 requested = cs_clock_now();
    for (guint poll = 0; !g_cancellable_is_cancelled(stop); poll++) {
        gint64 waited = cs_clock_now() - requested;
        CsDevice probe = *device;
        CsState seen = {0};
        g_autoptr(GError) failure = NULL;
        probe.target.tries = 1;
        if (waited < RESTART_USUAL)
            probe.target.timeout = MAX(RESTART_POLL_TIMEOUT, 2 * device->target.counts.reply_time);
        cs_device_move(&probe, place_to_poll(device, marked, poll, waited));
        if (!cs_device_read(&probe, CS_SET(CS_REG_UART_TIMEOUT), &seen, stop, &failure)) {
            if (waited > RESTART_TIMEOUT)
                break;
            if (cs_error_is(failure, CS_ERROR_LINK))
                cs_wait_for(RESTART_POLL_TIMEOUT, stop, NULL);
        } else if (cs_state_compare(&seen, marked, CS_SET(CS_REG_UART_TIMEOUT))) {
            cs_device_move(device, cs_device_settings(&probe));
            return RESTARTED;
        } else if (waited > RESTART_ONSET) {
            return STILL_MARKED;
        }
    }
    return LOST;
}

gboolean cs_device_restart(CsDevice *device, GCancellable *stop, GError **error)
{
    CsState marked = {0};
    if (!leave_mark(device, &marked, stop, error))
        return FALSE;
    RestartOutcome outcome = STILL_MARKED;
    for (int i = 0; outcome == STILL_MARKED && i < RESTART_REQUESTS; i++) {
        request_restart(device, stop);
        outcome = await_restart(device, &marked, stop);
    }
    if (outcome == RESTARTED)
        return TRUE;
    if (outcome == STILL_MARKED)
        return cs_fail(error, CS_ERROR_UNIT,
                       _("The unit does not restart when told to. Switch it off and on."));
    return cs_check_not_stopped(stop, error) &&
           cs_fail(error, CS_ERROR_SILENT,
                   _("The unit did not come back after a restart. Check its power."));
}
