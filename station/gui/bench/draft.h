/* The bench file and the settings while they are edited. They stay JSON, so that whatever the
 * form does not show is saved as it was. Loading and saving block: do them in a task. */
#pragma once

#include "station/gui/model/setup.h"

typedef struct {
    char *path;
    json_object *json; /* NULL if the file is not JSON */
    char *loaded;      /* `json` as it came, to tell whether it has changed */
    int format;
} CsDraftFile;

typedef struct {
    char *name; /* as a bench file has it */
    CsDefinition *definition;
} CsInstrumentChoice;

typedef struct {
    CsDraftFile bench;
    CsDraftFile settings;
    GPtrArray *instruments; /* CsInstrumentChoice */
} CsDraft;

/* With `new_bench`, or a setup that has no bench file, the bench is an empty one in the data
 * folder. */
CsDraft *cs_draft_load(const CsSetup *setup, gboolean new_bench);
void cs_draft_free(CsDraft *draft);

gboolean cs_draft_file_changed(const CsDraftFile *file);

/* The file as it would be saved. */
char *cs_draft_file_text(const CsDraftFile *file);

/* What is to be saved, as text, which unlike JSON may pass to another thread. */
typedef struct {
    char *bench_path;
    char *bench; /* these two are NULL for a file that has not changed */
    char *settings;
    char *settings_path;
} CsDraftChanges;

CsDraftChanges *cs_draft_changes(const CsDraft *draft);
void cs_draft_changes_free(CsDraftChanges *changes);

/* Checks both files before it writes either, and logs what it writes. */
gboolean cs_draft_save(const CsDraftChanges *changes, const CsStation *station, const char *who,
                       GError **error);
