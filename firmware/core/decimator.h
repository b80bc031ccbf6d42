/* The FIR low-pass, of which every fourth output is kept: 12.8 kHz in, 3.2 kHz out. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define FW_FIR_ORDER 64
#define FW_FIR_LENGTH (FW_FIR_ORDER + 1)
#define FW_DECIMATION 4

typedef struct {
    /* A ring that holds each code twice, so that the last FW_FIR_LENGTH are always in a row. */
    float codes[2 * FW_FIR_LENGTH];
    size_t oldest;
    size_t skipped;
} FwDecimator;

/* Writes one sample, times `scale`, for every fourth code. Returns how many it wrote. */
size_t fw_decimator_run(FwDecimator *decimator, const int32_t *codes, size_t count, float scale,
                        float *samples);
