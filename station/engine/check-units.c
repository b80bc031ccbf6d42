#include "station/engine/check-units.h"

#include "base/number.h"
#include "station/assurance/control.h"
#include "station/engine/output-meter.h"
#include "station/engine/reference.h"
#include "station/records/log.h"

/* Of the baseline's spread. */
#define NOISY 4

static gboolean is_checked(const CsSlot *slot)
{
    return slot->check.baseline && (slot->state == CS_SLOT_RESIDENT || cs_slot_is_active(slot));
}

static double larger(double a, double b)
{
    return fabs(a) > fabs(b) ? a : b;
}

/* Takes `alarm`. */
static gboolean raise_alarm(CsSlot *slot, char *alarm, GError **error)
{
    g_autofree char *own = alarm;
    const CsJob *job = slot->job;
    g_autoptr(GError) failure = NULL;
    /* A unit that was swapped or has restarted says nothing of the bench. */
    if (!slot->check.alarm && !cs_unit_check(&slot->unit, &failure)) {
        cs_slot_drop(slot, failure);
        return cs_check_not_stopped(job->halt, error);
    }
    if (!slot->check.alarm)
        slot->check.alarm = g_steal_pointer(&own);
    if (slot->state != CS_SLOT_RESIDENT)
        return TRUE;
    g_autofree char *text = cs_control_explain(job->station->database, job->bench,
                                               slot->check.baseline->input, slot->check.alarm);
    return cs_fail(error, CS_ERROR_OUT_OF_CONTROL, "%s", text);
}

static gboolean judge(CsSlot *slot, CsDeviation found, const char *where, double nominal,
                      GError **error)
{
    return fabs(found.deviation) <= found.limit ||
           raise_alarm(slot,
                       g_strdup_printf(_("At %s, check unit %s is %s %% of nominal from its "
                                         "baseline, and ±%s %% is allowed."),
                                       where, slot->check.baseline->serial,
                                       cs_number_signed(100 * found.deviation / nominal, 3).text,
                                       cs_number_fixed(100 * found.limit / nominal, 3).text),
                       error);
}

/* Once in a job, at the first nominal level. */
static gboolean follow_trend(CsSlot *slot, CsDeviation found, GError **error)
{
    CsSlotCheck *check = &slot->check;
    const CsJob *job = slot->job;
    if (check->compared || job->measuring.point != cs_plan_point(job->range, 0))
        return TRUE;
    check->compared = TRUE;
    check->trend = cs_trend_update(check->trend, found);
    return fabs(check->trend) <= CS_TREND_LIMIT ||
           raise_alarm(slot,
                       g_strdup_printf(
                           _("Check unit %s has drifted from its baseline: it is %s %% of nominal "
                             "off, and has been near its limit of ±%s %% for some time."),
                           check->baseline->serial,
                           cs_number_signed(100 * found.deviation / job->range->nominal, 3).text,
                           cs_number_fixed(100 * found.limit / job->range->nominal, 3).text),
                       error);
}

static void take_point(CsSlot *slot, CsCheckReading reading)
{
    CsBaselinePoint *point =
        cs_shape_append(&cs_baseline_point_shape, slot->check.baseline->points);
    *point = (CsBaselinePoint){reading.level, reading.frequency, reading.error, NAN, NAN};
    slot->check.compared = TRUE;
}

static gboolean compare(CsSlot *slot, double *largest, GError **error)
{
    const CsJob *job = slot->job;
    const CsSetting *setting = &job->stimulus.point->setting;
    double level = job->measuring.reference.value;
    CsBudget budget = cs_slot_reference_budget(slot);
    const CsCheckReading reading = {level,
                                    setting->frequency,
                                    slot->sample.mean - level,
                                    slot->sample.count,
                                    cs_budget_combine(&budget).expanded,
                                    job->range->nominal * job->profile->tolerance_percent / 100,
                                    job->plan->conditions.temperature_c};
    if (slot->check.is_new) {
        if (job->measuring.point)
            take_point(slot, reading);
        return TRUE;
    }
    CsDeviation found = cs_baseline_compare(slot->check.baseline, reading);
    double spread = cs_sample_deviation(&slot->sample);
    if (fabs(found.deviation) > found.limit && spread > NOISY * slot->check.baseline->spread &&
        fabs(found.deviation) < found.limit + NOISY * spread) {
        g_autoptr(GError) noisy = g_error_new(CS_ERROR, CS_ERROR_READING,
                                              _("Its readings are much noisier than at its "
                                                "enrolment. Check its leads and the screening."));
        cs_slot_drop(slot, noisy);
        return cs_check_not_stopped(job->halt, error);
    }
    g_autofree char *where =
        g_strdup_printf("%s %s, %s Hz", cs_number(job->stimulus.point->level).text,
                        cs_quantity_unit(setting->quantity), cs_number(setting->frequency).text);
    *largest = larger(*largest, found.deviation);
    return judge(slot, found, where, job->range->nominal, error) &&
           follow_trend(slot, found, error);
}

gboolean cs_job_compare_check_units(CsJob *job, GError **error)
{
    double largest = 0;
    CS_FOR_SLOTS (slot, job) {
        if (is_checked(slot) && !compare(slot, &largest, error))
            return FALSE;
    }
    job->measuring.reference.check_deviation = largest;
    return TRUE;
}

static gboolean shows_output(const CsSlot *slot)
{
    const CsJob *job = slot->job;
    return is_checked(slot) && slot->check.baseline->output_references && job->plan->output.meter &&
           slot->check.baseline->output_quantity == job->profile->output->quantity &&
           cs_bench_routing(job->bench) != CS_ROUTING_BY_HAND;
}

/* The output is left as its owner has set it, so the unit is asked what it gives. */
static gboolean ask_output(CsSlot *slot, GError **error)
{
    return cs_unit_refresh(&slot->unit, CS_SET(CS_REG_OUTPUT), error);
}

static gboolean compare_output(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    const CsProfileOutput *output = job->profile->output;
    CsBaseline *baseline = slot->check.baseline;
    double level = cs_state_float(&slot->unit.ram, CS_REG_OUTPUT);
    double difference = cs_output_mean(&slot->output.latest) - level;
    if (slot->check.is_new) {
        CsBaselinePoint *point = baseline->points->pdata[baseline->points->len - 1];
        point->output = level;
        point->output_error = difference;
        return TRUE;
    }
    CsBudget budget = {0};
    cs_output_chain_add_terms(&job->plan->output, CLAMP(level, 0, output->nominal), &budget);
    CsDeviation found = cs_baseline_compare_output(
        baseline,
        (CsCheckReading){level, 0, difference, slot->output.latest.count,
                         cs_budget_combine(&budget).expanded, output->tolerance,
                         job->plan->conditions.temperature_c},
        output->nominal);
    g_autofree char *where = g_strdup_printf(_("output %s %s"), cs_number_digits(level, 4).text,
                                             cs_profile_output_unit(output));
    job->output.check_deviation = larger(job->output.check_deviation, found.deviation);
    return judge(slot, found, where, output->nominal, error);
}

gboolean cs_job_compare_check_outputs(CsJob *job, GError **error)
{
    CsSlotSet slots = 0;
    CS_FOR_SLOTS (slot, job)
        slots |= shows_output(slot) ? cs_slot_bit(slot) : 0;
    if (!slots)
        return TRUE;
    const CsProfileOutput *output = job->profile->output;
    if (!cs_job_read_outputs(job, slots, cs_profile_output_level(output, output->points->len - 1),
                             1, error) ||
        !cs_job_run_slots(job, slots, ask_output, NULL, error))
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (shows_output(slot) && !compare_output(slot, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean store_check(const CsSlot *slot, GError **error)
{
    const CsJob *job = slot->job;
    const CsSlotCheck *check = &slot->check;
    CsDatabase *database = job->station->database;
    g_autofree char *detail =
        g_strjoin("; ", check->baseline->serial, job->bench->name, check->baseline->reason, NULL);
    return (!check->is_new || (cs_baseline_add(database, check->baseline, error) &&
                               cs_log_event(database, job->request->operator_name,
                                            "check-unit-enrolled", detail, error))) &&
           cs_control_add(database, check->baseline, job->request->operator_name, check->trend,
                          check->alarm, error);
}

gboolean cs_job_store_checks(CsJob *job, GError **error)
{
    gboolean alarmed = FALSE;
    gboolean finished = FALSE;
    CS_FOR_SLOTS (slot, job) {
        alarmed |= slot->check.alarm != NULL;
        finished |= cs_slot_is_active(slot);
    }
    CS_FOR_SLOTS (slot, job) {
        gboolean passed = !alarmed && finished && is_checked(slot) && slot->check.compared;
        if ((passed || slot->check.alarm) && !store_check(slot, error))
            return FALSE;
    }
    return TRUE;
}
