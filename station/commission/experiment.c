#include "station/commission/experiment.h"

#include "base/number.h"
#include "station/engine/opening.h"

/* Every bench that can adjust a unit reaches this, on the socket of the opening level. */
#define LEVEL_PERCENT 50

void cs_experiment_trace(CsExperiment *experiment, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(experiment->trace, format, arguments);
    va_end(arguments);
    g_string_append_c(experiment->trace, '\n');
}

void cs_experiment_report(CsExperiment *experiment, const char *name, CsEvidence evidence,
                          const char *format, ...)
{
    CsCommissionFinding *finding =
        cs_shape_append(&cs_commission_finding_shape, experiment->findings);
    va_list arguments;
    va_start(arguments, format);
    *finding = (CsCommissionFinding){g_strdup(name), evidence, g_strdup_vprintf(format, arguments)};
    va_end(arguments);
    cs_experiment_trace(experiment, "== %s: %s", name, finding->text);
}

gboolean cs_experiment_energise(CsExperiment *experiment, GError **error)
{
    CsJob *job = experiment->slot->job;
    CsPlanPoint *point = &g_array_index(job->range->points, CsPlanPoint, 0);
    *point = cs_plan_make_point(&job->plan->chain, job->range->nominal, LEVEL_PERCENT, 50);
    if (!cs_job_energise(job, point, error))
        return FALSE;
    if (!cs_slot_is_active(experiment->slot))
        return cs_fail_with(error, &(GError *){g_error_copy(experiment->slot->failure)});
    return cs_wait_until(job->stimulus.steady_at, job->halt, error);
}

static void words_of(const CsExperiment *experiment, CsCandidate candidate, guint16 words[2])
{
    words[0] = cs_unlisted_word(experiment->unlisted, candidate.address);
    words[1] = cs_encoding_words(candidate.encoding) == 2
                   ? cs_unlisted_word(experiment->unlisted, candidate.address + 1)
                   : 0;
}

double cs_candidate_number(const CsExperiment *experiment, CsCandidate candidate)
{
    guint16 words[2];
    words_of(experiment, candidate, words);
    return cs_bits_to_number(candidate.encoding, (guint32)words[1] << 16 | words[0]);
}

static gboolean write_words(CsUnit *unit, CsCandidate candidate, const guint16 words[2],
                            gboolean *taken, GError **error)
{
    guint count = cs_encoding_words(candidate.encoding);
    guint16 seen[2] = {0};
    if (!cs_device_write_words(&unit->device, candidate.address, count, words, unit->stop, error))
        return FALSE;
    unit->fresh_at = cs_clock_now() + CS_UNIT_SETTLING;
    if (!cs_device_read_words(&unit->device, candidate.address, count, seen, unit->stop, error))
        return FALSE;
    *taken = memcmp(seen, words, count * sizeof *words) == 0;
    return TRUE;
}

gboolean cs_probe_nudge(const CsProbe *probe, CsCandidate candidate, double *number, double *value,
                        GError **error)
{
    CsExperiment *experiment = probe->experiment;
    CsUnit *unit = &experiment->slot->unit;
    guint32 raw = cs_number_to_bits(candidate.encoding, *number);
    guint16 own[2];
    gboolean taken = FALSE;
    words_of(experiment, candidate, own);
    *number = cs_bits_to_number(candidate.encoding, raw);
    *value = NAN;
    if (!write_words(unit, candidate, (const guint16[]){raw & 0xFFFF, raw >> 16}, &taken, error) ||
        (taken && !probe->observe(experiment, value, error)))
        return FALSE;
    cs_experiment_trace(experiment, "0x%04X as %s: %s -> %s: %s, at rest %s", candidate.address,
                        cs_encoding_names[candidate.encoding],
                        cs_number_digits(cs_candidate_number(experiment, candidate), 10).text,
                        cs_number_digits(*number, 10).text,
                        taken ? cs_number_digits(*value, 7).text : "not taken",
                        cs_number_digits(probe->at_rest, 7).text);
    if (!write_words(unit, candidate, own, &taken, error))
        return FALSE;
    return taken || (cs_unit_check(unit, error) &&
                     cs_fail(error, CS_ERROR_UNIT,
                             _("Register 0x%04X does not take its own value back. The unit is "
                               "restarted, which undoes the change."),
                             candidate.address));
}

double cs_roundest_near(double number, double latitude)
{
    static const double usual[] = {1, 1.25, 1.5, 2, 2.5, 4, 5, 7.5, 8, 10};
    double decade = pow(10, floor(log10(number)));
    double best = exp2(round(log2(number)));
    for (gsize i = 0; i < G_N_ELEMENTS(usual); i++) {
        if (fabs(usual[i] * decade - number) < fabs(best - number))
            best = usual[i] * decade;
    }
    for (int digits = 2; fabs(best / number - 1) > latitude && digits <= DBL_DIG; digits++)
        best = g_ascii_strtod(cs_number_digits(number, digits).text, NULL);
    return best;
}
