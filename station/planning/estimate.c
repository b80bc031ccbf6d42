#include "station/planning/estimate.h"

#include "fixtures/bench/switching.h"

#define TURNAROUND_S 0.0158
#define UNIT_SETTLING_S 0.070
/* From one reading to the next: the pause after a reply, and the next request. */
#define READING_PAUSE_S 0.040
#define RELAY_MOVE_S 0.060
/* For a meter whose definition gives no speeds. */
#define USUAL_READING_S 0.4
#define QUERY_S 0.002
#define READ_BACK_S 0.011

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
static const Traffic waveform = {1, 0, 6};
static const Traffic reading = {2, 0, 6};
static const Traffic limit_switch = {5, 3, 38};

typedef struct {
    CsEstimate estimate;
    CsSerialFormat format;
    int on_line; /* slots of the busiest line */
    int slots;   /* without those of check units */
    const CsPlan *plan;
    const CsBenchModel *model;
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

static double reading_seconds(const CsMeterSpeed *speed)
{
    return (speed ? speed->seconds : USUAL_READING_S) + QUERY_S;
}

/* The first reading of the reference meter goes beside `beside_s` of other work. */
static void add_reference(Tally *tally, const CsPlanRange *range, const CsPlanPoint *point,
                          guint most, double beside_s)
{
    guint count = MIN(cs_plan_meter_readings(tally->plan, range, point), most);
    double each = fmin(reading_seconds(cs_plan_meter_speed(tally->plan, range, point)),
                       tally->model->slowest_reference_s);
    if (count > 0)
        tally->estimate.meter_s += fmax(each - beside_s, 0) + (count - 1) * each;
}

static void add_level(Tally *tally, const CsPlanRange *range, const CsPlanPoint *point)
{
    gboolean opening = point == &range->opening;
    double before = tally->estimate.line_s;
    tally->estimate.source_changes++;
    add_series(tally, opening ? CS_OPENING_READINGS : tally->plan->profile->readings);
    add_reference(tally, range, point, opening ? 1 : G_MAXUINT,
                  tally->estimate.line_s - before + UNIT_SETTLING_S);
}

static void add_input(Tally *tally)
{
    const CsPlan *plan = tally->plan;
    for (guint r = 0; r < plan->range_count; r++) {
        const CsPlanRange *range = &plan->ranges[r];
        /* Every range but the last is opened once more for its verification. */
        for (guint i = 0; i < (r + 1 < plan->range_count ? 2 : 1); i++) {
            add(tally, health, 1);
            add(tally, one_value, plan->range_count > 1);
            add_level(tally, range, &range->opening);
            tally->estimate.prompts += plan->chain.quantity == CS_QUANTITY_CURRENT;
        }
        add_level(tally, range, cs_plan_point(range, 0));
        add(tally, one_value, 1);
        add_series(tally, plan->profile->readings);
        for (guint i = 0; i < range->reachable; i++)
            add_level(tally, range, cs_plan_point(range, i));
        add(tally, waveform, 1);
        add(tally, stored_state, 1);
    }
    /* Verification begins at the level of the last adjustment. */
    tally->estimate.source_changes--;
}

/* Something that is done for all the outputs in hand. Returns its time. */
static double talk(Tally *tally, Traffic traffic, int times)
{
    tally->estimate.transactions += times * (traffic.reads + traffic.writes);
    return times * (tally->model->routing == CS_ROUTING_BY_HAND ? 1 : tally->on_line) *
           seconds_of(tally, traffic);
}

/* So many writes to each unit, and then so many readings of each output. Returns its time. */
static double output_pass(Tally *tally, int writes, int readings)
{
    const CsBenchModel *model = tally->model;
    double reading_s = readings * reading_seconds(tally->plan->output.speed);
    if (model->routing == CS_ROUTING_SCANNER)
        reading_s = tally->slots * (reading_s + readings * (model->channel_s - QUERY_S));
    else if (model->routing == CS_ROUTING_RELAYS)
        reading_s =
            tally->slots *
            (reading_s + (tally->slots > 1) * 2 *
                             (cs_bench_relay_seconds(tally->plan->chain.bench) + READ_BACK_S));
    return talk(tally, one_value, writes) + UNIT_SETTLING_S + reading_s;
}

static void add_output(Tally *tally)
{
    const CsPlan *plan = tally->plan;
    const CsPlanRange *range = &plan->ranges[0];
    gboolean by_hand = tally->model->routing == CS_ROUTING_BY_HAND;
    double settle_s = by_hand || plan->chain.bench->source->definition->manual
                          ? 0
                          : tally->model->timing.settle_s;
    /* The fit, whose output is read, the trial and its effect. */
    double adjusting =
        output_pass(tally, 2, CS_OUTPUT_READINGS) + output_pass(tally, 1, CS_OUTPUT_READINGS) +
        (tally->slots > 1 && !by_hand ? output_pass(tally, 1, 1) : 0) +
        talk(tally, stored_state, 1) + output_pass(tally, 3, 1) + output_pass(tally, 2, 1);
    double seconds = fmax(adjusting - 2 * plan->range_count * settle_s, 0) +
                     output_pass(tally, 2, CS_OUTPUT_READINGS) + talk(tally, reading, 1) +
                     talk(tally, stored_state, 1);
    for (guint i = 0; i < plan->profile->output->points->len; i++) {
        double pass = output_pass(tally, 1 + (i == 0), CS_OUTPUT_READINGS) +
                      talk(tally, stored_state, i + 1 == plan->profile->output->points->len);
        seconds += fmax(pass - (i + 1 < range->reachable ? settle_s : 0), 0);
    }
    for (int i = 0; i < (by_hand ? tally->slots : 1); i++) {
        tally->estimate.meter_s += seconds;
        add_reference(tally, range, cs_plan_point(range, 0), 1, 0);
    }
    /* A lead moves in standby only, and each whole path needs the source again. */
    tally->estimate.source_changes += by_hand ? tally->slots + 1 : 0;
    tally->estimate.prompts += by_hand ? 2 * tally->slots : 0;
}

static Tally new_tally(const CsPlan *plan, const CsBenchModel *model, guint *busiest)
{
    const CsBench *bench = plan->chain.bench;
    Tally tally = {.slots =
                       (int)(bench->slots->len - cs_slot_set_count(cs_bench_check_slots(bench))),
                   .plan = plan,
                   .model = model};
    for (guint i = 0; i < bench->slots->len; i++) {
        const CsModbusPlace *place = &((const CsBenchSlot *)bench->slots->pdata[i])->place;
        int count = model->own_lines ? 1 : (int)cs_slot_set_count(cs_bench_line_slots(bench, i));
        if (count > tally.on_line || (count == tally.on_line && place->baud < tally.format.baud)) {
            tally.on_line = count;
            tally.format = cs_modbus_place_format(place);
            *busiest = i;
        }
    }
    return tally;
}

CsBenchModel cs_bench_model(const CsPlan *plan, CsBenchTiming timing)
{
    const CsScanner *scanner =
        plan->output.meter ? plan->output.meter->definition->meter->scanner : NULL;
    return (CsBenchModel){timing, cs_bench_routing(plan->chain.bench),
                          scanner ? scanner->channel_s : 1.0 / 60, INFINITY,
                          plan->profile->warm_up_s};
}

CsEstimate cs_estimate_cycle(const CsPlan *plan, const CsBenchModel *model)
{
    const CsBenchTiming timing = model->timing;
    const CsBench *bench = plan->chain.bench;
    guint busiest = 0;
    Tally tally = new_tally(plan, model, &busiest);
    const CsBenchSlot *slot = bench->slots->pdata[busiest];
    CsEstimate *estimate = &tally.estimate;
    int restarts = slot->power ? 3 : 2;
    add(&tally, whole_state, 1);
    /* Protection is lifted for the nameplate, and again for the constants. */
    add(&tally, command, 2);
    add(&tally, identity, 2);
    add(&tally, nameplate, 1);
    add_save(&tally, FALSE);
    add_input(&tally);
    add_save(&tally, TRUE);
    add(&tally, limit_switch, 1);
    add(&tally, command, 1);
    /* An unlock, the last put-back and the proof of the lock are done while the source settles. */
    double hidden = fmin(timing.settle_s, tally.on_line * (3 * seconds_of(&tally, command) +
                                                           seconds_of(&tally, identity)));
    estimate->wait_s += 3 * UNIT_SETTLING_S + model->warm_up_s;
    if (plan->output.meter)
        add_output(&tally);
    if (slot->power && tally.on_line > 1) {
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
