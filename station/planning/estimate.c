#include "station/planning/estimate.h"

#include "fixtures/bench/switching.h"

#define TURNAROUND_S 0.0158
#define UNIT_SETTLING_S 0.070
/* From one reading to the next: the pause after a reply, and the next request. */
#define READING_PAUSE_S 0.040
#define RELAY_MOVE_S 0.060
#define OUTPUT_READING_S 0.21
#define REFERENCE_READING_S 0.5
#define OPENING_READINGS 2
#define REFERENCE_READINGS 2

static const CsField estimate_fields[] = {
    {CS_FIELD(INTEGER, CsEstimate, source_changes)},
    {CS_FIELD(INTEGER, CsEstimate, prompts)},
    {CS_FIELD(INTEGER, CsEstimate, transactions)},
    {CS_FIELD(NUMBER, CsEstimate, source_s)},
    {CS_FIELD(NUMBER, CsEstimate, line_s)},
    {CS_FIELD(NUMBER, CsEstimate, restart_s)},
    {CS_FIELD(NUMBER, CsEstimate, meter_s)},
    {CS_FIELD(NUMBER, CsEstimate, wait_s)},
    {CS_FIELD(NUMBER, CsEstimate, cycle_s)},
    {CS_FIELD(NUMBER, CsEstimate, units_per_hour)},
    {0},
};
const CsShape cs_estimate_shape = {sizeof(CsEstimate), estimate_fields};

/* Transactions of one unit, and the registers that they carry. */
typedef struct {
    int reads;
    int writes;
    int registers;
} Traffic;

static const Traffic whole_state = {9, 0, 77};
static const Traffic stored_state = {5, 0, 61};
static const Traffic command = {1, 1, 2};
static const Traffic identity = {1, 0, 16};
static const Traffic nameplate = {1, 2, 29};
static const Traffic table = {3, 0, 42};
static const Traffic one_value = {1, 1, 4};
static const Traffic restart = {2, 2, 4};
static const Traffic health = {1, 0, 4};
static const Traffic reading = {2, 0, 6};
static const Traffic limit_switch = {5, 3, 38};

typedef struct {
    CsEstimate estimate;
    CsSerialFormat format;
    int on_line; /* slots of the busiest line */
    int slots;
} Tally;

static double seconds_of(const Tally *tally, Traffic traffic)
{
    int bytes = 13 * traffic.reads + 17 * traffic.writes + 2 * traffic.registers;
    return TURNAROUND_S * (traffic.reads + traffic.writes) +
           (double)cs_serial_wire_time(tally->format, bytes) / 1e6;
}

/* `in_turn` is how many units do this one after another. */
static void add_for(Tally *tally, Traffic traffic, int times, int in_turn)
{
    tally->estimate.transactions += times * (traffic.reads + traffic.writes);
    tally->estimate.line_s += times * in_turn * seconds_of(tally, traffic);
}

static void add(Tally *tally, Traffic traffic, int times)
{
    add_for(tally, traffic, times, tally->on_line);
}

static void add_series(Tally *tally, int readings)
{
    double round = tally->on_line * seconds_of(tally, reading);
    double period = READING_PAUSE_S + (double)cs_serial_wire_time(tally->format, 17) / 1e6;
    add(tally, reading, readings);
    tally->estimate.line_s += (readings - 1) * fmax(period - round, 0);
    tally->estimate.wait_s += UNIT_SETTLING_S;
}

static void add_save(Tally *tally, gboolean parameters)
{
    add(tally, identity, 1);
    add(tally, table, parameters);
    /* The save, and the lock after it. */
    add(tally, command, 2);
    add(tally, restart, 1);
    add(tally, stored_state, 1);
    add(tally, health, 1);
}

static void add_level(Tally *tally, const CsPlan *plan, int readings, int meter_rounds)
{
    tally->estimate.source_changes++;
    add_series(tally, readings);
    if (plan->chain.meter)
        tally->estimate.meter_s += meter_rounds * REFERENCE_READINGS * REFERENCE_READING_S;
}

static void add_input(Tally *tally, const CsPlan *plan)
{
    int readings = plan->profile->readings;
    for (guint r = 0; r < plan->range_count; r++) {
        /* Every range but the last is opened once more for its verification. */
        for (guint i = 0; i < (r + 1 < plan->range_count ? 2 : 1); i++) {
            add(tally, health, 1);
            add(tally, one_value, plan->range_count > 1);
            add_level(tally, plan, OPENING_READINGS, 1);
            tally->estimate.prompts += plan->chain.quantity == CS_QUANTITY_CURRENT;
        }
        add_level(tally, plan, readings, 2);
        add(tally, one_value, 1);
        add_series(tally, readings);
        for (guint i = 0; i < plan->ranges[r].reachable; i++)
            add_level(tally, plan, readings, 2);
        add(tally, stored_state, 1);
    }
    /* Verification begins at the level of the last adjustment. */
    tally->estimate.source_changes--;
}

static void add_output(Tally *tally, const CsPlan *plan, gboolean relays)
{
    const int trials = 5;
    const int readings = 3;
    int levels = 2 * (int)plan->profile->output->points->len + 1;
    add_for(tally, one_value, levels + 2 * trials + 3, tally->slots);
    add_for(tally, stored_state, 3, tally->slots);
    tally->estimate.meter_s += tally->slots * (levels * readings + trials) * OUTPUT_READING_S;
    tally->estimate.wait_s += tally->slots * (levels + trials) * UNIT_SETTLING_S;
    if (tally->slots == 1)
        return;
    /* The meter moves in standby only, and each whole path needs the source again. */
    tally->estimate.source_changes += tally->slots + 1;
    if (relays)
        tally->estimate.line_s += 4 * tally->slots * RELAY_MOVE_S;
    else
        tally->estimate.prompts += 2 * tally->slots;
}

static Tally new_tally(const CsBench *bench, guint *busiest)
{
    Tally tally = {.slots = (int)bench->slots->len};
    for (guint i = 0; i < bench->slots->len; i++) {
        const CsModbusPlace *place = &((const CsBenchSlot *)bench->slots->pdata[i])->place;
        int count = 0;
        for (guint j = 0; j < bench->slots->len; j++)
            count += g_str_equal(
                place->parsed_link->endpoint,
                ((const CsBenchSlot *)bench->slots->pdata[j])->place.parsed_link->endpoint);
        if (count > tally.on_line || (count == tally.on_line && place->baud < tally.format.baud)) {
            tally.on_line = count;
            tally.format = cs_modbus_place_format(place);
            *busiest = i;
        }
    }
    return tally;
}

CsEstimate cs_estimate_cycle(const CsPlan *plan, CsBenchTiming timing)
{
    const CsBench *bench = plan->chain.bench;
    guint busiest = 0;
    Tally tally = new_tally(bench, &busiest);
    const CsBenchSlot *slot = bench->slots->pdata[busiest];
    CsEstimate *estimate = &tally.estimate;
    int restarts = slot->power ? 3 : 2;
    add(&tally, whole_state, 1);
    /* Protection is lifted for the nameplate, and again for the constants. */
    add(&tally, command, 2);
    add(&tally, identity, 2);
    add(&tally, nameplate, 1);
    add_save(&tally, FALSE);
    add_input(&tally, plan);
    add_save(&tally, TRUE);
    add(&tally, limit_switch, 1);
    add(&tally, command, 1);
    /* An unlock, the last put-back and the proof of the lock are done while the source settles. */
    double hidden = fmin(timing.settle_s, tally.on_line * (3 * seconds_of(&tally, command) +
                                                           seconds_of(&tally, identity)));
    estimate->wait_s += 3 * UNIT_SETTLING_S + plan->profile->warm_up_s;
    if (plan->output.meter)
        add_output(&tally, plan, slot->output != NULL);
    if (cs_bench_slot_is_sequenced(bench, busiest)) {
        /* Each unit starts alone three times, and its address is saved twice. */
        restarts = 2 + 3 * tally.on_line;
        add(&tally, one_value, 2);
        add(&tally, table, 1);
        add(&tally, command, 2);
        add(&tally, identity, 2);
        add_save(&tally, TRUE);
        hidden += fmin(timing.settle_s, tally.on_line * (4 * seconds_of(&tally, command) +
                                                         seconds_of(&tally, table)));
        estimate->line_s += (3 * tally.on_line + 8) * RELAY_MOVE_S;
    }
    estimate->line_s -= hidden;
    const CsSourceDefinition *source = bench->source->definition->source;
    estimate->source_s =
        estimate->source_changes * fmax(timing.settle_s, source ? source->dwell_s : 0);
    estimate->restart_s = restarts * timing.restart_s;
    estimate->cycle_s = estimate->source_s + estimate->line_s + estimate->restart_s +
                        estimate->meter_s + estimate->wait_s;
    estimate->units_per_hour = 3600 * tally.slots / estimate->cycle_s;
    return *estimate;
}
