/* A running job and its slots, as the steps see them. */
#pragma once

#include "base/wait.h"
#include "fixtures/bench/rig.h"
#include "station/device/device.h"
#include "station/jobs/job.h"
#include "station/records/journal.h"

/* A unit's result follows a change within its window, its filter and one update. */
#define CS_UNIT_SETTLING CS_MS(70)

typedef struct CsJob CsJob;

/* What the last readings were, to notice a value that has stopped moving. */
typedef struct {
    double value;
    CsSetting setting;
    guint32 constant;
    gboolean varied;
    gboolean ever_noisy;
    guint changes; /* from one reading to the next, at 50 Hz */
    guint repeats; /* in a row, up to now */
    gboolean does_repeat;
} CsLastReadings;

typedef struct {
    double reading;
    double reference;
} CsComparison;

typedef struct {
    CsJob *job;
    guint number; /* from 1 */
    CsDevice device;
    GError *failure; /* once set, the slot has left the batch */

    CsJournalEntry *entry;
    CsRecord *record;   /* the entry's */
    GPtrArray *history; /* CsRecord, of the serial that the unit came with */
    CsHostQuality *host;

    CsState arrival;
    CsState wanted;         /* what the unit is to leave with */
    CsState ram;            /* what it holds now */
    guint32 excused_faults; /* error bits that the coming save will cure */

    gboolean present;
    gboolean journaled;
    gboolean checked; /* its whole state was read and found right, with no write since */
    gboolean unlocked;
    gboolean lock_in_doubt; /* it was unlocked, and has not been seen to refuse a write since */
    gboolean sent_home;     /* its final address is saved */
    gboolean save_parameters;
    gboolean save_module;
    gboolean reads_wrong; /* at the opening level */
    gboolean proven;      /* to read right there */
    gboolean taken_out;
    gboolean released; /* the job is done with the unit */
    gboolean in_order; /* and has seen it locked, with nothing left half done */

    gint64 fresh_at; /* the earliest time for a new, independent reading */
    double latest_reading;
    CsLastReadings last;
    guint vouched_points; /* those of the record that are known to be this unit's */
    CsSample sample;      /* of the point in hand */
    CsComparison found;   /* where the unit is adjusted */
} CsSlot;

typedef gboolean (*CsBenchFunc)(CsJob *job, GError **error);
typedef gboolean (*CsSlotFunc)(CsSlot *slot, GError **error);

/* The source, and the leads that run from it. */
typedef struct {
    gboolean live;            /* or not known to be in standby */
    const CsPlanPoint *point; /* what it has settled on, or NULL */
    gint64 steady_at;         /* when the units have followed */
    double typed_level;       /* of a manual source */
    double typed_resolution;
    gint64 live_since;
    double duty_seconds; /* allowed in an hour at the present level */
    const CsPlanRange *wired_range;
    const CsPlanRange *proven_range;
    const CsTerminal *wired_terminal;
    const CsSlot *metered_slot;
} CsStimulus;

/* The level at the units while the source stays on one point. Start from {0}. */
typedef struct {
    double value;
    CsSample meter;
} CsReferenceValue;

typedef struct {
    CsPhase phase;
    const CsPlanPoint *point;
    CsReferenceValue reference;
} CsMeasuring;

struct CsJob {
    const CsJobRequest *request;
    const CsStation *station;
    const CsBench *bench;
    const CsListener *listener;
    CsRig *rig;
    char *run;
    GSocket *run_claim;

    CsProfile *profile;
    CsPlan *plan;
    const CsPlanRange *range;   /* in hand */
    GPtrArray *slots;           /* CsSlot */
    const GPtrArray *abandoned; /* CsJournalEntry, in a recovery */
    CsStimulus stimulus;
    /* Work that a later step would do, done early while the source next settles. */
    CsSlotFunc meanwhile;
    CsMeasuring measuring;
    const CsMeterRange *output_range; /* that the output meter is on */
    CsIssue *issue;                   /* what every document of the batch starts from */
    gint64 started;
    gboolean plc_busy;
    gboolean admitted; /* past the point where the job can be refused */
    double progress;
    double step_share;

    GMutex lock;        /* for events, and for `failure` */
    GCancellable *halt; /* cancelled by a stop, or by a failure of the whole job */
    GError *failure;
    GCancellable *stop;
    gulong stop_handler;
};

CsJob *cs_job_new(const CsJobRequest *request, const CsListener *listener, GCancellable *stop);
void cs_job_free(CsJob *job);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsJob, cs_job_free)

static inline CsSlot *cs_job_slot(const CsJob *job, guint index)
{
    return job->slots->pdata[index];
}

gboolean cs_job_has_active_slots(const CsJob *job);

/* Ends the whole job for `reason`. The first reason stands, but for CS_ERROR_STANDBY, which
 * overrides any other. Any thread may call it. Returns FALSE. */
gboolean cs_job_halt(CsJob *job, const GError *reason);

/* Takes a slot out of the batch. */
void cs_slot_drop(CsSlot *slot, const GError *reason);

/* Runs `work` on the slots of the batch, all at once, and drops those that it fails on. If the
 * source has meanwhile left its level, that fails the job instead, and no slot is blamed. */
gboolean cs_job_each_slot(CsJob *job, CsSlotFunc work, GError **error);

/* The same, one slot after another on the calling thread, for work that needs an instrument. */
gboolean cs_job_each_slot_in_turn(CsJob *job, CsSlotFunc work, GError **error);

/* The same, for work that touches no hardware. */
void cs_job_apply_to_slots(CsJob *job, CsSlotFunc work);

/* Runs `work` at once on every slot that `chosen` picks (NULL: all), dropped or not. */
void cs_job_visit_slots(CsJob *job, gboolean (*chosen)(const CsSlot *slot), GThreadFunc work);

void cs_job_emit(CsJob *job, CsEvent event);

/* `part`, from 0 to 1, of the step in hand is done. */
void cs_job_progress(CsJob *job, double part);

/* `slot` is NULL for the whole bench. A warning is also kept in the records, in the language of
 * the documents, so its `format` comes untranslated. */
void cs_job_note(CsJob *job, const CsSlot *slot, const char *format, ...) G_GNUC_PRINTF(3, 4);
void cs_job_warn(CsJob *job, CsSlot *slot, const char *format, ...) G_GNUC_PRINTF(3, 4);

CsJobResult *cs_job_result_new(void);

/* Takes `record`. */
CsSlotResult *cs_job_result_add(CsJobResult *result, guint slot, CsRecord *record);
