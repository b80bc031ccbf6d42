#include "station/engine/output-meter.h"

#include "fixtures/bench/switching.h"
#include "fixtures/instruments/meter.h"
#include "station/engine/stimulus.h"

/* Of the output's tolerance: below this, two readings' spread changes nothing. */
#define QUIET 0.05

gboolean cs_slot_connect_meter(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    if (job->output.hand_wired == slot)
        return TRUE;
    g_autofree char *text =
        g_strdup_printf(_("Connect the output meter to the unit in slot %u."), slot->number);
    job->output.hand_wired = slot;
    return cs_stimulus_prompt(job, CS_WIRING_OUTPUT, text, error);
}

double cs_output_mean(const CsOutputReadings *readings)
{
    return cs_sample_of(readings->values, readings->count).mean;
}

char *cs_slot_describe_route(const CsSlot *slot)
{
    const CsOutputRoute *route = slot->place->output;
    if (route && route->channel)
        return g_strdup_printf(_("channel %d"), route->channel);
    return route
               ? g_strdup_printf(_("relay %d of board %d"), route->relay.relay, route->relay.board)
               : NULL;
}

static gboolean is_read(const CsSlot *slot, CsSlotSet slots)
{
    return slots & cs_slot_bit(slot) &&
           (cs_slot_is_active(slot) || slot->state == CS_SLOT_RESIDENT);
}

static gboolean wants_more(const CsSlot *slot, CsSlotSet slots, guint count)
{
    const CsOutputReadings *readings = &slot->output.latest;
    CsSample sample = cs_sample_of(readings->values, readings->count);
    return is_read(slot, slots) &&
           (readings->count < count ||
            (readings->count + count <= CS_MOST_OUTPUT_READINGS &&
             cs_sample_deviation(&sample) >
                 QUIET * cs_profile_output_scale(slot->job->profile->output)));
}

/* An overload is this unit's output, not the meter's failure. */
static void keep_value(CsSlot *slot, double value)
{
    const CsJob *job = slot->job;
    CsOutputReadings *readings = &slot->output.latest;
    g_autoptr(GError) overload = NULL;
    double level = value / job->plan->output.scale;
    if (cs_meter_check_value(job->rig->output_meter, value, &overload))
        readings->values[readings->count++] =
            level * cs_output_chain_correction(&job->plan->output, level, TRUE);
    else
        cs_slot_drop(slot, overload);
}

static gboolean read_in_turn(CsJob *job, CsSlotSet slots, guint count, GError **error)
{
    CS_FOR_SLOTS (slot, job) {
        while (wants_more(slot, slots, count)) {
            double values[CS_MOST_OUTPUT_READINGS];
            if (!cs_check_not_stopped(job->halt, error) ||
                (slot->place->output &&
                 !cs_rig_route_output(job->rig, slot->number - 1, job->halt, error)) ||
                !cs_meter_read(job->rig->output_meter, count, values, job->halt, error))
                return FALSE;
            for (guint i = 0; i < count; i++)
                keep_value(slot, values[i]);
        }
    }
    return TRUE;
}

/* In the order in which the scanner answers. */
static CsChannels list_channels(CsJob *job, CsSlotSet slots, CsSlot **order)
{
    CsChannels channels = {0};
    CS_FOR_SLOTS (slot, job) {
        if (!(slots & cs_slot_bit(slot)))
            continue;
        guint place = channels.count++;
        for (; place > 0 && channels.numbers[place - 1] > slot->place->output->channel; place--) {
            channels.numbers[place] = channels.numbers[place - 1];
            order[place] = order[place - 1];
        }
        channels.numbers[place] = slot->place->output->channel;
        order[place] = slot;
    }
    return channels;
}

static gboolean scan(CsJob *job, CsSlotSet slots, guint count, GError **error)
{
    for (;;) {
        CsSlotSet wanted = 0;
        CsSlot *order[CS_BENCH_MAX_SLOTS];
        double values[CS_BENCH_MAX_SLOTS];
        CS_FOR_SLOTS (slot, job)
            wanted |= wants_more(slot, slots, count) ? cs_slot_bit(slot) : 0;
        const CsChannels channels = list_channels(job, wanted, order);
        if (channels.count == 0)
            return TRUE;
        if (!cs_meter_scan(job->rig->output_meter, &channels, values, job->halt, error))
            return FALSE;
        for (guint i = 0; i < channels.count; i++)
            keep_value(order[i], values[i]);
    }
}

gboolean cs_job_read_outputs(CsJob *job, CsSlotSet slots, double highest, guint count,
                             GError **error)
{
    gboolean scans = cs_bench_routing(job->bench) == CS_ROUTING_SCANNER;
    CsSlot *order[CS_BENCH_MAX_SLOTS];
    const CsChannels all = list_channels(job, scans ? CS_ALL_SLOTS : 0, order);
    gint64 ready_at = job->stimulus.steady_at;
    CS_FOR_SLOTS (slot, job) {
        if (is_read(slot, slots)) {
            ready_at = MAX(ready_at, slot->unit.fresh_at);
            slot->output.latest.count = 0;
        }
    }
    return cs_meter_configure(job->rig->output_meter,
                              cs_output_chain_setup(&job->plan->output, highest),
                              scans ? &all : NULL, job->halt, error) &&
           cs_wait_until(ready_at, job->halt, error) &&
           (scans ? scan : read_in_turn)(job, slots, count, error);
}

gboolean cs_slot_peek_output(CsSlot *slot, double *level, GError **error)
{
    CsJob *job = slot->job;
    const CsOutputRoute *route = slot->place->output;
    CsInstrument *meter = job->rig->output_meter;
    const CsChannels channel = {1, {route ? route->channel : 0}};
    gboolean scans = cs_bench_routing(job->bench) == CS_ROUTING_SCANNER;
    gboolean ok =
        cs_meter_configure(meter,
                           cs_output_chain_setup(&job->plan->output, job->profile->output->nominal),
                           scans ? &channel : NULL, job->halt, error) &&
        (scans ? cs_meter_scan(meter, &channel, level, job->halt, error)
               : (!route || cs_rig_route_output(job->rig, slot->number - 1, job->halt, error)) &&
                     cs_meter_read(meter, 1, level, job->halt, error));
    *level /= job->plan->output.scale;
    return ok;
}
