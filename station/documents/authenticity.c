#include "station/documents/authenticity.h"

#include "base/error.h"
#include "base/text.h"
#include "station/documents/documents.h"
#include "station/records/anchor.h"
#include "station/records/issues.h"
#include "station/records/store.h"

#define FILE_LIMIT ((gsize)16 * 1024 * 1024)
#define UUID "[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}"
#define NUMBER "(SIM-)?[CR][0-9]{2}-[0-9]{6,}"
#define CLAIM_LIMIT 100

static const char *const state_names[] = {"unknown", "altered",    "replaced",
                                          "genuine", "unreleased", NULL};

static const CsField fields[] = {
    {CS_FIELD(CHOICE, CsAuthenticity, state), .choices = state_names},
    {CS_FIELD(TEXT, CsAuthenticity, number)},
    {CS_FIELD(TEXT, CsAuthenticity, replaced_by)},
    {CS_FIELD(TEXT, CsAuthenticity, serial)},
    {CS_FIELD(TEXT, CsAuthenticity, verdict)},
    {CS_FIELD(BOOLEAN, CsAuthenticity, simulated)},
    {CS_FIELD(TEXT, CsAuthenticity, failed_since)},
    {CS_FIELD(TEXT, CsAuthenticity, adjusted_since)},
    {CS_FIELD(TEXT, CsAuthenticity, warning), .sparse = TRUE},
    {0},
};
const CsShape cs_authenticity_shape = {sizeof(CsAuthenticity), fields};

void cs_authenticity_free(CsAuthenticity *result)
{
    cs_shape_free(&cs_authenticity_shape, result);
}

/* Both kinds of file name their record and their number in plain text. */
static GPtrArray *find_all(const char *pattern, GBytes *content)
{
    GPtrArray *found = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_regex_match_full(regex, g_bytes_get_data(content, NULL), (gssize)g_bytes_get_size(content), 0,
                       0, &match, NULL);
    for (; g_match_info_matches(match) && found->len < CLAIM_LIMIT; g_match_info_next(match, NULL))
        g_ptr_array_add(found, g_match_info_fetch(match, 0));
    return found;
}

/* Sets `*claimed` if the file names a record of this station. Another station's numbers may equal
 * ours, so a number alone says nothing. */
static gboolean find_claim(const CsStation *station, GBytes *content, gboolean *claimed,
                           char **number, GError **error)
{
    g_autoptr(GPtrArray) ids = find_all(UUID, content);
    g_autoptr(GPtrArray) numbers = find_all(NUMBER, content);
    for (guint i = 0; i < ids->len && !*claimed; i++) {
        g_autoptr(CsIssue) latest = NULL;
        if (!cs_store_find_latest_issue(station->database, ids->pdata[i], &latest, error))
            return FALSE;
        *claimed = latest != NULL;
    }
    for (guint i = 0; *claimed && i < numbers->len && !*number; i++) {
        g_autoptr(CsIssue) issue = NULL;
        if (!cs_store_find_issue(station->database, numbers->pdata[i], &issue, error))
            return FALSE;
        if (issue && g_ptr_array_find_with_equal_func(ids, issue->record, g_str_equal, NULL))
            *number = g_strdup(issue->number);
    }
    return TRUE;
}

static gboolean breaks_our_signature(const CsStation *station, const char *path, GBytes *content)
{
    g_autofree char *signature_path = g_strconcat(path, ".minisig", NULL);
    g_autofree char *signature = cs_text_read_file(signature_path, NULL);
    g_autofree char *key = signature ? cs_anchor_public_key(station->data_dir, NULL) : NULL;
    return key && cs_signature_check(key, content, signature) == CS_SIGNATURE_BAD;
}

static void note_time(char **time, const CsRecord *record)
{
    g_free(*time);
    *time = g_strdup(record->finished);
}

static gboolean describe_later_life(const CsStation *station, const CsRecord *record,
                                    CsAuthenticity *result, GError **error)
{
    g_autoptr(GPtrArray) history = cs_store_history(station->database, record->serial, error);
    for (guint i = 0, later = FALSE; history && i < history->len; i++) {
        const CsRecord *each = history->pdata[i];
        if (each->simulated != record->simulated)
            continue;
        if (later && each->verdict == CS_VERDICT_FAIL)
            note_time(&result->failed_since, each);
        if (later && each->constants->len > 0)
            note_time(&result->adjusted_since, each);
        later |= g_str_equal(each->id, record->id);
    }
    return history != NULL;
}

static gboolean describe_genuine(const CsStation *station, gboolean draft, CsAuthenticity *result,
                                 GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_autoptr(CsIssue) latest = NULL;
    g_autoptr(CsRecord) record = NULL;
    if (!cs_documents_load(station, result->number, &issue, &record, error) ||
        !cs_store_find_latest_issue(station->database, record->id, &latest, error))
        return FALSE;
    gboolean current = g_str_equal(latest->number, issue->number);
    result->state = draft ? CS_FILE_UNRELEASED : current ? CS_FILE_GENUINE : CS_FILE_REPLACED;
    result->replaced_by = current ? NULL : g_strdup(latest->number);
    result->serial = g_strdup(record->serial);
    result->verdict = g_strdup(cs_verdict_names[record->verdict]);
    result->simulated = record->simulated;
    return describe_later_life(station, record, result, error);
}

CsAuthenticity *cs_authenticity_check(const CsStation *station, const char *path, GError **error)
{
    g_autoptr(CsAuthenticity) result = cs_shape_new(&cs_authenticity_shape);
    g_autoptr(GBytes) content = cs_text_read_bytes(path, FILE_LIMIT, error);
    gboolean draft = FALSE;
    if (!content || !cs_store_find_file(station->database, content, &result->number, &draft, error))
        return NULL;
    if (g_bytes_get_size(content) == 0)
        return g_steal_pointer(&result);
    g_autoptr(GPtrArray) ids = find_all(UUID, content);
    g_autoptr(CsView) view = cs_view_open(station, ids);
    result->warning = g_strdup(view->warning);
    if (!result->number &&
        !cs_store_find_file(view->station.database, content, &result->number, &draft, error))
        return NULL;
    if (result->number)
        return describe_genuine(&view->station, draft, result, error) ? g_steal_pointer(&result)
                                                                      : NULL;
    gboolean claimed = FALSE;
    if (!find_claim(&view->station, content, &claimed, &result->number, error))
        return NULL;
    if (claimed || breaks_our_signature(station, path, content))
        result->state = CS_FILE_ALTERED;
    return g_steal_pointer(&result);
}
