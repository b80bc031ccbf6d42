#include "station/engine/readings.h"

#include "base/number.h"
#include "station/engine/save.h"

/* Of nominal: a spread below this is rounding, not noise. */
#define NOISE_FLOOR 1e-6
#define PROVEN_NOISY 15
#define FROZEN_REPEATS 3
/* The manual gives no limit for these two. Any working unit on a sine is far inside them. */
#define FUNDAMENTAL_LATITUDE 0.01
#define HIGHEST_THD_PERCENT 5

static gboolean fail_frozen(const CsSlot *slot, double value, GError **error)
{
    return cs_fail(
        error, CS_ERROR_READING,
        slot->place->place.parsed_link->host
            ? _("The unit's reading is frozen at %s. Check that the serial server or gateway has "
                "no cache, then switch the unit off and on.")
            : _("The unit's reading is frozen at %s. Switch it off and on; if it recurs, set "
                "it aside for repair."),
        cs_number(value).text);
}

gboolean cs_slot_read(CsSlot *slot, CsSample *sample, GError **error)
{
    CsJob *job = slot->job;
    CsUnit *unit = &slot->unit;
    double value = 0;
    if (!cs_wait_until(job->stimulus.steady_at, job->halt, error) ||
        !cs_unit_read_rms(unit, &value, error))
        return FALSE;
    /* A restart or another unit explains an error bit better than the bit does. */
    if (cs_state_has_fault(&unit->ram, ~slot->excused_faults) &&
        !cs_state_has_fault(&unit->ram, CS_FAULT_WATCHDOG) && !cs_unit_check(unit, error))
        return FALSE;
    if (!cs_slot_check_faults(slot, error))
        return FALSE;
    if (unit->ram.raw[CS_REG_STATUS] & CS_STATUS_OVERLOAD)
        return cs_fail(error, CS_ERROR_OVERLOAD,
                       _("The unit flags an overload of its input. Check that it is the model of "
                         "the profile, on the right terminals."));
    if (!isfinite(value) || value < 0)
        return cs_fail(error, CS_ERROR_READING,
                       _("The unit's reading is not a usable number (%s). Switch it off and on; if "
                         "it recurs, set it aside for repair."),
                       cs_number(value).text);
    g_array_set_size(slot->values, sample->count);
    g_array_append_val(slot->values, value);
    cs_sample_add(sample, value);
    CsLastReadings *last = &slot->last;
    gboolean same = value == slot->last.latest;
    last->does_repeat |= !same && last->repeats > 0;
    last->repeats = same ? last->repeats + 1 : 0;
    last->changes += !same && job->stimulus.point->setting.frequency == 50;
    slot->last.latest = value;
    /* A unit whose noise has shown in every reading does not fall silent. */
    return last->does_repeat || last->changes < PROVEN_NOISY || last->repeats < FROZEN_REPEATS ||
           fail_frozen(slot, value, error);
}

gboolean cs_slot_check_moving(CsSlot *slot, const CsSample *sample, GError **error)
{
    const CsJob *job = slot->job;
    CsLastReadings before = slot->last;
    CsLastReadings *now = &slot->last;
    now->setting = job->stimulus.point->setting;
    now->constant = cs_unit_constant(&slot->unit, job->range->constant);
    now->varied = cs_sample_deviation(sample) > NOISE_FLOOR * job->range->nominal;
    now->ever_noisy |= now->varied;
    now->series_end = slot->last.latest;
    if (sample->squares > 0 || sample->mean == 0 || sample->mean != before.series_end)
        return TRUE;
    /* A unit without noise may repeat itself to the last bit, but not when the level moves. */
    gboolean should_differ = before.varied || now->constant != before.constant ||
                             now->setting.frequency != before.setting.frequency;
    gboolean frozen =
        now->setting.level != before.setting.level || (now->ever_noisy && should_differ);
    return !frozen || fail_frozen(slot, sample->mean, error);
}

gboolean cs_slot_read_series(CsSlot *slot, guint count, CsSample *sample, GError **error)
{
    *sample = (CsSample){0};
    while (sample->count < count) {
        if (!cs_slot_read(slot, sample, error))
            return FALSE;
    }
    return cs_slot_check_moving(slot, sample, error);
}

gboolean cs_slot_check_waveform(CsSlot *slot, GError **error)
{
    CsWaveform wave;
    if (!cs_unit_read_waveform(&slot->unit, &wave, error))
        return FALSE;
    double rms = isfinite(wave.rms) ? wave.rms : slot->sample.mean;
    gboolean consistent =
        wave.thd_percent >= 0 &&
        fabs(wave.fundamental * hypot(1, wave.thd_percent / 100) / rms - 1) <= FUNDAMENTAL_LATITUDE;
    if (consistent && wave.thd_percent <= HIGHEST_THD_PERCENT)
        return TRUE;
    if (!cs_unit_check(&slot->unit, error))
        return FALSE;
    CsNumberText thd = cs_number_digits(wave.thd_percent, 3);
    /* A wave that is really distorted is the source's fault, and fails no unit. */
    if (consistent)
        return cs_fail(error, CS_ERROR_READING,
                       _("The unit reports a THD of %s %% and a fundamental of %s at an RMS of %s. "
                         "That is no sine wave: check the source and its load, then the unit."),
                       thd.text, cs_number(wave.fundamental).text, cs_number(rms).text);
    return cs_slot_condemn(
        slot, error, _("Set it aside for repair."),
        N_("The unit reports a THD of %s %% and a fundamental of %s at an RMS of %s, "
           "which no wave can have."),
        thd.text, cs_number(wave.fundamental).text, cs_number(rms).text);
}
