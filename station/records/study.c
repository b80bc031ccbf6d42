#include "station/records/study.h"

#include "base/error.h"
#include "station/metrology/gauge.h"
#include "station/records/ledger.h"

#define FORMAT 1
#define NUMBER(member) CS_FIELD(NUMBER, CsStudy, member), .fallback = NAN
/* The AIAG manual's conventions. */
#define SIGMAS 6
#define ACCEPTABLE_PERCENT 10
#define MARGINAL_PERCENT 30
#define CATEGORY_FACTOR 1.41
#define MOST_CATEGORIES 999

static const char *const verdict_names[] = {"no-tolerance", "acceptable", "marginal",
                                            "unacceptable", NULL};

static const CsField reading_fields[] = {
    {CS_FIELD(TEXT, CsStudyReading, appraiser), .required = TRUE},
    {CS_FIELD(TEXT, CsStudyReading, part), .required = TRUE},
    {CS_FIELD(NUMBER, CsStudyReading, value), .required = TRUE},
    {CS_FIELD(TEXT, CsStudyReading, record), .sparse = TRUE},
    {0},
};
static const CsShape reading_shape = {sizeof(CsStudyReading), reading_fields};

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsStudy, bench)},
    {CS_FIELD(BOOLEAN, CsStudy, simulated)},
    {CS_FIELD(TEXT, CsStudy, profile)},
    {CS_FIELD(TEXT, CsStudy, at)},
    {CS_FIELD(TEXT, CsStudy, by)},
    {NUMBER(tolerance)},
    {CS_FIELD(INTEGER, CsStudy, appraisers)},
    {CS_FIELD(INTEGER, CsStudy, parts)},
    {CS_FIELD(INTEGER, CsStudy, trials)},
    {NUMBER(repeatability_variance)},
    {NUMBER(reproducibility_variance)},
    {NUMBER(part_variance)},
    {NUMBER(percent_of_variation)},
    {NUMBER(percent_of_tolerance)},
    {CS_FIELD(INTEGER, CsStudy, distinct_categories)},
    {CS_FIELD(CHOICE, CsStudy, verdict), .choices = verdict_names},
    {CS_FIELD(LIST, CsStudy, readings), .shape = &reading_shape},
    {0},
};
const CsShape cs_study_shape = {sizeof(CsStudy), fields};

static const CsEntryKind kind = {"study", &cs_study_shape, FORMAT, (GDestroyNotify)cs_study_free};

void cs_study_free(CsStudy *study)
{
    cs_shape_free(&cs_study_shape, study);
}

CsStudyReading *cs_study_add_reading(CsStudy *study, const char *appraiser, const char *part,
                                     double value)
{
    CsStudyReading *reading = cs_shape_append(&reading_shape, study->readings);
    *reading = (CsStudyReading){g_strdup(appraiser), g_strdup(part), value};
    return reading;
}

void cs_study_drop_readings(CsStudy *study)
{
    while (study->readings->len > 0)
        cs_shape_free(&reading_shape, g_ptr_array_steal_index_fast(study->readings, 0));
}

static void add_name(GPtrArray *names, char *name)
{
    if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
        g_ptr_array_add(names, name);
}

static gboolean add_cell(CsStudy *study, const char *appraiser, const char *part, GArray *values,
                         GError **error)
{
    int count = 0;
    for (guint i = 0; i < study->readings->len; i++) {
        const CsStudyReading *reading = study->readings->pdata[i];
        if (g_str_equal(reading->appraiser, appraiser) && g_str_equal(reading->part, part)) {
            g_array_append_val(values, reading->value);
            count++;
        }
    }
    study->trials = study->trials ? study->trials : MAX(count, 2);
    return count == study->trials ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("Appraiser %s has %d readings of part %s, where %d are needed. Each appraiser "
                     "reads each part equally often, and at least twice."),
                   appraiser, count, part, study->trials);
}

static CsStudyVerdict judge(double percent)
{
    if (isnan(percent))
        return CS_STUDY_NO_TOLERANCE;
    if (percent <= ACCEPTABLE_PERCENT)
        return CS_STUDY_ACCEPTABLE;
    return percent <= MARGINAL_PERCENT ? CS_STUDY_MARGINAL : CS_STUDY_UNACCEPTABLE;
}

gboolean cs_study_analyse(CsStudy *study, GError **error)
{
    g_autoptr(GPtrArray) appraisers = g_ptr_array_new();
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < study->readings->len; i++) {
        add_name(appraisers, ((CsStudyReading *)study->readings->pdata[i])->appraiser);
        add_name(parts, ((CsStudyReading *)study->readings->pdata[i])->part);
    }
    if (appraisers->len < 2 || parts->len < 2)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("A study needs at least two appraisers and two parts."));
    for (guint i = 0; i < appraisers->len * parts->len; i++) {
        if (!add_cell(study, appraisers->pdata[i / parts->len], parts->pdata[i % parts->len],
                      values, error))
            return FALSE;
    }
    CsGaugeVariances found = cs_gauge_analyse(
        &(CsGaugeData){appraisers->len, parts->len, (size_t)study->trials, (void *)values->data});
    double gauge = sqrt(found.repeatability + found.reproducibility);
    study->appraisers = (int)appraisers->len;
    study->parts = (int)parts->len;
    study->repeatability_variance = found.repeatability;
    study->reproducibility_variance = found.reproducibility;
    study->part_variance = found.parts;
    study->percent_of_variation = 100 * gauge / hypot(gauge, sqrt(found.parts));
    study->percent_of_tolerance = 100 * SIGMAS * gauge / (2 * study->tolerance);
    study->distinct_categories =
        (int)fmin(CATEGORY_FACTOR * sqrt(found.parts) / gauge, MOST_CATEGORIES);
    study->verdict = judge(study->percent_of_tolerance);
    return TRUE;
}

gboolean cs_study_store(CsDatabase *database, const CsStudy *study, GError **error)
{
    return cs_ledger_add(database, &kind, study, error);
}

GPtrArray *cs_study_list_latest(CsDatabase *database, gboolean simulated, GError **error)
{
    return cs_ledger_list(
        database, &kind,
        "AND entry IN (SELECT max(entry) FROM ledger WHERE kind = 'study' AND body ->> 'simulated' "
        "= ? + 0 GROUP BY body ->> 'bench', body ->> 'profile') ORDER BY entry",
        CS_VALUES(simulated ? "1" : "0"), error);
}

const char *cs_study_verdict_word(CsStudyVerdict verdict)
{
    static const char *const words[] = {NC_("study", "No tolerance"), NC_("study", "Acceptable"),
                                        NC_("study", "Marginal"), NC_("study", "Unacceptable")};
    return g_dpgettext2(NULL, "study", words[verdict]);
}
