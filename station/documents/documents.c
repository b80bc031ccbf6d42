#include "station/documents/documents.h"

#include "base/error.h"
#include "base/text.h"
#include "certificates/logo.h"
#include "station/folder/guard.h"
#include "station/folder/plant-access.h"
#include "station/people/accounts.h"
#include "station/people/approvals.h"
#include "station/records/check.h"
#include "station/records/issues.h"
#include "station/records/ledger.h"
#include "station/records/log.h"
#include "station/records/store.h"

static char *keep_logo(const CsStation *station, const char *name, GError **error)
{
    g_autofree char *path = g_canonicalize_filename(name, station->data_dir);
    g_autoptr(GBytes) logo = cs_logo_load(path, error);
    g_autofree char *text =
        logo ? g_base64_encode(g_bytes_get_data(logo, NULL), g_bytes_get_size(logo)) : NULL;
    return text ? cs_ledger_keep_snapshot(station->database, text, error) : NULL;
}

CsIssue *cs_documents_new_issue(const CsStation *station, GError **error)
{
    const CsSettings *settings = station->settings;
    g_autoptr(CsIssue) issue = cs_shape_new(&cs_issue_shape);
    g_autoptr(CsSigningKey) key = cs_station_open_key(station, error);
    g_autoptr(CsPdfKey) pdf_key = key ? cs_station_open_pdf_key(station, error) : NULL;
    if (!pdf_key || !cs_guard_check(station, error))
        return NULL;
    issue->batch = g_uuid_string_random();
    issue->public_key = g_strdup(cs_signing_key_public(key));
    if (settings->documents)
        issue->style = *settings->documents;
    if (settings->laboratory)
        issue->laboratory = cs_shape_copy(&cs_laboratory_shape, settings->laboratory);
    if (settings->laboratory && settings->laboratory->logo &&
        !(issue->logo_digest = keep_logo(station, settings->laboratory->logo, error)))
        return NULL;
    return g_steal_pointer(&issue);
}

gboolean cs_documents_add(const CsStation *station, const CsRecord *record, CsIssue *issue,
                          GError **error)
{
    CsDatabase *database = station->database;
    g_autoptr(CsAct) standing = NULL;
    if (cs_accounts_in_force(database)) {
        if (!issue->replaces && !cs_approvals_find_standing(database, record, &standing, error))
            return FALSE;
        issue->authority = standing          ? CS_AUTHORITY_STANDING
                           : issue->replaces ? CS_AUTHORITY_RELEASED
                                             : CS_AUTHORITY_AWAITED;
        issue->authorised_by = g_strdup(standing ? standing->who : issue->issued_by);
        issue->authorised_at = standing ? g_strdup(standing->at) : NULL;
    }
    if (issue->authority != CS_AUTHORITY_AWAITED)
        g_clear_pointer(&issue->batch, g_free);
    return cs_store_add_issue(database, cs_station_number_source(station), record, issue, error);
}

gboolean cs_documents_load(const CsStation *station, const char *number, CsIssue **issue,
                           CsRecord **record, GError **error)
{
    *record = NULL;
    if (!cs_store_find_issue(station->database, number, issue, error) ||
        (*issue && !cs_store_find_record(station->database, (*issue)->record, record, error)))
        return FALSE;
    if (*record)
        return TRUE;
    g_autofree char *shown = cs_text_printable(number);
    cs_fail(error, CS_ERROR_INPUT,
            _("There is no document %s in %s. Check the number, and --data."), shown,
            station->data_dir);
    return FALSE;
}

static gboolean add_replacement(const CsStation *station, const CsIssue *old,
                                const CsRecord *record, CsIssue *issue, GError **error)
{
    g_autoptr(CsIssue) latest = NULL;
    if (!cs_store_find_latest_issue(station->database, record->id, &latest, error))
        return FALSE;
    if (!g_str_equal(latest->number, old->number))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Document %s has been replaced already. Replace %s instead."), old->number,
                       latest->number);
    return cs_documents_add(station, record, issue, error);
}

static gboolean check_optional(const char *text, glong limit, const char *what, GError **error)
{
    return !text || cs_text_check_line(text, limit, what, error);
}

char *cs_documents_replace(const CsStation *station, const char *number,
                           const CsReplacement *change, GError **error)
{
    g_autoptr(CsIssue) old = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_text_check_line(change->operator_name ? change->operator_name : "", 200, "--operator",
                            error) ||
        !cs_text_check_line(change->reason ? change->reason : "", 400, "--reason", error) ||
        !check_optional(change->customer, 200, "--customer", error) ||
        !check_optional(change->customer_address, 400, "--customer-address", error) ||
        !cs_accounts_require(station->database, change->operator_name, CS_SIGNATORY, error) ||
        !cs_approvals_check(&(CsSetupInUse){station}, error) ||
        !cs_documents_load(station, number, &old, &record, error) ||
        !cs_check_document(station->database, number, error))
        return NULL;
    g_autoptr(CsIssue) issue = cs_documents_new_issue(station, error);
    if (!issue)
        return NULL;
    issue->replaces = g_strdup(old->number);
    issue->reason = g_strdup(change->reason);
    issue->issued_by = g_strdup(change->operator_name);
    /* A new customer does not inherit the old one's address. */
    const char *old_customer = old->customer ? old->customer : record->customer;
    const char *old_address = old->customer ? old->customer_address : record->customer_address;
    issue->customer = g_strdup(change->customer ? change->customer : old_customer);
    issue->customer_address = g_strdup(
        change->customer || change->customer_address ? change->customer_address : old_address);
    CsDatabase *database = station->database;
    CsSeries series = cs_series_of_documents(record->simulated, cs_verdict_is_good(record->verdict),
                                             cs_series_this_year());
    if (!cs_station_secure_numbers(station, &series, 1, NULL, error) ||
        !cs_database_begin(database, error) ||
        !cs_database_end(database, add_replacement(station, old, record, issue, error), error))
        return NULL;
    cs_station_start_sync(station);
    return g_strdup(issue->number);
}

static gboolean release_one(const CsStation *station, const char *number, const char *who,
                            GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsIssue) latest = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_documents_load(station, number, &issue, &record, error) ||
        !cs_store_find_latest_issue(station->database, record->id, &latest, error))
        return FALSE;
    if (issue->authority != CS_AUTHORITY_AWAITED || !g_str_equal(latest->number, number))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("Document %s does not await release, so nothing was released. "
                         "\"calstation certificate unreleased\" lists those that do."),
                       number);
    return cs_check_document(station->database, number, error) &&
           cs_store_add_release(station->database, number, who, error);
}

gboolean cs_documents_release(const CsStation *station, const GPtrArray *numbers, const char *who,
                              GError **error)
{
    CsDatabase *database = station->database;
    g_autoptr(CsPdfKey) key = cs_accounts_require(database, who, CS_SIGNATORY, error)
                                  ? cs_station_open_pdf_key(station, error)
                                  : NULL;
    if (key && !cs_accounts_in_force(database))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("This station has no accounts. See \"calstation account --help\"."));
    if (!key || !cs_approvals_check(&(CsSetupInUse){station}, error) ||
        !cs_guard_check(station, error) || !cs_database_begin(database, error))
        return FALSE;
    g_autoptr(GString) meaning = g_string_new("reviewed the results and authorised for issue:");
    gboolean ok = TRUE;
    for (guint i = 0; ok && i < numbers->len; i++) {
        ok = release_one(station, numbers->pdata[i], who, error);
        g_string_append_printf(meaning, " %s", (const char *)numbers->pdata[i]);
    }
    if (!cs_database_end(database,
                         ok && cs_log_event(database, who, "released", meaning->str, error), error))
        return FALSE;
    for (guint i = 0; ok && i < numbers->len; i++) {
        g_autofree char *pdf = NULL;
        g_autofree char *dcc = NULL;
        ok = cs_documents_write(station, numbers->pdata[i], NULL, &pdf, &dcc, error);
    }
    if (!ok)
        g_prefix_error(error, _("They are released, but not all of their files are written. "));
    cs_station_start_sync(station);
    return ok;
}

gboolean cs_documents_inherit_customer(const CsStation *station, CsRecord *record,
                                       const GPtrArray *history, GError **error)
{
    for (guint i = history->len; !record->customer && i-- > 0;) {
        const CsRecord *earlier = history->pdata[i];
        g_autoptr(CsIssue) issue = NULL;
        if (!cs_store_find_latest_issue(station->database, earlier->id, &issue, error))
            return FALSE;
        gboolean renamed = issue && issue->customer;
        g_free(record->customer_address);
        record->customer = g_strdup(renamed ? issue->customer : earlier->customer);
        record->customer_address =
            g_strdup(renamed ? issue->customer_address : earlier->customer_address);
    }
    return TRUE;
}
