#include "firmware/core/period.h"

#define SHORTEST_PERIOD (FW_METER_RATE_HZ / 65.0f)
#define LONGEST_PERIOD (FW_METER_RATE_HZ / 45.0f)
/* Two moving averages take out the harmonics that would add crossings, and leave 1.6 periods. */
#define FIRST_SPAN 16
#define SECOND_SPAN 12

/* May work in place. Returns how many averages it wrote. */
static size_t smooth(const float *samples, size_t count, size_t span, float *averages)
{
    float scale = 1 / (float)span, sum = 0;

    for (size_t i = 0; i + 1 < span; i++)
        sum += samples[i];
    for (size_t i = 0; i + span <= count; i++) {
        float leaving = samples[i];

        sum += samples[i + span - 1];
        averages[i] = scale * sum;
        sum -= leaving;
    }
    return count - span + 1;
}

static void find_extremes(const float *samples, size_t count, float *lowest, float *highest)
{
    float low = samples[0], high = samples[0];

    for (size_t i = 1; i < count; i++) {
        low = samples[i] < low ? samples[i] : low;
        high = samples[i] > high ? samples[i] : high;
    }
    *lowest = low;
    *highest = high;
}

/* The distance between the last two crossings in the same direction, or 0. */
static float measure_crossings(const float *samples, size_t count, float middle, float hysteresis)
{
    float crossings[3] = {0};
    float candidate = 0;
    int found = 0, side = samples[0] < middle ? -1 : 1;

    for (size_t i = 1; i < count; i++) {
        float before = samples[i - 1] - middle, sample = samples[i] - middle;
        int new_side = sample > hysteresis ? 1 : sample < -hysteresis ? -1 : side;

        if ((before < 0) != (sample < 0))
            candidate = (float)i - sample / (sample - before);
        if (new_side != side) {
            crossings[0] = crossings[1];
            crossings[1] = crossings[2];
            crossings[2] = candidate;
            found++;
        }
        side = new_side;
    }
    return found >= 3 ? crossings[2] - crossings[0] : 0;
}

float fw_period_measure(const float history[FW_METER_HISTORY])
{
    float wave[FW_METER_HISTORY];
    size_t count = smooth(history, FW_METER_HISTORY, FIRST_SPAN, wave);
    float lowest, highest, period;

    count = smooth(wave, count, SECOND_SPAN, wave);
    find_extremes(wave, count, &lowest, &highest);
    if (highest - lowest < 2 * FW_METER_SMALLEST_SIGNAL)
        return 0;
    period = measure_crossings(wave, count, (highest + lowest) / 2, (highest - lowest) / 8);
    return period >= SHORTEST_PERIOD && period <= LONGEST_PERIOD ? period : 0;
}
