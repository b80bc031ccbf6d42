#include "firmware/core/decimator.h"

#include "firmware/core/fir-taps.h"

#define MIDDLE (FW_FIR_ORDER / 2)

_Static_assert(sizeof fir_taps / sizeof fir_taps[0] == MIDDLE + 1, "the taps have another order");

static float filter(const float *codes)
{
    float sum = 0;

    /* Most of the firmware's time goes here. */
#pragma GCC unroll 32
    for (size_t i = 0; i < MIDDLE; i++)
        sum += fir_taps[i] * (codes[i] + codes[FW_FIR_ORDER - i]);
    return sum + fir_taps[MIDDLE] * codes[MIDDLE];
}

size_t fw_decimator_run(FwDecimator *decimator, const int32_t *codes, size_t count, float scale,
                        float *samples)
{
    size_t oldest = decimator->oldest, written = 0;

    for (size_t i = 0; i < count; i++) {
        decimator->codes[oldest] = decimator->codes[oldest + FW_FIR_LENGTH] = (float)codes[i];
        if (++oldest == FW_FIR_LENGTH)
            oldest = 0;
        if ((decimator->skipped + i + 1) % FW_DECIMATION == 0)
            samples[written++] = scale * filter(decimator->codes + oldest);
    }
    decimator->oldest = oldest;
    decimator->skipped = (decimator->skipped + count) % FW_DECIMATION;
    return written;
}
