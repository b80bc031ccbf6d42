#include "station/assurance/references.h"

#include "base/error.h"
#include "base/number.h"
#include "station/records/ledger.h"

#include <float.h>

/* More than this is a slip of the keyboard, or a value in another unit. */
#define LARGEST_ERROR 0.05
#define FEWEST_DECIMALS 1e-4

static const CsEntryKind kind = {"recalibration", &cs_recalibration_shape, CS_RECALIBRATION_FORMAT,
                                 (GDestroyNotify)cs_recalibration_free};

static gboolean check_point(const CsRecalibration *recalibration, guint index, const char *origin,
                            GError **error)
{
    const CsRecalibrationPoint *point = recalibration->points->pdata[index];
    if ((point->quantity < 0) != (isnan(point->indicated) != 0) ||
        (point->quantity < 0 && recalibration->points->len > 1))
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("%s: \"points[%u]\": an instrument's points need \"quantity\" and \"indicated\". A "
              "shunt or another passive part has one point, with neither."),
            origin, index + 1);
    double stated = isnan(point->indicated) ? point->found : point->indicated;
    if (fabs(point->found / stated - 1) > LARGEST_ERROR ||
        fabs(point->left / stated - 1) > LARGEST_ERROR)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: \"points[%u]\": the values differ by more than 5 %%. Give true "
                         "values in volts, amperes or ohms, not errors."),
                       origin, index + 1);
    return TRUE;
}

static gboolean check(const CsRecalibration *recalibration, const char *origin, GError **error)
{
    g_autofree char *now = cs_record_now();
    if (strncmp(recalibration->date, now, strlen("YYYY-MM-DD")) > 0 ||
        strcmp(recalibration->due, recalibration->date) <= 0 ||
        g_strcmp0(recalibration->since, recalibration->date) > 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: the dates must run \"since\", \"date\", \"due\", and \"date\" cannot "
                         "be after today."),
                       origin);
    if (recalibration->apply_corrections &&
        (recalibration->points->len == 0 || isnan(recalibration->uncertainty_percent)))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: \"apply_corrections\" needs \"points\" and their "
                         "\"uncertainty_percent\". Add them from the certificate."),
                       origin);
    for (guint i = 0; i < recalibration->points->len; i++) {
        if (!check_point(recalibration, i, origin, error))
            return FALSE;
    }
    return TRUE;
}

CsRecalibration *cs_references_load(const char *path, GError **error)
{
    g_autofree char *origin = g_filename_display_name(path);
    g_autoptr(CsRecalibration) recalibration =
        cs_shape_load(&cs_recalibration_shape, path, CS_RECALIBRATION_FORMAT, error);
    return recalibration && check(recalibration, origin, error) ? g_steal_pointer(&recalibration)
                                                                : NULL;
}

gboolean cs_references_add(CsDatabase *database, CsRecalibration *recalibration, const char *by,
                           GError **error)
{
    g_free(recalibration->entered);
    g_free(recalibration->entered_by);
    recalibration->entered = cs_record_now();
    recalibration->entered_by = g_strdup(by);
    return cs_ledger_add(database, &kind, recalibration, error);
}

GPtrArray *cs_references_history(CsDatabase *database, const char *asset, GError **error)
{
    return cs_ledger_list(database, &kind,
                          "AND entry IN (SELECT max(entry) FROM ledger WHERE kind = "
                          "'recalibration' AND (?1 IS NULL OR body ->> 'asset' = ?1 COLLATE NOCASE)"
                          " GROUP BY lower(body ->> 'asset'), body ->> 'certificate') ORDER BY "
                          "body ->> 'date', entry",
                          CS_VALUES(asset), error);
}

static gboolean inform(CsDatabase *database, CsPlan *plan, const CsReference *reference,
                       GError **error)
{
    const CsTraceability *trace = &reference->trace;
    g_autoptr(GPtrArray) history = cs_references_history(database, trace->asset, error);
    if (!history || history->len == 0)
        return history != NULL;
    const CsRecalibration *latest = history->pdata[history->len - 1];
    if (g_str_equal(latest->certificate, trace->certificate)) {
        plan->conditions.latest[reference->role] =
            g_ptr_array_steal_index(history, history->len - 1);
        return TRUE;
    }
    return strcmp(trace->due, latest->due) > 0 ||
           cs_fail(error, CS_ERROR_UNFIT,
                   _("Reference %s was calibrated on %s, with certificate %s, due on %s. The bench "
                     "file still has %s: enter the new one there."),
                   trace->asset, latest->date, latest->certificate, latest->due,
                   trace->certificate);
}

gboolean cs_references_inform(CsDatabase *database, CsPlan *plan, GError **error)
{
    g_autoptr(GPtrArray) references = cs_plan_list_references(plan);
    for (guint i = 0; i < references->len; i++) {
        if (!inform(database, plan, references->pdata[i], error))
            return FALSE;
    }
    return TRUE;
}

gboolean cs_reference_module_value(CsDatabase *database, const CsBench *bench, double *value,
                                   GError **error)
{
    const CsReferenceModule *module = bench->reference_module;
    g_autofree char *registers = NULL;
    *value = module ? module->value : NAN;
    if (!module || !isnan(*value))
        return TRUE;
    if (!cs_database_get(
            database,
            "SELECT body -> 'departure' FROM uses JOIN records USING (entry) JOIN ledger USING "
            "(entry)"
            " WHERE asset = ?1 AND verdict IN ('pass', 'measured') AND simulated = ?2 AND job NOT "
            "IN " CS_JOBS_ON_BENCH
            " AND EXISTS (SELECT 1 FROM json_each(body, '$.references') WHERE value ->> 'role' = "
            "'reference-module' AND value ->> 'certificate' = ?3)"
            " ORDER BY entry LIMIT 1",
            CS_VALUES(module->trace.asset, bench->simulated ? "1" : "0", module->trace.certificate),
            &registers, error))
        return FALSE;
    g_autoptr(json_object) json = registers ? cs_json_parse(registers, "", NULL) : NULL;
    CsState state = cs_state_from_json(json);
    if (json)
        *value = cs_state_float(&state, CS_REG_MODULE_VALUE);
    return TRUE;
}

gboolean cs_module_value_matches(double held, double value)
{
    double last_digit = 0;
    double unused = 0;
    return cs_number_parse(cs_number_exact(value).text, &unused, &last_digit) &&
           fabs(held - value) <= fmin(last_digit, FEWEST_DECIMALS) / 2 + value * FLT_EPSILON;
}
