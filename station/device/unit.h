/* What a job can ask of a unit, in verbs. A CsUnit tracks what the unit's RAM holds, so only
 * changes are written. Nothing here saves. One thread at a time may use it. */
#pragma once

#include "base/wait.h"
#include "station/device/constants.h"
#include "station/device/device.h"

/* A unit's result follows a change within its window, its filter and one update. */
#define CS_UNIT_SETTLING CS_MS(70)

typedef enum {
    CS_LOCK_CLOSED,
    CS_LOCK_OPEN,
    CS_LOCK_UNPROVEN, /* closed again, but not yet seen to refuse a write */
} CsLock;

typedef struct {
    CsDevice device;
    GCancellable *stop; /* borrowed; may be NULL */
    CsState ram;
    CsLock lock;
    gboolean checked; /* all of `ram` was confirmed, with no write since */
    gint64 fresh_at;  /* the earliest time for a new, independent reading */
} CsUnit;

/* Writes those registers of `set` that differ from the unit's RAM, and reads them back. */
gboolean cs_unit_set(CsUnit *unit, CsRegisterSet set, const CsState *values, GError **error);

/* Reads `set` into `ram`, once the unit has followed the last write. */
gboolean cs_unit_refresh(CsUnit *unit, CsRegisterSet set, GError **error);

/* Fails unless this is still the same unit, holding everything that was written to it. */
gboolean cs_unit_check(CsUnit *unit, GError **error);

/* Lifts write protection, then checks that it is still the same unit: one that was swapped in after
 * that would be locked. */
gboolean cs_unit_unlock(CsUnit *unit, GError **error);
gboolean cs_unit_lock(CsUnit *unit, GError **error);

/* Shows that the unit refuses a protected write, if it has been unlocked. */
gboolean cs_unit_prove_locked(CsUnit *unit, GError **error);

/* These two need the unit unlocked. */
gboolean cs_unit_set_constant(CsUnit *unit, CsRegister constant, double value, GError **error);
gboolean cs_unit_set_module_type(CsUnit *unit, guint32 type, GError **error);

/* The value that the unit applies. */
double cs_unit_constant(const CsUnit *unit, CsRegister constant);

gboolean cs_unit_select_range(CsUnit *unit, guint range, GError **error);

/* Both are without the transformer ratio. A reading is independent of the one before it, and leaves
 * the status and errors that came with it in `ram`. */
gboolean cs_unit_read_nominal(CsUnit *unit, double *nominal, GError **error);
gboolean cs_unit_read_rms(CsUnit *unit, double *rms, GError **error);

typedef struct {
    double rms;
    double fundamental;
    double thd_percent;
} CsWaveform;

/* All three of one result. */
gboolean cs_unit_read_waveform(CsUnit *unit, CsWaveform *waveform, GError **error);

/* Sets the analog output to `level`, in mA or V, whatever the input is. */
gboolean cs_unit_drive_output(CsUnit *unit, double level, GError **error);

typedef struct {
    double low;
    double high;
} CsOutputSpan;

/* 4 to 20 mA, or 0 to 10 V. */
CsOutputSpan cs_unit_standard_span(CsQuantity output);

/* Lets the output go through that span as the input goes from 0 to 120 % of nominal. */
gboolean cs_unit_follow_input(CsUnit *unit, CsQuantity output, GError **error);

/* Gives the outputs that the owner sets by Modbus their values from `arrival` again. The analog one
 * is left alone unless it was on or `was_driven`. */
gboolean cs_unit_restore_outputs(CsUnit *unit, const CsState *arrival, gboolean was_driven,
                                 GError **error);

/* Sets the limit switch, in % of nominal, and reads whether it is then on. */
gboolean cs_unit_try_threshold(CsUnit *unit, double threshold, double hysteresis, gboolean *on,
                               GError **error);

/* Before a unit is blamed for what `reg` last read: fails if another request finds another value
 * there, which shows a cache on the link. A float may differ by the fraction `latitude`. */
gboolean cs_unit_confirm(CsUnit *unit, CsRegister reg, double latitude, GError **error);
