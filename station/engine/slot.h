/* One place of the fixture during a job.
 *
 * A slot starts UNKNOWN. Once its unit has been read it is ACTIVE, and once that has read right at
 * the opening level it is PROVEN. Steps work on slots in these three states.
 *
 * A slot in which nothing answers is SILENT. It is EMPTY only by the word of a person or of a
 * presence switch.
 *
 * A unit that leaves the batch is still wired to the source. It is DROPPED until the opening level
 * shows whether it can bear the job's levels: PARKED if so, and BLOCKING if not. The source goes no
 * higher while any slot is DROPPED or BLOCKING.
 *
 * A check unit that lives in its slot is RESIDENT: it is read with the batch and never written to,
 * and its failure ends the job. slot.c has the table of moves. */
#pragma once

#include "station/assurance/baseline.h"
#include "station/device/unit.h"
#include "station/engine/request.h"
#include "station/identity/identity.h"
#include "station/planning/plan.h"
#include "station/records/journal.h"

typedef struct CsJob CsJob;

typedef enum {
    CS_SLOT_UNKNOWN,
    CS_SLOT_ACTIVE,
    CS_SLOT_PROVEN,
    CS_SLOT_DROPPED,
    CS_SLOT_PARKED,
    CS_SLOT_BLOCKING,
    CS_SLOT_REMOVED, /* its unit was taken out in mid-job */
    CS_SLOT_RESIDENT,
    CS_SLOT_SILENT,
    CS_SLOT_EMPTY,
    CS_SLOT_STATE_COUNT,
} CsSlotState;

/* The last readings, to notice a value that has stopped moving. */
typedef struct {
    double latest;
    double series_end; /* the last reading of the last whole series */
    CsSetting setting;
    double constant;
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

/* A unit that proves the bench. */
typedef struct {
    CsBaseline *baseline; /* NULL for any other unit */
    gboolean is_new;      /* the baseline is being taken */
    gboolean compared;    /* at the nominal level */
    double trend;
    char *alarm;
} CsSlotCheck;

#define CS_MOST_OUTPUT_READINGS 8

typedef struct {
    guint count;
    double values[CS_MOST_OUTPUT_READINGS];
} CsOutputReadings;

typedef struct {
    CsOutputReadings latest;
    CsOutputReadings levels[CS_MAX_OUTPUT_LEVELS];
    CsLine line; /* through those */
    double worst_error;
    CsLine stage; /* what the meter reads for A·x + B */
    double trial_reading;
    gboolean adjusted;
} CsSlotOutput;

typedef struct {
    CsJob *job;
    guint number; /* from 1 */
    const CsBenchSlot *place;
    CsSlotState state;
    GError *failure; /* why it left the batch */
    CsUnit unit;

    CsJournalEntry *entry;
    CsRecord *record;   /* the entry's */
    GPtrArray *history; /* CsRecord, of the serial that the unit came with */
    CsOrigin origin;
    CsHostQuality *host;

    CsState arrival;
    CsState wanted;         /* what the unit is to leave with */
    CsRegisterSet unsaved;  /* whose tables the next save has to store */
    guint32 excused_faults; /* error bits that the coming save will cure */

    CsLastReadings last;
    guint vouched_points;          /* those of the record that are known to be this unit's */
    CsSample sample;               /* of the point in hand */
    GArray *values;                /* the readings of the last series */
    double worst_found_percent[2]; /* in each range, by this attempt */
    CsComparison found;            /* where the unit is adjusted */
    CsSlotOutput output;
    CsSlotCheck check;
    GError *early_failure; /* of an own step before the unit was read */
    gboolean unsafe;       /* it has not passed an own step that is for safety */
} CsSlot;

void cs_slot_init(CsSlot *slot, CsJob *job, guint number);
void cs_slot_clear(CsSlot *slot);

gboolean cs_slot_may_move(CsSlotState from, CsSlotState to);

/* A move that the table does not allow is a bug, and ends the program. */
void cs_slot_move(CsSlot *slot, CsSlotState to);

static inline gboolean cs_slot_is_active(const CsSlot *slot)
{
    return slot->state <= CS_SLOT_PROVEN;
}

static inline gboolean cs_slot_was_read(const CsSlot *slot)
{
    return slot->record->arrival != NULL;
}

static inline CsSlotSet cs_slot_bit(const CsSlot *slot)
{
    return CS_SLOT(slot->number - 1);
}

/* It gets no verdict: it is empty, or was said to be, or its unit is no item of this job. */
gboolean cs_slot_is_left_out(const CsSlot *slot);

/* Takes the slot out of the batch, unless it has left already. */
void cs_slot_fail(CsSlot *slot, const GError *reason);

/* The same, and tells the operator. A stop drops no slot, and a storage error or a resident's
 * failure halts the job. */
void cs_slot_drop(CsSlot *slot, const GError *reason);

/* Ends the whole job for a failure that is not the slot's. Moves `cause` into `error`, and returns
 * FALSE. */
gboolean cs_slot_halt_job(CsSlot *slot, GError **cause, GError **error);

/* The serial number that the request gives for it, or NULL. */
const char *cs_slot_given_serial(const CsSlot *slot);
