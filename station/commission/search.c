/* Which registers hold a constant, and as what. One word can be a float's half, a 16-bit number or
 * a 32-bit one's half. Floats are tried first, because a word of one that is nudged as a number
 * moves the float wildly. A word that acts as a 16-bit number is then tested for a second half. */
#include "station/commission/experiment.h"

#define LOW_WORD_PAIRS 8
/* In standard errors. Wrongly taking a neighbour for a half would have every job write to it. */
#define CERTAIN 6
/* Of the observed value; a high word that goes from 0 to 1 does far more, or raises an error bit.
 */
#define DISTURBED 0.002

static gboolean covers(CsCandidate candidate, guint address)
{
    return address - candidate.address < cs_encoding_words(candidate.encoding);
}

static gboolean is_free(const CsExperiment *experiment, const GArray *acting, guint address)
{
    for (guint i = 0; i < acting->len; i++) {
        if (covers(g_array_index(acting, CsCandidate, i), address))
            return FALSE;
    }
    return address <= experiment->last && !cs_address_is_listed(&experiment->found, address) &&
           cs_register_map_find(&experiment->found, address) == CS_REG_COUNT;
}

static gboolean exists(const CsExperiment *experiment, guint address)
{
    for (guint i = 0; i < experiment->unlisted->len; i++) {
        if (g_array_index(experiment->unlisted, CsUnlisted, i).address == address)
            return TRUE;
    }
    return FALSE;
}

static gboolean has_low_word(const CsProbe *probe, CsCandidate high, gboolean *has, GError **error)
{
    const CsCandidate low = {high.address - 1, CS_ENCODING_UINT16};
    CsSample swings = {0};
    while (swings.count < LOW_WORD_PAIRS) {
        double ends[2];
        if (!cs_probe_nudge(probe, low, &(double){0}, &ends[0], error) ||
            !cs_probe_nudge(probe, low, &(double){0xFFFE}, &ends[1], error))
            return FALSE;
        if (isnan(ends[1] - ends[0]))
            return TRUE;
        cs_sample_add(&swings, (ends[1] - ends[0]) / high.slope);
    }
    *has = fabs(swings.mean - 1) < 0.5 && swings.mean > CERTAIN * cs_sample_standard_error(&swings);
    return TRUE;
}

static gboolean has_high_word(const CsProbe *probe, CsCandidate low, gboolean *has, GError **error)
{
    const CsCandidate high = {low.address + 1, CS_ENCODING_UINT16};
    CsExperiment *experiment = probe->experiment;
    double value = 0;
    if (cs_candidate_number(experiment, high) != 0)
        return TRUE;
    if (!probe->observe(experiment, &value, error))
        return FALSE;
    guint32 errors = experiment->slot->unit.ram.raw[CS_REG_ERRORS];
    if (!cs_probe_nudge(probe, high, &(double){1}, &value, error))
        return FALSE;
    *has = fabs(value / probe->at_rest - 1) > DISTURBED ||
           experiment->slot->unit.ram.raw[CS_REG_ERRORS] & ~errors & CS_FAULT_CONSTANT;
    return TRUE;
}

/* A signed number's trial crosses zero, which has shown a high word already. */
static gboolean widen(const CsProbe *probe, const GArray *acting, CsCandidate *candidate,
                      GError **error)
{
    const CsExperiment *experiment = probe->experiment;
    gboolean is_signed = candidate->encoding == CS_ENCODING_INT16;
    gboolean low = FALSE;
    gboolean high = FALSE;
    if ((is_free(experiment, acting, candidate->address - 1) &&
         exists(experiment, candidate->address - 1) &&
         !has_low_word(probe, *candidate, &low, error)) ||
        (!low && !is_signed && is_free(experiment, acting, candidate->address + 1) &&
         !has_high_word(probe, *candidate, &high, error)))
        return FALSE;
    if (low || high)
        *candidate = (CsCandidate){candidate->address - low,
                                   is_signed ? CS_ENCODING_INT32 : CS_ENCODING_UINT32,
                                   candidate->slope / (low ? 0x10000 : 1)};
    return TRUE;
}

static gboolean try_each(const CsProbe *probe, CsTrial trial, CsEncoding encoding, GArray *acting,
                         GError **error)
{
    const CsExperiment *experiment = probe->experiment;
    guint words = cs_encoding_words(encoding);
    for (guint i = 0; i < experiment->unlisted->len; i++) {
        CsCandidate candidate = {g_array_index(experiment->unlisted, CsUnlisted, i).address,
                                 encoding};
        guint end = candidate.address + words - 1;
        if (!is_free(experiment, acting, candidate.address) || !is_free(experiment, acting, end) ||
            !exists(experiment, end))
            continue;
        if (!trial(probe, &candidate, error) ||
            (candidate.slope != 0 && words == 1 && !widen(probe, acting, &candidate, error)))
            return FALSE;
        if (candidate.slope != 0)
            g_array_append_val(acting, candidate);
    }
    return TRUE;
}

gboolean cs_probe_search(const CsProbe *probe, CsTrial trial, gboolean is_signed, GArray *acting,
                         GError **error)
{
    return try_each(probe, trial, CS_ENCODING_FLOAT, acting, error) &&
           try_each(probe, trial, is_signed ? CS_ENCODING_INT16 : CS_ENCODING_UINT16, acting,
                    error) &&
           try_each(probe, trial, is_signed ? CS_ENCODING_INT32 : CS_ENCODING_UINT32, acting,
                    error);
}
