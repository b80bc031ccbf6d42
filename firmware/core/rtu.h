/* The Modbus RTU slave. It has two functions and never sends an exception. */
#pragma once

#include "firmware/core/unit.h"

#define FW_RTU_BROADCAST 0
#define FW_RTU_READ 0x03
#define FW_RTU_WRITE 0x10

typedef struct {
    uint8_t function;
    uint16_t first;
    uint16_t count;
    const uint8_t *values; /* of a write; points into the frame */
} FwRequest;

/* Whether the frame is a valid request that this unit has to carry out. */
bool fw_rtu_parse(const FwUnit *unit, const uint8_t *frame, size_t size, FwRequest *request);

uint16_t fw_rtu_get_value(const FwRequest *request, size_t index);

/* Carries out a frame and returns the size of the reply, which is 0 for silence. */
size_t fw_rtu_execute(FwUnit *unit, const uint8_t *frame, size_t size, uint8_t reply[FW_FRAME_MAX]);
