/* Storing and finding the numbered documents of records. */
#pragma once

#include "station/records/database.h"
#include "station/records/issue.h"
#include "station/records/numbers.h"
#include "station/records/record.h"

/* Numbers, dates and stores a document of `record`, which is stored. Call it inside a transaction.
 */
gboolean cs_store_add_issue(CsDatabase *database, CsNumberSource source, const CsRecord *record,
                            CsIssue *issue, GError **error);

/* These set their result to NULL, without an error, if there is no such thing. */
gboolean cs_store_find_issue(CsDatabase *database, const char *number, CsIssue **issue,
                             GError **error);
gboolean cs_store_find_latest_issue(CsDatabase *database, const char *record_id, CsIssue **issue,
                                    GError **error);

/* The number of a record's latest document, or NULL. The record may be another station's. */
gboolean cs_store_document_number(CsDatabase *database, const char *record_id, char **number,
                                  GError **error);

/* Enters that a signatory has released a document which awaited that. From then on the issue is
 * found as released. */
gboolean cs_store_add_release(CsDatabase *database, const char *number, const char *who,
                              GError **error);

/* The numbers of the documents that await release and were not replaced, oldest first. `order`, and
 * `batch_of`, a document's number, narrow that down unless they are NULL. */
GPtrArray *cs_store_unreleased(CsDatabase *database, const char *order, const char *batch_of,
                               GError **error);

/* The digests of the files that were written, by which a genuine one is known. */
gboolean cs_store_add_file(CsDatabase *database, const char *number, GBytes *content,
                           gboolean draft, GError **error);

/* `*number` is NULL if the file is not known. */
gboolean cs_store_find_file(CsDatabase *database, GBytes *content, char **number, gboolean *draft,
                            GError **error);

/* The numbers of an order's documents, but for those that were replaced. */
GPtrArray *cs_store_order_documents(CsDatabase *database, const char *order, GError **error);

gboolean cs_store_asset_is_known(CsDatabase *database, const char *asset);

/* A certificate that rests on a reference. Valid during the call. */
typedef struct {
    const char *number;
    const char *serial;
    const char *finished;
    const char *customer_order;
    const char *replaced_by;  /* or NULL */
    const char *through_host; /* the host's serial number, or NULL */
} CsDependent;

typedef void (*CsDependentFunc)(const CsDependent *dependent, gpointer user_data);

/* Every certificate for which `asset` was used from date `from` to date `to`, both included. A
 * module's counts if the asset calibrated its host, and either was done within those dates. */
gboolean cs_store_trace(CsDatabase *database, const char *asset, const char *from, const char *to,
                        CsDependentFunc each, gpointer user_data, GError **error);
