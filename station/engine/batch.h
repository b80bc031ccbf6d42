/* A running job, as its steps see it. */
#pragma once

#include "station/engine/procedure.h"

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
} CsStimulus;

/* The level at the units while the source stays on one point. Start from {0}. */
typedef struct {
    double value;
    guint count; /* of the reference meter's readings */
    double readings[CS_MOST_METER_READINGS];
    double speed;           /* its setting, or 0 */
    double check_deviation; /* the largest of a check unit here */
} CsReferenceValue;

typedef struct {
    const CsPlanPoint *point;
    gboolean for_adjustment; /* as found; otherwise for the verdict */
    CsReferenceValue reference;
} CsMeasuring;

/* Work that needs no input, done piece by piece while the source settles. */
typedef struct {
    CsBenchFunc next; /* NULL if there is none. It is cleared before it is called */
    gboolean urgent;  /* it fills each settling; otherwise one piece goes into each */
} CsBackground;

/* The outputs that are being worked on together. */
typedef struct {
    CsSlotSet slots;
    gboolean for_adjustment; /* as found; otherwise for the verdict */
    guint32 levels;          /* a bit for each of the profile's */
    guint level;             /* the index of the one in hand */
    CsBenchFunc then;
    CsSlotSet identified;     /* the meter is known to reach them, and no other */
    const CsSlot *hand_wired; /* the one that a person has connected */
    double check_deviation;
} CsOutputWork;

struct CsJob {
    const CsProcedure *procedure;
    const CsJobRequest *request;
    const CsStation *station;
    const CsBench *bench;
    const CsListener *listener;
    CsRig *rig;
    char *run;
    GSocket *run_claim;

    CsProfile *profile;
    CsPlan *plan;
    const CsPlanRange *range; /* in hand */
    CsSlot *slots;
    guint slot_count;
    const GPtrArray *abandoned; /* CsJournalEntry, in a recovery */
    CsStimulus stimulus;
    /* Work that a later step would do, done early while the source next settles. */
    CsSlotFunc early_work;
    CsBackground background; /* comes before `early_work` */
    CsOutputWork output;
    CsMeasuring measuring;
    const CsOwnStep *own_step; /* in hand */
    CsIssue *issue;            /* what every document of the batch starts from */
    gint64 started;
    GArray *known_lines;     /* CsLineSettings, once a search has needed them */
    CsSlotSet seen_present;  /* their presence switch has been seen closed, so it works */
    CsSlotSet left_out;      /* they get no verdict */
    gboolean has_new_points; /* that are not in the journal yet */
    gboolean has_bench;      /* the source is this job's, and so are the relays and the PLC */
    gboolean admitted;       /* past the point where the job can be refused */
    double progress;
    double step_share;

    GMutex lock;        /* for events, and for `failure` */
    GCancellable *halt; /* cancelled by a stop, or by a failure of the whole job */
    GError *failure;
    GCancellable *stop;
    gulong stop_handler;
};

CsJob *cs_job_new(const CsProcedure *procedure, const CsJobRequest *request,
                  const CsListener *listener, GCancellable *stop);
void cs_job_free(CsJob *job);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsJob, cs_job_free)

/* The first slot of the batch from `first` on, or NULL. */
CsSlot *cs_job_next_active(const CsJob *job, CsSlot *first);
guint cs_job_count_active(const CsJob *job);

#define CS_ALL_SLOTS (~(CsSlotSet)0)

CsSlotSet cs_job_active_slots(const CsJob *job);
CsSlotSet cs_job_slots_in(const CsJob *job, CsSlotState state);

#define CS_FOR_SLOTS(slot, job)                                                                    \
    for (CsSlot * (slot) = (job)->slots; (slot) < (job)->slots + (job)->slot_count; (slot)++)
#define CS_FOR_ACTIVE_SLOTS(slot, job)                                                             \
    for (CsSlot * (slot) = (job)->slots; ((slot) = cs_job_next_active(job, slot)); (slot)++)

/* Ends the whole job for `reason`. The first reason stands, but for CS_ERROR_STANDBY, which
 * overrides any other. Any thread may call it. Returns FALSE. */
gboolean cs_job_halt(CsJob *job, const GError *reason);

/* Runs `work` on the slots of the batch, all at once, and drops those that it fails on. If the
 * source has left its level by then, that fails the job instead, and no slot is blamed. */
gboolean cs_job_each_slot(CsJob *job, CsSlotFunc work, GError **error);

/* The same for those of `slots` that are in the batch or resident. `beside` (may be NULL) runs at
 * the same time, and must not use the source. */
gboolean cs_job_run_slots(CsJob *job, CsSlotSet slots, CsSlotFunc work, CsBenchFunc beside,
                          GError **error);

/* Does the next piece of the background work, or all that is left. */
gboolean cs_job_advance_background(CsJob *job, GError **error);
gboolean cs_job_finish_background(CsJob *job, GError **error);

/* As cs_job_each_slot(), for work that touches no hardware. */
void cs_job_apply_to_slots(CsJob *job, CsSlotFunc work);

/* Runs `work` at once on every slot that `chosen` picks (NULL: all), dropped or not. */
void cs_job_visit_slots(CsJob *job, gboolean (*chosen)(const CsSlot *slot), GThreadFunc work);

void cs_job_emit(CsJob *job, CsEvent event);

/* `part`, from 0 to 1, of the step in hand is done. */
void cs_job_progress(CsJob *job, double part);

/* `slot` is NULL for the whole bench. A note and an alert are for the operator alone. A warning is
 * also kept in the record, and a remark is on the documents too. The `format` of those two comes
 * untranslated, and takes strings only. */
void cs_job_note(CsJob *job, const CsSlot *slot, const char *format, ...) G_GNUC_PRINTF(3, 4);
void cs_job_alert(CsJob *job, const CsSlot *slot, const char *format, ...) G_GNUC_PRINTF(3, 4);
void cs_job_warn(CsJob *job, CsSlot *slot, const char *format, ...) G_GNUC_PRINTF(3, 4);
void cs_job_remark(CsJob *job, CsSlot *slot, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* cs_serial_key() and cs_store_history(), as this job sees a number. */
char *cs_job_serial_key(const CsJob *job, const char *serial);
GPtrArray *cs_job_history(const CsJob *job, const char *serial, GError **error);

CsLanguage cs_job_document_language(const CsJob *job);

/* Fails the item as faulty. `finding` is for its test report and is like a remark's `format`;
 * `advice` is for the operator, and is translated. */
gboolean cs_slot_condemn(const CsSlot *slot, GError **error, const char *advice,
                         const char *finding, ...) G_GNUC_PRINTF(4, 5);
