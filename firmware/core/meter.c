#include "firmware/core/meter.h"

#include "firmware/core/hardware.h"

#define KEPT_SAMPLES (FW_METER_HISTORY - FW_METER_BLOCK)
#define SHORTEST_PERIOD (FW_ADC_RATE_HZ / 65.0f)
#define LONGEST_PERIOD (FW_ADC_RATE_HZ / 45.0f)
#define TWO_PI 6.28318531f
/* Below this fraction of nominal, a period or a THD would describe only noise. */
#define SMALLEST_SIGNAL 0.001f

/* Two periods are no whole number of samples, so the oldest sample counts only in part. */
typedef struct {
    const float *samples;
    size_t count;
    float first_weight;
    float length;
} Window;

/* Keeping 1 - cos in place of cos stops the phasor's length from drifting in single precision. */
typedef struct {
    float x, y;
    float step_versine, step_sine;
} Phasor;

/* The mean and the fundamental's two components. */
typedef struct {
    float mean, x, y;
} Fit;

static Phasor phasor_new(float period)
{
    float step = TWO_PI / period;
    float square = step * step;

    /* The step is under 0.04 rad, where two terms of each series are exact to a float. */
    return (Phasor){1.0f, 0.0f, square / 2 * (1 - square / 12), step * (1 - square / 6)};
}

static void phasor_turn(Phasor *phasor)
{
    float x = phasor->x;

    phasor->x -= phasor->step_versine * x + phasor->step_sine * phasor->y;
    phasor->y -= phasor->step_versine * phasor->y - phasor->step_sine * x;
}

static void find_extremes(const float *history, float *lowest, float *highest)
{
    float low = history[0], high = history[0];

    for (size_t i = 1; i < FW_METER_HISTORY; i++) {
        low = history[i] < low ? history[i] : low;
        high = history[i] > high ? history[i] : high;
    }
    *lowest = low;
    *highest = high;
}

/* The distance between the last two crossings in the same direction, or 0. */
static float measure_period(const float *history, float middle, float hysteresis)
{
    float crossings[3] = {0};
    float candidate = 0;
    int found = 0, side = 0;

    for (size_t i = 1; i < FW_METER_HISTORY; i++) {
        float before = history[i - 1] - middle, sample = history[i] - middle;
        int new_side = sample > hysteresis ? 1 : sample < -hysteresis ? -1 : side;

        if ((before < 0) != (sample < 0))
            candidate = (float)i - sample / (sample - before);
        if (new_side != side && side != 0) {
            crossings[0] = crossings[1];
            crossings[1] = crossings[2];
            crossings[2] = candidate;
            found++;
        }
        side = new_side;
    }
    return found >= 3 ? crossings[2] - crossings[0] : 0;
}

static void follow_period(FwMeter *meter)
{
    float lowest, highest, period;

    find_extremes(meter->history, &lowest, &highest);
    if (highest - lowest < 2 * SMALLEST_SIGNAL)
        return;
    period = measure_period(meter->history, (highest + lowest) / 2, (highest - lowest) / 8);
    if (period >= SHORTEST_PERIOD && period <= LONGEST_PERIOD)
        meter->period = period;
}

static Window window_new(const FwMeter *meter)
{
    float length = 2 * meter->period;
    size_t whole = (size_t)length;

    return (Window){meter->history + FW_METER_HISTORY - whole - 1, whole + 1, length - (float)whole,
                    length};
}

static Fit fit_fundamental(const Window *window, Phasor phasor)
{
    Fit sum = {0};
    float weight = window->first_weight;

    for (size_t i = 0; i < window->count; i++) {
        float sample = weight * window->samples[i];

        sum.mean += sample;
        sum.x += sample * phasor.x;
        sum.y += sample * phasor.y;
        phasor_turn(&phasor);
        weight = 1;
    }
    return (Fit){sum.mean / window->length, 2 * sum.x / window->length, 2 * sum.y / window->length};
}

/* Distortion is summed directly: as a difference of two squares it would drown in rounding. */
static void measure_window(const Window *window, Phasor phasor, FwReading *reading)
{
    Fit fit = fit_fundamental(window, phasor);
    float weight = window->first_weight;
    float total = 0, distortion = 0;

    for (size_t i = 0; i < window->count; i++) {
        float sample = window->samples[i] - fit.mean;
        float rest = sample - fit.x * phasor.x - fit.y * phasor.y;

        total += weight * sample * sample;
        distortion += weight * rest * rest;
        phasor_turn(&phasor);
        weight = 1;
    }
    reading->rms = __builtin_sqrtf(total / window->length);
    reading->fundamental = __builtin_sqrtf((fit.x * fit.x + fit.y * fit.y) / 2);
    reading->thd_percent = 0;
    if (reading->fundamental >= SMALLEST_SIGNAL)
        reading->thd_percent =
            100 * __builtin_sqrtf(distortion / window->length) / reading->fundamental;
}

void fw_meter_init(FwMeter *meter)
{
    *meter = (FwMeter){
        .period = FW_ADC_RATE_HZ / 50.0f,
        .samples_since_clipping = FW_METER_HISTORY,
    };
}

size_t fw_meter_add(FwMeter *meter, const int16_t *codes, size_t count, float multiplier)
{
    size_t room = FW_METER_BLOCK - meter->block_fill;
    size_t taken = count < room ? count : room;
    float *block = meter->history + KEPT_SAMPLES + meter->block_fill;
    float scale = multiplier / FW_ADC_CODES_PER_NOMINAL;

    for (size_t i = 0; i < taken; i++) {
        block[i] = scale * (float)codes[i];
        if (codes[i] == INT16_MAX || codes[i] == INT16_MIN)
            meter->samples_since_clipping = 0;
        else if (meter->samples_since_clipping < FW_METER_HISTORY)
            meter->samples_since_clipping++;
    }
    meter->block_fill += taken;
    return taken;
}

bool fw_meter_finish_block(FwMeter *meter, FwReading *reading)
{
    Window window;

    if (meter->block_fill < FW_METER_BLOCK)
        return false;
    follow_period(meter);
    window = window_new(meter);
    measure_window(&window, phasor_new(meter->period), reading);
    reading->overload = meter->samples_since_clipping < window.count;

    for (size_t i = 0; i < KEPT_SAMPLES; i++)
        meter->history[i] = meter->history[i + FW_METER_BLOCK];
    meter->block_fill = 0;
    return true;
}
