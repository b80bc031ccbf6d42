#include "station/engine/readings.h"

#include "base/number.h"
#include "fixtures/instruments/meter.h"
#include "station/engine/save.h"

/* Of nominal: a spread below this is rounding, not noise. */
#define NOISE_FLOOR 1e-6
#define PROVEN_NOISY 15
#define FROZEN_REPEATS 3
#define METER_READINGS 2
/* The meter against the source's setting: more is a wrong shunt or lead, not an error of the
 * source. */
#define METER_LATITUDE 0.05

static gboolean fail_frozen(double value, GError **error)
{
    return cs_fail(error, CS_ERROR_READING,
                   _("The unit's reading is frozen at %s. Switch it off and on; if it recurs, set "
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
    cs_sample_add(sample, value);
    CsLastReadings *last = &slot->last;
    gboolean same = value == slot->last.latest;
    last->does_repeat |= !same && last->repeats > 0;
    last->repeats = same ? last->repeats + 1 : 0;
    last->changes += !same && job->stimulus.point->setting.frequency == 50;
    slot->last.latest = value;
    /* A unit whose noise has shown in every reading does not fall silent. */
    return last->does_repeat || last->changes < PROVEN_NOISY || last->repeats < FROZEN_REPEATS ||
           fail_frozen(value, error);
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
    return !frozen || fail_frozen(sample->mean, error);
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

gboolean cs_job_read_reference(CsJob *job, CsReferenceValue *reference, GError **error)
{
    const CsChain *chain = &job->plan->chain;
    double level = job->stimulus.point->level;
    if (!chain->meter) {
        reference->value =
            job->rig->source ? level : job->stimulus.typed_level * cs_chain_factor(chain);
        return TRUE;
    }
    CsInstrument *meter = job->rig->reference_meter;
    const CsMeterRange *range = cs_chain_meter_range(chain, level);
    if (reference->meter.count == 0 &&
        !cs_meter_configure(meter, meter->definition->meter->ac_voltage, range, job->halt, error))
        return FALSE;
    for (int i = 0; i < METER_READINGS; i++) {
        double volts = 0;
        if (!cs_meter_read(meter, range, &volts, job->halt, error))
            return FALSE;
        double value = volts / cs_chain_meter_scale(chain);
        if (fabs(value - level) > METER_LATITUDE * level + cs_chain_overshoot(chain, level))
            return cs_fail(
                error, CS_ERROR_WIRING,
                _("The reference meter finds %s A where the source makes %s A. Check its "
                  "leads, and the shunt, transformer and coil in the bench file."),
                cs_number_digits(value, 4).text, cs_number(level).text);
        cs_sample_add(&reference->meter, value);
    }
    reference->value = reference->meter.mean;
    return TRUE;
}

CsBudget cs_slot_reference_budget(const CsSlot *slot, const CsReferenceValue *reference)
{
    const CsJob *job = slot->job;
    const CsChain *chain = &job->plan->chain;
    CsBudget budget = cs_plan_budget(job->plan, job->range, job->stimulus.point, slot->host);
    cs_budget_add_spread(&budget, N_("Spread of the reference"), &reference->meter, 1);
    if (!job->rig->source && !chain->meter)
        cs_budget_add_resolution(&budget, N_("Resolution of the typed value"),
                                 job->stimulus.typed_resolution * cs_chain_factor(chain));
    return budget;
}
