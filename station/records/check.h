/* Finds out whether the records are as they were stored. Jobs may run meanwhile. */
#pragma once

#include "base/shape.h"
#include "station/records/database.h"

typedef enum {
    CS_PROBLEM_CHANGED,
    CS_PROBLEM_REMOVED,
    CS_PROBLEM_INSERTED,
    CS_PROBLEM_INDEX,
    CS_PROBLEM_SNAPSHOT,
    CS_PROBLEM_ANCHOR,
    CS_PROBLEM_DAMAGED,
} CsProblemKind;

typedef struct {
    CsProblemKind kind;
    int entry; /* of the ledger, or 0 */
    char *text;
} CsProblem;

#define CS_CHECK_LISTED 100

typedef struct {
    gboolean ok;
    int entries;
    char *head;
    char *key;
    int renewals; /* of the anchor, each of which accepted what was there */
    int problem_count;
    GPtrArray *problems; /* CsProblem: the first CS_CHECK_LISTED */
} CsCheckReport;

extern const CsShape cs_check_report_shape;

/* `public_key` is the one that must have signed the anchor; NULL means the data folder's. */
CsCheckReport *cs_check_records(CsDatabase *database, const char *data_dir, const char *public_key,
                                GError **error);
void cs_check_report_free(CsCheckReport *report);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsCheckReport, cs_check_report_free)

/* The rest is shared by the files of the check. */

void cs_check_note(CsCheckReport *report, CsProblemKind kind, gint64 entry, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* check-entries.c: walks the chain, and compares each entry with what indexes it. */
gboolean cs_check_entries(CsDatabase *database, CsCheckReport *report, GError **error);

/* check-document.c: refuses a document whose record, entry or release was changed in the database.
 * It reads only those entries and their neighbours. */
gboolean cs_check_document(CsDatabase *database, const char *number, GError **error);
