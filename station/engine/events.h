/* How a running job reports to a front end, and asks the operator. */
#pragma once

#include "fixtures/bench/slot-set.h"
#include "station/device/state.h"
#include "station/records/record.h"

typedef enum {
    CS_EVENT_STEP,       /* text, fraction */
    CS_EVENT_PROGRESS,   /* fraction */
    CS_EVENT_SOURCE,     /* live, and text with the level while it is */
    CS_EVENT_UNIT,       /* slot, state, history: what was found in a slot */
    CS_EVENT_SERIAL,     /* slot, text */
    CS_EVENT_POINT,      /* slot, point */
    CS_EVENT_NOTE,       /* text; slot, unless it is 0 */
    CS_EVENT_WARNING,    /* likewise; also kept in the record */
    CS_EVENT_DROPPED,    /* slot, text: it has left the batch; its verdict follows at the end */
    CS_EVENT_EMPTY,      /* slot: it is left out, and gets no verdict */
    CS_EVENT_DANGER,     /* text: the source may be live and cannot be switched off */
    CS_EVENT_VERDICT,    /* slot, record: stored, with the source in standby */
    CS_EVENT_BENCH_FREE, /* live, start_released, supply_cut: only documents remain to be made */
} CsEventKind;

/* Everything in it is valid only during the call. */
typedef struct {
    CsEventKind kind;
    guint slot; /* from 1 */
    const char *text;
    double fraction;
    gboolean live;
    gboolean start_released; /* the PLC has taken its Start back */
    gboolean supply_cut;     /* relays have switched every unit off */
    const CsPoint *point;
    const CsRecord *record;
    const CsState *state;
    const GPtrArray *history; /* CsRecord, oldest first */
} CsEvent;

typedef enum {
    CS_PROMPT_CONFIRM, /* the source is in standby */
    CS_PROMPT_SLOTS,   /* likewise; a person lists those of `slots` that hold a unit, or none */
    CS_PROMPT_MANUAL,  /* work a manual source: only a person can answer */
    CS_PROMPT_VALUE,   /* likewise, and type a number */
    CS_PROMPT_VERDICT, /* the source is in standby; a person answers "pass" or "fail" */
    CS_PROMPT_READING, /* likewise, with a number */
} CsPromptKind;

typedef enum {
    CS_WIRING_NONE,
    CS_WIRING_VOLTAGE,
    CS_WIRING_1A,
    CS_WIRING_5A,
    CS_WIRING_SENSOR,
    CS_WIRING_OUTPUT,
} CsWiring;

typedef struct {
    CsPromptKind kind;
    const char *text;
    CsWiring wiring;
    CsSlotSet slots;
    gint64 timeout;
} CsPrompt;

/* Calls come from the job's threads, one at a time. */
typedef struct {
    void (*event)(const CsEvent *event, gpointer user_data);
    /* Returns what was typed, "" for a plain confirmation, or NULL if the prompt was declined,
     * timed out, or `stop` was cancelled. */
    char *(*ask)(const CsPrompt *prompt, GCancellable *stop, gpointer user_data);
    gpointer user_data;
    gboolean confirms;   /* `ask` can answer CS_PROMPT_CONFIRM */
    gboolean has_person; /* and the other kinds */
    gboolean attended;   /* a confirmation is that person's word, not a flag's */
} CsListener;
