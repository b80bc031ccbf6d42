#include "firmware/ports/common/synth.h"

#include "firmware/core/hardware.h"

#define QUARTER_TURN 0x40000000U
#define RADIANS_PER_PHASE (1.57079633f / QUARTER_TURN)
#define SQRT_6 2.44948974f

/* Folds the angle into a quarter turn either side of 0, where the series is exact to a float. */
static float sine(uint32_t phase)
{
    uint32_t folded = (phase + QUARTER_TURN) >> 31 ? 2 * QUARTER_TURN - phase : phase;
    float x = RADIANS_PER_PHASE * (float)(int32_t)folded;
    float square = x * x;
    float sum = 1.0f / 362880 - square * (1.0f / 39916800);

    sum = 1.0f / 5040 - square * sum;
    sum = 1.0f / 120 - square * sum;
    sum = 1.0f / 6 - square * sum;
    return x - x * square * sum;
}

/* The difference of two uniform draws, scaled to a standard deviation of 1. */
static float draw_noise(uint32_t *state)
{
    uint32_t bits = *state += 0x9E3779B9U;

    bits = (bits ^ bits >> 16) * 0x85EBCA6BU;
    bits = (bits ^ bits >> 13) * 0xC2B2AE35U;
    bits ^= bits >> 16;
    return (float)((int32_t)(bits >> 16) - (int32_t)(bits & 0xFFFF)) * (SQRT_6 / 65536);
}

static int32_t quantise(float code)
{
    if (code >= FW_ADC_HIGHEST_CODE)
        return FW_ADC_HIGHEST_CODE;
    if (code <= FW_ADC_LOWEST_CODE)
        return FW_ADC_LOWEST_CODE;
    return (int32_t)(code + __builtin_copysignf(0.5f, code));
}

void fw_synth_make_codes(FwSynth *synth, int32_t *restrict codes, size_t count)
{
    const FwWaveform *waveform = &synth->waveform;

    for (size_t i = 0; i < count; i++) {
        float wave = 0, noise = waveform->noise * draw_noise(&synth->random);

        for (size_t n = 0; n < waveform->tone_count; n++) {
            const FwTone *tone = &waveform->tones[n];

            wave += tone->peak * sine(tone->order * synth->phase + tone->phase);
        }
        codes[i] =
            quantise(FW_ADC_CODES_PER_NOMINAL * (synth->level * wave + waveform->offset + noise));
        synth->phase += waveform->phase_step;
    }
}
