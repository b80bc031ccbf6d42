#include "firmware/core/meter.h"

#include "firmware/core/period.h"

#define NEW_SAMPLES (FW_METER_BLOCK / FW_DECIMATION)
#define KEPT_SAMPLES (FW_METER_HISTORY - NEW_SAMPLES)
#define REMEMBERED_CODES (FW_METER_HISTORY * FW_DECIMATION + FW_FIR_ORDER)
#define PI 3.14159265f

_Static_assert(FW_METER_RATE_HZ *FW_DECIMATION == FW_ADC_RATE_HZ, "the rates disagree");

/*
 * Walks back through a Hann window of two periods. Its edges fade out, so it does not matter that
 * they fall between samples, and it cancels every harmonic just as a flat window does.
 */
typedef struct {
    const float *sample;
    float weight;
    float cosine, sine; /* of the fundamental */

    /* A phasor that turns once in the window. With 1 - cos in its step, it keeps its length. */
    float x, y;
    float step_versine, step_sine;
} Cursor;

/* The mean and the fundamental's two components, and the sum of the weights. */
typedef struct {
    float mean, cosine, sine;
    float weight;
} Fit;

static Cursor cursor_new(const FwMeter *meter)
{
    float step = PI / meter->period;
    float square = step * step;

    /* The step is under 0.07 rad, where two terms of each series are exact to a float. */
    return (Cursor){.sample = meter->history + FW_METER_HISTORY,
                    .x = 1,
                    .step_versine = square / 2 * (1 - square / 12),
                    .step_sine = step * (1 - square / 6)};
}

static inline void cursor_step(Cursor *cursor)
{
    float x = cursor->x - (cursor->step_versine * cursor->x + cursor->step_sine * cursor->y);
    float y = cursor->y - (cursor->step_versine * cursor->y - cursor->step_sine * cursor->x);

    cursor->sample--;
    cursor->weight = 1 - x;
    cursor->cosine = x * x - y * y;
    cursor->sine = 2 * x * y;
    cursor->x = x;
    cursor->y = y;
}

static Fit fit_fundamental(Cursor at, size_t count)
{
    Fit sum = {0};

    for (size_t i = 0; i < count; i++) {
        float weighted;

        cursor_step(&at);
        weighted = at.weight * *at.sample;
        sum.weight += at.weight;
        sum.mean += weighted;
        sum.cosine += weighted * at.cosine;
        sum.sine += weighted * at.sine;
    }
    return (Fit){sum.mean / sum.weight, 2 * sum.cosine / sum.weight, 2 * sum.sine / sum.weight,
                 sum.weight};
}

/* Distortion is summed directly: as a difference of two squares it would drown in rounding. */
static void measure_window(Cursor at, size_t count, FwReading *reading)
{
    Fit fit = fit_fundamental(at, count);
    float total = 0, distortion = 0;

    for (size_t i = 0; i < count; i++) {
        float sample, rest;

        cursor_step(&at);
        sample = *at.sample - fit.mean;
        rest = sample - fit.cosine * at.cosine - fit.sine * at.sine;
        total += at.weight * sample * sample;
        distortion += at.weight * rest * rest;
    }
    reading->rms = __builtin_sqrtf(total / fit.weight);
    reading->fundamental = __builtin_sqrtf((fit.cosine * fit.cosine + fit.sine * fit.sine) / 2);
    reading->thd_percent = 0;
    if (reading->fundamental >= FW_METER_SMALLEST_SIGNAL)
        reading->thd_percent =
            100 * __builtin_sqrtf(distortion / fit.weight) / reading->fundamental;
}

void fw_meter_init(FwMeter *meter)
{
    *meter = (FwMeter){
        .period = FW_METER_RATE_HZ / 50.0f,
        .codes_since_clipping = REMEMBERED_CODES,
    };
}

static void watch_for_clipping(FwMeter *meter, const int32_t *codes, size_t count)
{
    size_t sound = 0;

    while (sound < count && codes[count - 1 - sound] < FW_ADC_HIGHEST_CODE &&
           codes[count - 1 - sound] > FW_ADC_LOWEST_CODE)
        sound++;
    if (sound < count)
        meter->codes_since_clipping = sound;
    else if (meter->codes_since_clipping < REMEMBERED_CODES)
        meter->codes_since_clipping += count;
}

size_t fw_meter_add(FwMeter *meter, const int32_t *codes, size_t count, float multiplier)
{
    size_t room = FW_METER_BLOCK - meter->block_fill;
    size_t taken = count < room ? count : room;

    watch_for_clipping(meter, codes, taken);
    fw_decimator_run(&meter->decimator, codes, taken, multiplier / FW_ADC_CODES_PER_NOMINAL,
                     meter->history + KEPT_SAMPLES + meter->block_fill / FW_DECIMATION);
    meter->block_fill += taken;
    return taken;
}

bool fw_meter_finish_block(FwMeter *meter, FwReading *reading)
{
    float period;

    if (meter->block_fill < FW_METER_BLOCK)
        return false;
    period = fw_period_measure(meter->history);
    if (period > 0)
        meter->period = period;
    measure_window(cursor_new(meter), (size_t)(2 * meter->period), reading);
    reading->overload = meter->codes_since_clipping < REMEMBERED_CODES;

    for (size_t i = 0; i < KEPT_SAMPLES; i++)
        meter->history[i] = meter->history[i + NEW_SAMPLES];
    meter->block_fill = 0;
    return true;
}
