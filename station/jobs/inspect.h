/* Looking at a bench without writing to a unit or switching anything on. */
#pragma once

#include "fixtures/bench/rig.h"
#include "station/device/discovery.h"
#include "station/jobs/station.h"

/* The device of a slot (from 0), pointed where the bench file says to look first. */
CsDevice cs_inspect_device(CsRig *rig, guint index, const CsRegisterMap *map);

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
