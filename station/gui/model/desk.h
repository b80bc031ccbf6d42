/* What all pages share: the setup, who is working, the state of the source, and the work that is
 * under way. Only the main thread touches it. Its signals:
 *
 *   changed              anything that buttons or the banner depend on
 *   setup-changed        `setup` is another
 *   shift-changed        `operator_name` is another
 *   records-changed      something was stored
 *   job-event (CsEvent)  of a job on the Run page
 *   notice (CsNotice)    to be shown; NULL takes the last one away
 */
#pragma once

#include "station/gui/model/preferences.h"
#include "station/gui/model/setup.h"
#include "station/jobs/job.h"

#define CS_NAME_LIMIT 200

typedef struct CsTask CsTask;

typedef enum {
    CS_SOURCE_UNUSED, /* nothing here has switched it on, or looked */
    CS_SOURCE_STANDBY,
    CS_SOURCE_UNKNOWN, /* a manual one, until the operator has said that it is off */
    CS_SOURCE_LIVE,
    CS_SOURCE_DANGER,
} CsSourceState;

/* A prompt that waits for the operator. */
typedef struct {
    CsPromptKind kind;
    CsWiring wiring;
    CsSlotSet slots;
    char *text;
    gboolean insists; /* not even Stop ends it */
    GAsyncQueue *answers;
} CsAsking;

typedef enum {
    CS_NOTICE_INFO,
    CS_NOTICE_WARNING,
    CS_NOTICE_ERROR,
    CS_NOTICE_UNRECOVERED, /* an error that comes with the offer to recover again */
} CsNoticeKind;

typedef struct {
    CsNoticeKind kind;
    const char *text;
} CsNotice;

#define CS_TYPE_DESK (cs_desk_get_type())
G_DECLARE_FINAL_TYPE(CsDesk, cs_desk, CS, DESK, GObject)

struct _CsDesk {
    GObject parent;
    CsSetup *setup;
    CsPreferences *preferences;
    char *operator_name; /* NULL until one is given */
    char *profile;       /* the last one chosen, or NULL */
    CsReworkNotes *rework_notes;

    gboolean has_accounts;
    gboolean signed_in; /* `operator_name` has been proved with a PIN */
    gboolean locked;    /* the window asks who is there */
    gint64 last_input;

    CsSourceState source;
    char *source_text;     /* the level, or what the danger is */
    gboolean supply_cut;   /* the last job's relays have switched every unit off */
    CsSlotSet empty_slots; /* marked on the Run page */
    CsAsking *asking;
    GPtrArray *tasks;
    CsTask *holder; /* the task that has the bench */
    gboolean closing;
};

/* Takes both. */
CsDesk *cs_desk_new(CsSetup *setup, CsPreferences *preferences);

/* Calls `handler` with `object` as its first argument, for as long as that lives. */
void cs_desk_watch(CsDesk *desk, const char *signal, GCallback handler, gpointer object);
void cs_desk_changed(CsDesk *desk);

void cs_desk_tell(CsDesk *desk, CsNoticeKind kind, const char *format, ...) G_GNUC_PRINTF(3, 4);
void cs_desk_hush(CsDesk *desk);

/* Tells `error`, unless it is NULL, a stop, or a danger, which has its own view. Returns whether it
 * was NULL. */
gboolean cs_desk_report(CsDesk *desk, const GError *error);

/* Takes `setup`, and remembers its bench for the next start. */
void cs_desk_set_setup(CsDesk *desk, CsSetup *setup);
void cs_desk_set_operator(CsDesk *desk, const char *name);
void cs_desk_lock(CsDesk *desk);
void cs_desk_set_source(CsDesk *desk, CsSourceState state, const char *text);
void cs_desk_save_preferences(CsDesk *desk);

/* Nothing has the bench, and nothing forbids work. */
gboolean cs_desk_is_idle(const CsDesk *desk);

/* And there is a bench, and somebody to work on it. */
gboolean cs_desk_is_ready(const CsDesk *desk);

void cs_desk_answer(CsDesk *desk, const char *answer);
void cs_desk_stop(CsDesk *desk);
gboolean cs_desk_is_stopping(const CsDesk *desk);

/* Stops all work. It is refused, or called off, while the source may be live and out of control. */
void cs_desk_close(CsDesk *desk);
gboolean cs_desk_is_closed(const CsDesk *desk);
