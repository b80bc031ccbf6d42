/* Storing and finding records. */
#pragma once

#include "station/device/state.h"
#include "station/records/database.h"
#include "station/records/issues.h"
#include "station/records/record.h"
#include "station/records/search.h"

/* Sets the record's attempt and stores it. Call it inside a transaction. */
gboolean cs_store_add_record(CsDatabase *database, CsRecord *record, GError **error);

/* Adds the rows that index a ledger entry which came from elsewhere. */
gboolean cs_store_index_entry(CsDatabase *database, const char *entry, const char *kind,
                              const char *body, GError **error);

/* Whether the index has `record` under `entry` as cs_store_add_record() puts it there. */
gboolean cs_store_index_agrees(CsDatabase *database, const char *entry, const CsRecord *record,
                               gboolean *agrees, GError **error);

/* Sets `record` to NULL, without an error, if there is none. */
gboolean cs_store_find_record(CsDatabase *database, const char *id, CsRecord **record,
                              GError **error);

/* Every CsRecord of a serial number, by attempt, with those looked up in the plant. */
GPtrArray *cs_store_history(CsDatabase *database, const char *serial, GError **error);

/* Drops the simulated records from a history. A simulated unit may have had a real one's number. */
void cs_store_drop_simulated(GPtrArray *history);

/* As cs_store_history(), without simulated records if there is a real one. */
GPtrArray *cs_store_life(CsDatabase *database, const char *serial, GError **error);

/* The latest CsRecord whose unit left with the same multiplier and output gain as in `state`. */
GPtrArray *cs_store_find_by_constants(CsDatabase *database, const CsState *state, GError **error);

/* Keeps the settings of a unit that was heard in the slot `where`, and leaves no record of them. */
gboolean cs_store_note_line(CsDatabase *database, const char *where, CsLineSettings line,
                            GError **error);

/* Those CsLineSettings, and then the ones that units have left with, latest first. */
GArray *cs_store_line_settings(CsDatabase *database, GError **error);

/* Gets each record, and the number of its latest document or NULL. */
typedef gboolean (*CsRecordFunc)(const CsRecord *record, const char *number, gpointer user_data,
                                 GError **error);

typedef enum {
    CS_RUNS_ANY,
    CS_RUNS_REAL,
    CS_RUNS_SIMULATED,
} CsRuns;

/* {0} selects every record. */
typedef struct {
    CsFilter filter;
    const char *order;
    CsRuns runs;
} CsSelection;

/* The station's own records, oldest first, one in memory at a time. */
gboolean cs_store_each_selected(CsDatabase *database, const CsSelection *selection,
                                CsRecordFunc each, gpointer user_data, GError **error);

/* A source with a duty limit: the share of its hourly allowance that the last hour has used. */
gboolean cs_store_duty_used(CsDatabase *database, const char *asset, double *share, GError **error);
gboolean cs_store_add_duty(CsDatabase *database, const char *asset, double share, GError **error);
