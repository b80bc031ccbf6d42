/* Looking at a bench without writing to a unit or switching the source on. */
#pragma once

#include "fixtures/bench/switching.h"
#include "station/device/discovery.h"
#include "station/folder/station.h"

/* For a bench with relays: sees that the source is in standby, and puts the relays in order. */
gboolean cs_inspect_prepare_relays(CsRig *rig, GCancellable *stop, GError **error);

/* Powers the slot, alone on its line, and lets its unit start. cs_rig_end_solo() has to follow. */
gboolean cs_inspect_begin(CsRig *rig, guint index, CsDevice *device, GCancellable *stop,
                          GError **error);

typedef struct {
    guint address;
    guint16 word;
    double as_float; /* with the next register as the high word; NAN if that does not exist */
} CsUnknownRegister;

typedef struct {
    guint slot;
    GError *error; /* if set, the rest is empty */
    CsLineSettings line;
    CsState state;
    char *profile;   /* NULL for a blank or unknown unit */
    GArray *unknown; /* CsUnknownRegister: those that exist and are not in the manual */
} CsUnitReport;

typedef struct {
    CsSearch search;
    guint probe_count; /* how many addresses, from 0, to look through for unknown registers */
} CsInspection;

/* A CsUnitReport for each slot. */
GPtrArray *cs_inspect_units(const CsStation *station, const CsBench *bench,
                            const CsInspection *inspection, GCancellable *stop);
