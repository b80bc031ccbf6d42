/* RMS, fundamental, THD and overload from ADC codes. It knows nothing of registers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Samples between results: 20 ms. */
#define FW_METER_BLOCK 256
/* 45 ms: two periods at 45 Hz, yet short enough to have forgotten a step 67 ms after it. */
#define FW_METER_HISTORY 576

/* Levels are fractions of nominal. */
typedef struct {
    float rms;
    float fundamental;
    float thd_percent;
    bool overload;
} FwReading;

typedef struct {
    float history[FW_METER_HISTORY];
    size_t block_fill;
    size_t samples_since_clipping;
    float period; /* in samples */
} FwMeter;

void fw_meter_init(FwMeter *meter);

/* Takes codes up to the end of the present block, and returns how many it took. */
size_t fw_meter_add(FwMeter *meter, const int16_t *codes, size_t count, float multiplier);

/* If the block is full, computes a reading, starts the next block and returns true. */
bool fw_meter_finish_block(FwMeter *meter, FwReading *reading);
