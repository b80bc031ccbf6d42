/*
 * Cuts the bytes of the line into frames. Each 5 ms of silence ends a piece. A piece that is no
 * frame is kept for the UART timeout, in case the next one completes it.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FW_FRAME_MAX 37
#define FW_FRAME_SILENCE_US 5000
#define FW_NEVER UINT64_MAX

typedef struct {
    uint32_t timeout_us;
    uint8_t data[FW_FRAME_MAX];
    size_t size;
    size_t piece_at;
    bool is_in_piece;
    bool overflowed;
    uint64_t last_byte_at;
} FwReceiver;

void fw_receiver_add(FwReceiver *receiver, const uint8_t *data, size_t size, uint64_t now);

/* When the present piece ends, or FW_NEVER. */
uint64_t fw_receiver_get_deadline(const FwReceiver *receiver);

/* Returns the size of a frame with a good CRC, or 0. It stays valid until more bytes are added. */
size_t fw_receiver_take(FwReceiver *receiver, uint64_t now, const uint8_t **frame);
