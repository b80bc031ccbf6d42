/* The hardware interface. The board has no EEPROM, DAC or jumper, so the bench plays those. */
#pragma once

#include "firmware/core/hardware.h"

/* The `port` of fw_mps2_hardware. */
typedef struct {
    unsigned pins;
    uint16_t dac_code;
    bool switch_on;
    size_t bytes_sent;
    bool restart_due;
} FwMps2Board;

extern const FwHardware fw_mps2_hardware;
