/* One unit on a line. It acknowledges writes that it ignores, so nothing here trusts an
 * acknowledgement. One thread at a time may use a device; `stop` may be NULL. */
#pragma once

#include "fixtures/bench/rig.h"
#include "station/device/state.h"

typedef struct {
    CsModbusLine *line; /* borrowed, like the map */
    const CsRegisterMap *map;
    CsModbusTarget target;
    gboolean alone; /* no other slot shares the line, so any address on it is this unit's */
} CsDevice;

CsDevice cs_device_make(CsModbusLine *line, const CsRegisterMap *map, CsLineSettings settings,
                        gint64 timeout, gboolean alone);

/* The device of a slot (from 0), pointed where the bench file says to look first. */
CsDevice cs_device_for_slot(CsRig *rig, guint index, const CsRegisterMap *map);

CsLineSettings cs_device_settings(const CsDevice *device);
void cs_device_move(CsDevice *device, CsLineSettings settings);

/* Reads `set` into `state` in as few frames as the unit's buffer allows. */
gboolean cs_device_read(CsDevice *device, CsRegisterSet set, CsState *state, GCancellable *stop,
                        GError **error);

/* Reads `set`; on a disturbed line, until two passes agree on what is stored. */
gboolean cs_device_read_surely(CsDevice *device, CsRegisterSet set, CsState *state,
                               GCancellable *stop, GError **error);

static inline gboolean cs_device_read_all(CsDevice *device, CsState *state, GCancellable *stop,
                                          GError **error)
{
    return cs_device_read_surely(device, CS_SET_ALL, state, stop, error);
}

/* Up to 16 registers at any address; 14 for a write, which is not read back. */
gboolean cs_device_write_words(CsDevice *device, guint first, guint count, const guint16 *words,
                               GCancellable *stop, GError **error);
gboolean cs_device_read_words(CsDevice *device, guint first, guint count, guint16 *words,
                              GCancellable *stop, GError **error);

/* Writes `set` and reads it back. CS_ERROR_UNIT if the unit keeps another value. */
gboolean cs_device_write(CsDevice *device, CsRegisterSet set, const CsState *state,
                         GCancellable *stop, GError **error);

/* A write whose effect the caller proves in some other way. */
gboolean cs_device_write_unchecked(CsDevice *device, CsRegisterSet set, const CsState *state,
                                   GCancellable *stop, GError **error);

/* Waits until no command is in progress. */
gboolean cs_device_wait_idle(CsDevice *device, GCancellable *stop, GError **error);

/* Gives the lock or unlock command, and waits until the unit says that it is done. */
gboolean cs_device_command(CsDevice *device, CsCommand command, GCancellable *stop, GError **error);

/* Gives a save command, provided that `guarded` still reads as in `expected`. That is checked again
 * before each repeat: a unit that lost power in the first save would store its defaults. */
gboolean cs_device_save(CsDevice *device, CsCommand command, CsRegisterSet guarded,
                        const CsState *expected, GCancellable *stop, GError **error);

/* Fails, with CS_ERROR_SWAPPED or CS_ERROR_UNIT, unless `set` reads as in `expected`. */
gboolean cs_device_expect(CsDevice *device, CsRegisterSet set, const CsState *expected,
                          GCancellable *stop, GError **error);

/* CS_ERROR_SWAPPED, naming the unit that `seen` is of. Returns FALSE. */
gboolean cs_device_fail_swapped(const CsState *seen, GError **error);

/* Shows that a protected register refuses a write. `known` is what the unit holds. */
gboolean cs_device_check_locked(CsDevice *device, const CsState *known, GCancellable *stop,
                                GError **error);

/* Leaves a mark in the unit's RAM, and in `state`, which has to be what the unit holds. */
gboolean cs_device_mark(CsDevice *device, CsState *state, GCancellable *stop, GError **error);

/* Restarts a marked unit, and returns once the mark is gone. Follows the unit if it comes back with
 * other line settings. */
gboolean cs_device_restart(CsDevice *device, const CsState *marked, GCancellable *stop,
                           GError **error);

/* Only asks, and once: a second request after a lost acknowledgement could restart it later on. */
void cs_device_request_restart(CsDevice *device, GCancellable *stop);

/* As cs_device_restart(), for a marked unit whose power has just come back. */
gboolean cs_device_await_restart(CsDevice *device, const CsState *marked, GCancellable *stop,
                                 GError **error);

/* Gives a unit whose power has just come on a few seconds to answer. Returns whether it did. */
gboolean cs_device_await_start(CsDevice *device, GCancellable *stop);
