/* Commands, the lock and the restart. */
#include "station/device/device.h"

#include "base/wait.h"

#define COMMAND_DONE 0x0000
#define COMMAND_REJECTED 0xFFFF
#define COMMAND_TIMEOUT CS_SECONDS(5)
#define REJECTIONS 2

#define RESTART_TIMEOUT CS_SECONDS(15)
#define RESTART_REQUESTS 3
/* A unit that still answers with the mark this long after the request has not heard it. */
#define RESTART_ONSET CS_SECONDS(1)
/* After this long, a unit that lost its table is looked for at the default settings too. */
#define RESTART_USUAL CS_SECONDS(2)
#define RESTART_POLL_TIMEOUT CS_MS(25)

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

static gboolean write_once(CsDevice *device, CsRegister reg, guint32 value, GCancellable *stop)
{
    CsState request = {0};
    request.raw[reg] = value;
    CsDevice once = *device;
    once.target.tries = 1;
    return cs_device_write_unchecked(&once, CS_SET(reg), &request, stop, NULL);
}

gboolean cs_device_save(CsDevice *device, CsCommand command, CsRegisterSet guarded,
                        const CsState *expected, GCancellable *stop, GError **error)
{
    guint32 value = device->map->command[command];
    for (guint try = 0, rejections = 0; rejections < REJECTIONS; try++) {
        guint32 outcome = 0;
        if (try == device->target.tries)
            return cs_fail(error, CS_ERROR_SILENT,
                           _("The unit does not acknowledge command 0x%04X. Check the line."),
                           value);
        if (!cs_device_expect(device, guarded, expected, stop, error))
            return FALSE;
        gboolean acknowledged = write_once(device, CS_REG_COMMAND, value, stop);
        if (!read_outcome(device, &outcome, stop, error))
            return FALSE;
        if (acknowledged && outcome == COMMAND_DONE)
            return TRUE;
        rejections += acknowledged;
    }
    return cs_fail(error, CS_ERROR_UNIT, _("The unit rejects command 0x%04X.%s"), value,
                   command == CS_COMMAND_SAVE_MODULE ? _(" Check that a module is plugged in.")
                                                     : "");
}

gboolean cs_device_command(CsDevice *device, CsCommand command, GCancellable *stop, GError **error)
{
    g_return_val_if_fail(command == CS_COMMAND_LOCK || command == CS_COMMAND_UNLOCK, FALSE);
    return cs_device_save(device, command, 0, &(CsState){0}, stop, error);
}

gboolean cs_device_check_locked(CsDevice *device, const CsState *known, GCancellable *stop,
                                GError **error)
{
    /* Of the protected registers, this one matters least should the write get through. */
    const CsRegisterSet probe = CS_SET(CS_REG_HARDWARE_VERSION);
    CsState after = *known;
    after.raw[CS_REG_HARDWARE_VERSION] ^= 1;
    if (!cs_device_write_unchecked(device, probe, &after, stop, error) ||
        !cs_device_read(device, probe, &after, stop, error))
        return FALSE;
    if (!cs_state_compare(known, &after, probe))
        return TRUE;
    return cs_device_write(device, probe, known, stop, error) &&
           cs_fail(error, CS_ERROR_UNIT,
                   _("The unit's write protection does not come back on. Do not ship it."));
}

/* The UART timeout acts only after a save and a restart, so changing it in RAM disturbs nothing. */
gboolean cs_device_mark(CsDevice *device, CsState *state, GCancellable *stop, GError **error)
{
    guint32 *mark = &state->raw[CS_REG_UART_TIMEOUT];
    *mark = *mark < 0xFFFF ? *mark + 1 : *mark - 1;
    return cs_device_write(device, CS_SET(CS_REG_UART_TIMEOUT), state, stop, error);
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

/* A gateway takes one request at a time, so it cannot be hurried. */
static gint64 poll_timeout(const CsDevice *device)
{
    if (cs_modbus_line_link(device->line)->kind == CS_LINK_MODBUS_TCP)
        return device->target.timeout;
    return MAX(RESTART_POLL_TIMEOUT, device->target.counts.reply_time * 3 / 2);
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
            probe.target.timeout = poll_timeout(device);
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

static gboolean judge_restart(RestartOutcome outcome, GCancellable *stop, GError **error)
{
    if (outcome == RESTARTED)
        return TRUE;
    if (outcome == STILL_MARKED)
        return cs_fail(error, CS_ERROR_UNIT,
                       _("The unit does not restart when told to. Switch it off and on."));
    return cs_check_not_stopped(stop, error) &&
           cs_fail(error, CS_ERROR_SILENT,
                   _("The unit did not come back after a restart. Check its power."));
}

void cs_device_request_restart(CsDevice *device, GCancellable *stop)
{
    write_once(device, CS_REG_RESTART, 1, stop);
}

gboolean cs_device_restart(CsDevice *device, const CsState *marked, GCancellable *stop,
                           GError **error)
{
    RestartOutcome outcome = STILL_MARKED;
    for (int i = 0; outcome == STILL_MARKED && i < RESTART_REQUESTS; i++) {
        cs_device_request_restart(device, stop);
        outcome = await_restart(device, marked, stop);
    }
    return judge_restart(outcome, stop, error);
}

gboolean cs_device_await_restart(CsDevice *device, const CsState *marked, GCancellable *stop,
                                 GError **error)
{
    CsLineSettings in_table;
    if (cs_state_line_settings(marked, &in_table))
        cs_device_move(device, in_table);
    return judge_restart(await_restart(device, marked, stop), stop, error);
}

gboolean cs_device_await_start(CsDevice *device, GCancellable *stop)
{
    CsDevice probe = *device;
    CsState state = {0};
    probe.target.tries = 1;
    probe.target.timeout = poll_timeout(device);
    for (gint64 give_up = cs_clock_now() + RESTART_USUAL; cs_clock_now() < give_up;) {
        g_autoptr(GError) failure = NULL;
        if (cs_device_read(&probe, CS_SET(CS_REG_HARDWARE_TYPE), &state, stop, &failure))
            return TRUE;
        if (!cs_error_is(failure, CS_ERROR_SILENT) && !cs_error_is(failure, CS_ERROR_GARBLED))
            break;
    }
    return FALSE;
}
