/* What is needed to put a unit in order if its job is cut short. An entry is on disk before the
 * first write to the unit, and leaves the journal once the unit is seen to be in order. */
#pragma once

#include "station/device/state.h"
#include "station/records/database.h"
#include "station/records/record.h"

/* A save that the job was about to ask for. */
typedef struct {
    CsCommand command;
    json_object *state;
    gboolean confirmed; /* it came back after a restart */
} CsIntent;

typedef enum {
    CS_ENTRY_UNWRITTEN, /* nothing may be written to the unit yet */
    CS_ENTRY_OPEN,
    CS_ENTRY_IN_ORDER, /* the unit was seen locked, with nothing half done: the entry can be closed
                        */
    CS_ENTRY_STRANDED, /* the job is done with the unit, and could not see that */
} CsEntryStage;

typedef struct {
    CsEntryStage stage; /* not stored */
    char *run;          /* claimed by the job's process while it lives */
    char *link;
    char *bench_file; /* NULL in the entries of release 0.1.0 */
    int address;
    int baud;
    CsParity parity;
    int working_address; /* that the unit gets on a shared line, or 0 */
    int home_address;    /* that it must then get back */
    gboolean read_only;  /* the job lifts no write protection */
    CsRecord *record;    /* as far as it had got; `arrival` has the unit's whole state */
    GPtrArray *intents;  /* CsIntent */
    GArray *unlisted;    /* address and word, as doubles, of each register outside the manual that
                            commissioning may nudge */
} CsJournalEntry;

/* Takes `record`. */
CsJournalEntry *cs_journal_entry_new(CsRecord *record);
void cs_journal_entry_free(CsJournalEntry *entry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsJournalEntry, cs_journal_entry_free)

void cs_journal_entry_add_intent(CsJournalEntry *entry, CsCommand command, const CsState *state);

gboolean cs_journal_write(CsDatabase *database, const CsJournalEntry *entry, GError **error);
gboolean cs_journal_close(CsDatabase *database, const CsJournalEntry *entry, GError **error);

/* Appends the CsLineSettings at which the entry's unit may answer. */
void cs_journal_entry_list_places(const CsJournalEntry *entry, GArray *places);

/* Also TRUE if the journal cannot be read. */
gboolean cs_journal_holds(CsDatabase *database, const CsJournalEntry *entry);

/* The CsJournalEntry of jobs that no longer run, oldest first. */
GPtrArray *cs_journal_abandoned(CsDatabase *database, GError **error);
