/* The profiles, benches and settings that jobs were run with, and when they changed. */
#pragma once

#include "base/shape.h"
#include "station/records/database.h"

typedef struct {
    const char *kind; /* "profile", "bench", "settings", "instrument" or "register-map" */
    const char *name;
    const char *text;
    gboolean shipped; /* as a rule it comes with the program, so its first use is no event */
} CsSetupPart;

/* Keeps a snapshot of the part and returns its digest. Logs an event if the last one under that
 * name was another. Call it inside a transaction. */
char *cs_changes_keep(CsDatabase *database, const CsSetupPart *part, const char *who,
                      GError **error);

/* A line for each value in which two JSON texts differ. `before` may be NULL. */
char *cs_changes_describe(const char *before, const char *after);

/* The digest within the detail of such an event; NULL for any other event. */
const char *cs_changes_snapshot_of(const char *what, const char *detail);

/* Gets each event as the ledger has it, oldest first. */
typedef void (*CsLoggedFunc)(gint64 entry, json_object *event, gpointer user_data);
gboolean cs_changes_each_event(CsDatabase *database, CsLoggedFunc each, gpointer user_data,
                               GError **error);
