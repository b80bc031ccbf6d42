/* Work that may block runs as a task, on a thread of its own. Its events and prompts reach the
 * main thread in the order in which they arose. */
#pragma once

#include "base/error.h"
#include "station/gui/model/desk.h"

typedef struct {
    /* On the task's thread, which must leave `desk` and `owner` alone. */
    gboolean (*work)(CsTask *task, GError **error);
    /* The rest is on the main thread, and may be NULL. Without `done`, an error is told. */
    void (*done)(CsTask *task);
    void (*event)(CsTask *task, const CsEvent *event);
    GDestroyNotify free_data;
    gboolean takes_bench; /* one such task runs at a time, and Stop cancels it */
    /* If the source may come on without a further word: what the banner says in standby. */
    const char *caution;
    gboolean takes_scans; /* it only waits, so the next batch may be scanned meanwhile */
} CsTaskKind;

struct CsTask {
    const CsTaskKind *kind;
    CsDesk *desk;
    gpointer owner;
    gpointer data;
    CsSetup *setup;
    char *operator_name;
    gboolean signed_in;
    gboolean has_accounts;
    GCancellable *stop;
    CsListener listener;
    GError *error;
    GThread *thread;
    gboolean alarmed; /* it has reported a danger */
};

/* Takes `data`. The task is freed after `done`; the window outlives it. */
CsTask *cs_task_start(CsDesk *desk, const CsTaskKind *kind, gpointer owner, gpointer data);
