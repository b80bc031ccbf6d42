/* RMS, fundamental, THD and overload from ADC codes. It knows nothing of registers. */
#pragma once

#include "firmware/core/decimator.h"
#include "firmware/core/hardware.h"

#define FW_METER_RATE_HZ 3200
/* ADC codes between results: 20 ms. */
#define FW_METER_BLOCK 256
/* Filtered samples: two periods at 45 Hz. With the filter's 5 ms, nothing lasts for 50 ms. */
#define FW_METER_HISTORY 144
/* Below this fraction of nominal, a period or a THD would describe only noise. */
#define FW_METER_SMALLEST_SIGNAL 0.001f

/* Levels are fractions of nominal. */
typedef struct {
    float rms;
    float fundamental;
    float thd_percent;
    bool overload;
} FwReading;

typedef struct {
    FwDecimator decimator;
    float history[FW_METER_HISTORY];
    size_t block_fill;
    size_t codes_since_clipping;
    float period; /* in filtered samples */
} FwMeter;

void fw_meter_init(FwMeter *meter);

/* Takes codes up to the end of the present block, and returns how many it took. */
size_t fw_meter_add(FwMeter *meter, const int32_t *codes, size_t count, float multiplier);

/* If the block is full, computes a reading, starts the next block and returns true. */
bool fw_meter_finish_block(FwMeter *meter, FwReading *reading);
