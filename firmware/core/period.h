/* The mains period, from the filtered samples. */
#pragma once

#include "firmware/core/meter.h"

/* In samples. Returns 0 for a signal that is too small, or outside 45 to 65 Hz. */
float fw_period_measure(const float history[FW_METER_HISTORY]);
