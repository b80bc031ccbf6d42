/* Finding the multipliers and the output's A and B: what each acts on, and what its scale is. */
#include "station/commission/experiment.h"

#include "base/number.h"
#include "station/engine/output-meter.h"
#include "station/engine/stimulus.h"

#define READINGS 3
/* How much of a step the effect may miss it by. */
#define STEP_LATITUDE 0.1
/* Below this a whole number cannot take the steps. */
#define SMALLEST_FACTOR 64
/* Fractions of the output's nominal. */
#define LOW_OUTPUT 0.2
#define HIGH_OUTPUT 0.8
#define VISIBLE_OFFSET 0.0005
#define OFFSET_STEP 0.01
/* How well unity is known from the unit's own fallback, and from a working unit's constant. */
#define FALLBACK_LATITUDE 3e-4
#define ADJUSTED_LATITUDE 0.04

static gboolean observe_reading(CsExperiment *experiment, double *value, GError **error)
{
    CsSample sample = {0};
    while (sample.count < READINGS) {
        if (!cs_unit_read_rms(&experiment->slot->unit, value, error))
            return FALSE;
        cs_sample_add(&sample, *value);
    }
    *value = sample.mean;
    return TRUE;
}

static double output_nominal(const CsExperiment *experiment)
{
    return experiment->slot->job->profile->output->nominal;
}

static gboolean read_output(CsExperiment *experiment, double share, double *value, GError **error)
{
    CsSlot *slot = experiment->slot;
    return cs_unit_drive_output(&slot->unit, share * output_nominal(experiment), error) &&
           cs_unit_refresh(&slot->unit, CS_SET_HEALTH, error) &&
           cs_slot_peek_output(slot, value, error);
}

static gboolean observe_span(CsExperiment *experiment, double *value, GError **error)
{
    double low = 0;
    gboolean ok = read_output(experiment, LOW_OUTPUT, &low, error) &&
                  read_output(experiment, HIGH_OUTPUT, value, error);
    *value -= low;
    return ok;
}

static gboolean observe_output(CsExperiment *experiment, double *value, GError **error)
{
    return read_output(experiment, LOW_OUTPUT, value, error);
}

/* Two steps, because a unit that falls back to 1 may follow one by chance. Both go down. */
static gboolean try_factor(const CsProbe *probe, CsCandidate *candidate, GError **error)
{
    static const double steps[] = {0.98, 0.95};
    double own = cs_candidate_number(probe->experiment, *candidate);
    if (candidate->encoding == CS_ENCODING_FLOAT ? !(own > 1e-6 && own < 1e10)
                                                 : own < SMALLEST_FACTOR)
        return TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(steps); i++) {
        double number = own * steps[i];
        double value = 0;
        if (!cs_probe_nudge(probe, *candidate, &number, &value, error))
            return FALSE;
        if (!(fabs(value / probe->at_rest - number / own) <= STEP_LATITUDE * (1 - number / own)))
            return TRUE;
    }
    candidate->slope = probe->at_rest / own;
    return TRUE;
}

/* An offset's scale is unknown, so the step grows until the output moves. */
static gboolean estimate_slope(const CsProbe *probe, CsCandidate candidate, double *slope,
                               GError **error)
{
    const double growth = 20;
    gboolean is_float = candidate.encoding == CS_ENCODING_FLOAT;
    double own = cs_candidate_number(probe->experiment, candidate);
    int steps = candidate.encoding == CS_ENCODING_INT16 ? 4 : 7;
    for (int i = 0; i < steps && isfinite(own) && fabs(own) < 1e9; i++) {
        double number = own + (is_float ? 1e-4 : 1) * pow(growth, i);
        double value = 0;
        if (!cs_probe_nudge(probe, candidate, &number, &value, error))
            return FALSE;
        if (fabs(value - probe->at_rest) <= VISIBLE_OFFSET * output_nominal(probe->experiment))
            continue;
        *slope = (value - probe->at_rest) / (number - own);
        break;
    }
    return TRUE;
}

/* The two steps end on both sides of zero. The first gives the slope, and the second has to agree.
 */
static gboolean try_offset(const CsProbe *probe, CsCandidate *candidate, GError **error)
{
    double own = cs_candidate_number(probe->experiment, *candidate);
    double step = OFFSET_STEP * output_nominal(probe->experiment);
    double slope = 0;
    if (!estimate_slope(probe, *candidate, &slope, error))
        return FALSE;
    double numbers[] = {fabs(own) + step / slope, -fabs(own) - step / slope};
    double moves[2];
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++) {
        if (!(slope > 0 && fabs(own) * slope < 10 * step))
            return TRUE;
        if (!cs_probe_nudge(probe, *candidate, &numbers[i], &moves[i], error))
            return FALSE;
        moves[i] -= probe->at_rest;
        if (!(fabs(moves[i]) > step / 2 &&
              fabs(moves[i] / (slope * (numbers[i] - own)) - 1) < (i == 0 ? 3 : 1) * STEP_LATITUDE))
            return TRUE;
        slope = moves[i] / (numbers[i] - own);
    }
    candidate->slope = (moves[0] - moves[1]) / (numbers[0] - numbers[1]);
    return TRUE;
}

/* A unit that is given an invalid factor may use 1 in its place, which shows where unity is. */
static gboolean find_unity(const CsProbe *probe, CsCandidate candidate, double *unity,
                           gboolean *exact, GError **error)
{
    double own = cs_candidate_number(probe->experiment, candidate);
    double value = 0;
    if (!cs_probe_nudge(probe, candidate, &(double){0}, &value, error))
        return FALSE;
    *exact = fabs(value / probe->at_rest - 1) < 0.2 &&
             cs_state_has_fault(&probe->experiment->slot->unit.ram, CS_FAULT_CONSTANT);
    *unity = *exact ? cs_roundest_near(value / candidate.slope, FALLBACK_LATITUDE)
                    : cs_roundest_near(own, ADJUSTED_LATITUDE);
    return TRUE;
}

static void report_unresolved(CsExperiment *experiment, const char *name, const GArray *acting)
{
    g_autoptr(GString) places = g_string_new(NULL);
    for (guint i = 0; i < acting->len; i++)
        g_string_append_printf(places, "%s0x%04X", i ? ", " : "",
                               g_array_index(acting, CsCandidate, i).address);
    if (acting->len == 0)
        cs_experiment_report(experiment, name, CS_EVIDENCE_NOT_FOUND,
                             _("No register up to 0x%04X acts as this constant."),
                             experiment->last);
    else
        cs_experiment_report(
            experiment, name, CS_EVIDENCE_AMBIGUOUS,
            _("Several registers act as this constant: %s. Only the maker can say which is meant."),
            places->str);
}

static gboolean find_constant(CsProbe *probe, CsRegister constant, GError **error)
{
    CsExperiment *experiment = probe->experiment;
    CsRegisterMap *map = &experiment->found;
    const char *name = cs_register_info(constant)->name;
    gboolean is_offset = constant == CS_REG_OUTPUT_B;
    g_autoptr(GArray) acting = g_array_new(FALSE, FALSE, sizeof(CsCandidate));
    cs_experiment_trace(experiment, "-- %s", name);
    if (!probe->observe(experiment, &probe->at_rest, error) ||
        !cs_probe_search(probe, is_offset ? try_offset : try_factor, is_offset, acting, error))
        return FALSE;
    if (acting->len != 1) {
        report_unresolved(experiment, name, acting);
        return TRUE;
    }
    CsCandidate candidate = g_array_index(acting, CsCandidate, 0);
    gboolean exact = TRUE;
    if (is_offset)
        map->scale[constant] =
            cs_roundest_near(experiment->stage_gain / candidate.slope, ADJUSTED_LATITUDE / 10);
    else if (!find_unity(probe, candidate, &map->scale[constant], &exact, error))
        return FALSE;
    if (constant == CS_REG_OUTPUT_A)
        experiment->stage_gain = candidate.slope * map->scale[constant] /
                                 ((HIGH_OUTPUT - LOW_OUTPUT) * output_nominal(experiment));
    map->address[constant] = (int)candidate.address;
    map->encoding[constant] = candidate.encoding;
    cs_experiment_report(experiment, name, CS_EVIDENCE_PROVED,
                         exact ? _("At 0x%04X, as %s, with a scale of %s.")
                               : _("At 0x%04X, as %s. The scale of %s is estimated from this "
                                   "unit's own value: correct it if a blank unit holds another."),
                         candidate.address, cs_encoding_names[candidate.encoding],
                         cs_number_digits(map->scale[constant], 10).text);
    return TRUE;
}

/* A unit that restarted, or a source that left its level, would pass for a register that is dead.
 */
static gboolean confirm(CsExperiment *experiment, GError **error)
{
    return cs_stimulus_check(experiment->slot->job, error) &&
           cs_unit_check(&experiment->slot->unit, error);
}

gboolean cs_step_find_multiplier(CsJob *job, GError **error)
{
    CsExperiment *experiment = cs_experiment_of(job);
    return cs_experiment_energise(experiment, error) &&
           find_constant(&(CsProbe){experiment, observe_reading},
                         job->range->index ? CS_REG_MULTIPLIER_5A : CS_REG_MULTIPLIER, error) &&
           confirm(experiment, error);
}

gboolean cs_step_find_output_constants(CsJob *job, GError **error)
{
    CsExperiment *experiment = cs_experiment_of(job);
    const CsProfileOutput *output = job->profile->output;
    const GPtrArray *speeds = cs_output_chain_setup(&job->plan->output, 0).function->speeds;
    double span = 0;
    /* A 32-bit number's low word moves the output by a few parts in 100,000. */
    job->plan->output.speed = speeds->len ? speeds->pdata[speeds->len - 1] : NULL;
    if (!cs_stimulus_standby(job, error) ||
        (cs_bench_routing(job->bench) == CS_ROUTING_BY_HAND &&
         !cs_slot_connect_meter(experiment->slot, error)) ||
        !observe_span(experiment, &span, error))
        return FALSE;
    experiment->stage_gain = span / ((HIGH_OUTPUT - LOW_OUTPUT) * output->nominal);
    if (!(fabs(experiment->stage_gain - 1) < STEP_LATITUDE))
        return confirm(experiment, error) &&
               cs_fail(error, CS_ERROR_WIRING,
                       _("The output moves by %s %s, not by %s. Check the meter's leads, and that "
                         "the unit has the output of profile %s, or choose another (--profile)."),
                       cs_number_digits(span, 3).text, cs_profile_output_unit(output),
                       cs_number((HIGH_OUTPUT - LOW_OUTPUT) * output->nominal).text,
                       job->profile->name);
    return find_constant(&(CsProbe){experiment, observe_span}, CS_REG_OUTPUT_A, error) &&
           find_constant(&(CsProbe){experiment, observe_output}, CS_REG_OUTPUT_B, error) &&
           confirm(experiment, error);
}
