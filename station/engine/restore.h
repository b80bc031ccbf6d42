/* Putting a unit in order after a job that did not end well, from the journal alone. A restart
 * drops whatever was only in RAM and locks the unit; a table that a power cut tore is written again
 * as it came. */
#pragma once

#include "station/device/device.h"
#include "station/records/journal.h"

/* What one of the save commands stores. */
typedef struct {
    const char *name; /* not yet translated */
    CsRegisterSet registers;
    guint32 fault; /* the error bit of a blank or corrupt table */
} CsTable;

CsTable cs_restore_table(CsCommand save);

/* Whether the unit that holds `state` is the entry's, as far as that can be told. */
gboolean cs_restore_is_same_unit(const CsJournalEntry *entry, const CsState *state);

/* Whether a save may have been cut short, so that a power cycle alone may not do. */
gboolean cs_restore_has_open_save(const CsJournalEntry *entry);

/* Looks for a unit wherever the entry's might answer, and reads it. Writes nothing. */
gboolean cs_restore_find(CsDevice *device, const CsJournalEntry *entry, CsState *state,
                         GError **error);

/* For the entry's own unit. Leaves its registers in `state`. Cannot be cancelled. */
gboolean cs_restore_unit(CsDevice *device, const CsJournalEntry *entry, CsState *state,
                         GError **error);
