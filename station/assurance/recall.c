#include "station/assurance/recall.h"

#include "base/error.h"
#include "station/assurance/references.h"
#include "station/device/unit.h"
#include "station/records/ledger.h"
#include "station/records/store.h"

#define NUMBER(member) CS_FIELD(NUMBER, CsRecalled, member), .fallback = NAN

static const char *const outcome_names[] = {"stands", "changes", "unknown", NULL};

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsRecalled, document)},
    {CS_FIELD(TEXT, CsRecalled, serial)},
    {CS_FIELD(TEXT, CsRecalled, finished)},
    {CS_FIELD(TEXT, CsRecalled, order)},
    {CS_FIELD(TEXT, CsRecalled, customer)},
    {CS_FIELD(TEXT, CsRecalled, through_host)},
    {CS_FIELD(BOOLEAN, CsRecalled, simulated)},
    {CS_FIELD(CHOICE, CsRecalled, outcome), .choices = outcome_names},
    {CS_FIELD(TEXT, CsRecalled, point)},
    {NUMBER(stated_error_percent)},
    {NUMBER(error_percent)},
    {NUMBER(acceptance_percent)},
    {0},
};
const CsShape cs_recalled_shape = {sizeof(CsRecalled), fields};

/* A record with the chains that it was measured through. */
typedef struct {
    CsRecord *record;
    CsBench *bench;
    CsProfile *profile;
    CsChain chain;
    CsOutputChain output;
} Job;

static void job_clear(Job *job)
{
    cs_record_free(job->record);
    cs_shape_free(&cs_bench_shape, job->bench);
    cs_shape_free(&cs_profile_shape, job->profile);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Job, job_clear)

static gpointer load_snapshot(CsDatabase *database, const char *digest, const CsShape *shape,
                              int format, GError **error)
{
    g_autofree char *body = NULL;
    if (!cs_ledger_find_snapshot(database, digest, &body, error))
        return NULL;
    if (!body)
        cs_fail(error, CS_ERROR_STORAGE,
                _("A record's snapshot is missing. Run \"calstation records check\"."));
    return body ? cs_shape_from_text(shape, body, format, digest, error) : NULL;
}

/* Leaves `job` empty if the record is another station's. */
static gboolean load_job(CsDatabase *database, const char *id, Job *job, GError **error)
{
    if (!cs_store_find_record(database, id, &job->record, error))
        return FALSE;
    if (!job->record)
        return TRUE;
    if (!(job->bench = load_snapshot(database, job->record->bench_digest, &cs_bench_shape,
                                     CS_BENCH_FORMAT, error)) ||
        !(job->profile = load_snapshot(database, job->record->profile_digest, &cs_profile_shape,
                                       CS_PROFILE_FORMAT, error)))
        return FALSE;
    job->chain = cs_chain_choose(job->bench, job->profile, NULL);
    job->output = cs_output_chain_choose(job->bench, job->profile, NULL);
    return TRUE;
}

static gboolean is_affected(const CsReference *reference, const CsRecalibration *found)
{
    return g_ascii_strcasecmp(reference->trace.asset, found->asset) == 0 &&
           !g_str_equal(reference->trace.certificate, found->certificate);
}

/* The quantity of the calibration's points that speak for that role; -1 for a passive part's. */
static int quantity_of(const Job *job, CsRole role)
{
    if (role == CS_ROLE_SOURCE)
        return (int)job->chain.quantity;
    if (role == CS_ROLE_OUTPUT_METER)
        return (int)job->output.quantity;
    return role == CS_ROLE_REFERENCE_METER ? CS_QUANTITY_VOLTAGE : -1;
}

static gboolean has_points(const CsRecalibration *found, int quantity)
{
    for (guint i = 0; i < found->points->len; i++) {
        if (((const CsRecalibrationPoint *)found->points->pdata[i])->quantity == quantity)
            return TRUE;
    }
    return FALSE;
}

static double effect_of(const Job *job, const CsChain *chain, CsRole role,
                        const CsRecalibration *recalibration, CsCondition condition, double level)
{
    if (!recalibration)
        return 1;
    if (!chain)
        return cs_output_chain_effect(&job->output, role, recalibration, condition, level);
    if (role != CS_ROLE_REFERENCE_MODULE)
        return cs_chain_effect(chain, role, recalibration, condition, level);
    /* A module that holds too high a value acts as a current that is too high. */
    CsState held = cs_state_from_json(job->record->departure);
    return 1 / cs_recalibration_part_ratio(recalibration, condition,
                                           cs_state_float(&held, CS_REG_MODULE_VALUE));
}

/* The true level over the recorded one, through `chain` or with NULL at the output. NAN if the
 * calibration does not tell. */
static double effect(const Job *job, const CsChain *chain, const CsRecalibration *found,
                     double level)
{
    double product = 1;
    for (guint i = 0; i < job->record->references->len; i++) {
        const CsReference *reference = job->record->references->pdata[i];
        CsRole role = reference->role;
        gboolean rests = chain ? cs_chain_rests_on(chain, role) || role == CS_ROLE_REFERENCE_MODULE
                               : role >= CS_ROLE_OUTPUT_METER;
        if (!rests || !is_affected(reference, found))
            continue;
        if (!has_points(found, quantity_of(job, role)))
            return NAN;
        product *= effect_of(job, chain, role, found, CS_AS_FOUND, level);
        if (role != CS_ROLE_REFERENCE_MODULE)
            product /= effect_of(job, chain, role, reference->corrections, CS_AS_LEFT, level);
    }
    return product;
}

static CsPoint work_out_again(const Job *job, const Job *host, const CsPoint *stated,
                              const CsRecalibration *found)
{
    CsPoint point = *stated;
    gboolean metered = point.samples->len == 0 || point.reference_samples->len > 0;
    const CsChain chain = metered ? job->chain : cs_chain_without_meter(&job->chain);
    if (point.quantity != CS_POINT_OUTPUT) {
        point.reference *= effect(job, &chain, found, point.reference);
    } else {
        double low = cs_unit_standard_span(job->profile->output->quantity).low;
        const CsPoint *input = job->record->points->pdata[0];
        point.reading *= effect(job, NULL, found, point.reading);
        if (point.frequency > 0)
            point.reference =
                low + (point.reference - low) * effect(job, &chain, found, input->nominal);
    }
    /* The host was adjusted at its nominal, and passed its error on to the module. */
    if (host->record)
        point.reading *= effect(host, &host->chain, found,
                                ((const CsPoint *)host->record->points->pdata[0])->nominal);
    cs_point_decide(&point, job->record->decision_rule);
    return point;
}

static void judge(CsRecalled *item, const Job *job, const Job *host, const CsRecalibration *found)
{
    double worst = -INFINITY;
    for (guint i = 0; i < job->record->points->len; i++) {
        const CsPoint *stated = job->record->points->pdata[i];
        if (stated->phase != cs_record_deciding_phase(job->record))
            continue;
        CsPoint point = work_out_again(job, host, stated, found);
        /* Without a limit, a result is wrong once it has moved by more than its uncertainty. */
        double share =
            point.verdict == CS_VERDICT_MEASURED
                ? fabs(point.error_percent - stated->error_percent) / point.uncertainty_percent
                : fabs(point.error_percent) / point.acceptance_percent;
        if (isnan(share) && item->outcome == CS_RECALL_STANDS)
            item->outcome = CS_RECALL_UNKNOWN;
        if (point.verdict == CS_VERDICT_MEASURED && job->record->verdict == CS_VERDICT_PASS)
            continue;
        if (share > 1)
            item->outcome = CS_RECALL_CHANGES;
        if (!(share > worst))
            continue;
        worst = share;
        g_free(item->point);
        item->point = cs_point_describe(&point);
        item->stated_error_percent = stated->error_percent;
        item->error_percent = point.error_percent;
        item->acceptance_percent = point.acceptance_percent;
    }
}

static gboolean uses_asset(const Job *job, const CsRecalibration *found)
{
    for (guint i = 0; job->record && i < job->record->references->len; i++) {
        if (is_affected(job->record->references->pdata[i], found))
            return TRUE;
    }
    return FALSE;
}

/* Leaves `item->finished` NULL if it already rests on the new calibration. */
static gboolean examine(CsDatabase *database, CsRecalled *item, const CsRecalibration *found,
                        GError **error)
{
    g_autoptr(CsIssue) issue = NULL;
    g_auto(Job) job = {0};
    g_auto(Job) host = {0};
    if (!cs_store_find_issue(database, item->document, &issue, error) ||
        !load_job(database, issue->record, &job, error) ||
        (item->through_host && !load_job(database, job.record->host_record, &host, error)))
        return FALSE;
    if (!uses_asset(&job, found) && !uses_asset(&host, found))
        return TRUE;
    item->finished = g_strdup(job.record->finished);
    item->customer = g_strdup(issue->replaces ? issue->customer : job.record->customer);
    item->simulated = job.record->simulated;
    judge(item, &job, &host, found);
    return TRUE;
}

static void collect(const CsDependent *dependent, gpointer list)
{
    if (dependent->replaced_by)
        return;
    CsRecalled *item = cs_shape_append(&cs_recalled_shape, list);
    item->document = g_strdup(dependent->number);
    item->serial = g_strdup(dependent->serial);
    item->order = g_strdup(dependent->customer_order);
    item->through_host = g_strdup(dependent->through_host);
}

static void item_free(gpointer item)
{
    cs_shape_free(&cs_recalled_shape, item);
}

/* The last day on which the reference is known to have been good. */
static char *find_since(CsDatabase *database, const CsRecalibration *found, GError **error)
{
    g_autoptr(GPtrArray) history = cs_references_history(database, found->asset, error);
    const char *since = "0000-01-01";
    for (guint i = 0; history && i < history->len; i++) {
        const CsRecalibration *earlier = history->pdata[i];
        if (strcmp(earlier->date, found->date) < 0)
            since = earlier->date;
    }
    return history ? g_strdup(found->since ? found->since : since) : NULL;
}

GPtrArray *cs_recall_list(CsDatabase *database, const CsRecalibration *found, GError **error)
{
    g_autoptr(GPtrArray) list = g_ptr_array_new_with_free_func(item_free);
    g_autofree char *since = find_since(database, found, error);
    if (!since || !cs_store_trace(database, found->asset, since, found->date, collect, list, error))
        return NULL;
    for (guint i = list->len; i-- > 0;) {
        CsRecalled *item = list->pdata[i];
        if (!examine(database, item, found, error))
            return NULL;
        if (!item->finished)
            g_ptr_array_remove_index(list, i);
    }
    return g_steal_pointer(&list);
}
