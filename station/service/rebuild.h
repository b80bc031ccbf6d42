/* A new data folder for a station whose own is lost, from what it has sent to the plant. */
#pragma once

#include <glib.h>

typedef struct {
    const char *connection;
    const char *station;  /* its name or id in the plant */
    const char *data_dir; /* new or empty */
    const char *who;
} CsRebuild;

/* Appends what the user has to do by hand to `notes`. */
gboolean cs_rebuild(const CsRebuild *request, GPtrArray *notes, GError **error);
