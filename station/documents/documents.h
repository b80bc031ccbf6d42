/* Numbered documents. Their files are made from what the database holds and nothing else. */
#pragma once

#include "station/folder/view.h"
#include "station/records/record.h"

/* An issue with the station's present settings, logo and key, not yet numbered. */
CsIssue *cs_documents_new_issue(const CsStation *station, GError **error);

/* Says who authorises `issue`, then numbers and stores it. Call it inside a transaction. */
gboolean cs_documents_add(const CsStation *station, const CsRecord *record, CsIssue *issue,
                          GError **error);

/* files.c: writes the PDF and the XML of document `number`, each with its signature, into `dir`, or
 * with NULL into the data folder. One that awaits release has only a PDF, which says so. */
gboolean cs_documents_write(const CsStation *station, const char *number, const char *dir,
                            char **pdf, char **dcc, GError **error);

/* files.c: the same four files as a table from each name to its GBytes: from the data folder if
 * they are there as they were issued, and otherwise made again. */
GHashTable *cs_documents_files(const CsStation *station, const char *number, GError **error);

/* files.c: as cs_documents_files(), for a document of any station in the view. */
GHashTable *cs_documents_fetch(CsView *view, const char *number, GError **error);

/* files.c: writes such a table into `dir`. */
gboolean cs_documents_save(GHashTable *files, const char *dir, char **pdf, char **dcc,
                           GError **error);

/* files.c: as cs_documents_write(), for a document of any station in the view. Another station's
 * files go beside this one's, not among them. */
gboolean cs_documents_copy(CsView *view, const char *number, const char *dir, char **pdf,
                           char **dcc, GError **error);

/* As cs_store_find_issue() and cs_store_find_record(), but a missing one is an error. */
gboolean cs_documents_load(const CsStation *station, const char *number, CsIssue **issue,
                           CsRecord **record, GError **error);

typedef struct {
    const char *operator_name;
    const char *reason;
    const char *customer; /* NULL, like the address, to keep it */
    const char *customer_address;
} CsReplacement;

/* Issues a new document of the same record, and returns its number. */
char *cs_documents_replace(const CsStation *station, const char *number,
                           const CsReplacement *change, GError **error);

/* Releases all of the documents or none, and writes their files. `who` has signed in. */
gboolean cs_documents_release(const CsStation *station, const GPtrArray *numbers, const char *who,
                              GError **error);

/* Gives a record without a customer the one on the item's latest document. */
gboolean cs_documents_inherit_customer(const CsStation *station, CsRecord *record,
                                       const GPtrArray *history, GError **error);
