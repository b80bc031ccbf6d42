/* The data folder and the bench, as opened. A setup never changes: saving a file makes a new one,
 * and work that is under way keeps the one it began with. */
#pragma once

#include "fixtures/bench/bench.h"
#include "station/folder/station.h"
#include "station/profile/profile.h"

typedef struct {
    char *name;
    CsProfile *profile; /* NULL if it does not load; a job then says why */
} CsProfileChoice;

typedef struct {
    CsStation *station;
    CsDatabase *reader;  /* a second connection, so that a long search never holds up a job */
    CsDatabase *mirror;  /* the plant's records as far as they were read; NULL without a plant */
    GPtrArray *profiles; /* CsProfileChoice */
    char *bench_path;    /* NULL without a bench file */
    CsBench *bench;      /* NULL also if the file does not load */
    GError *bench_error;
} CsSetup;

/* Fails only if the data folder does. `bench_path` may be NULL. */
CsSetup *cs_setup_open(const char *data_dir, const char *bench_path, GError **error);
CsSetup *cs_setup_ref(CsSetup *setup);
void cs_setup_unref(CsSetup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsSetup, cs_setup_unref)

/* The mirror, brought up to date, which blocks. If the plant does not answer, NULL and a warning.
 */
CsDatabase *cs_setup_read_plant(const CsSetup *setup, GCancellable *stop, char **warning);

guint cs_setup_slot_count(const CsSetup *setup);

/* By name, in any case. NULL if there is none. */
const CsProfileChoice *cs_setup_find_profile(const CsSetup *setup, const char *name);
