/* Makes ADC codes for the ports whose board has no ADC. It is freestanding, like the core. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define FW_MOST_TONES 8

/* Phases count a whole turn as 2^32. */
typedef struct {
    uint32_t order;
    uint32_t phase;
    float peak; /* at a level of 1 */
} FwTone;

/* What is at the ADC's input. Amounts are fractions of nominal. */
typedef struct {
    uint32_t phase_step; /* of the fundamental, from one code to the next */
    float offset;
    float noise; /* its standard deviation */
    uint32_t tone_count;
    FwTone tones[FW_MOST_TONES];
} FwWaveform;

typedef struct {
    FwWaveform waveform;
    float level;
    uint32_t phase;
    uint32_t random;
} FwSynth;

void fw_synth_make_codes(FwSynth *synth, int32_t *codes, size_t count);
