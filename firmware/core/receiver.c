#include "firmware/core/receiver.h"

#include "firmware/core/crc.h"

#define SHORTEST_FRAME 4

static void drop_earlier_pieces(FwReceiver *receiver)
{
    receiver->size -= receiver->piece_at;
    for (size_t i = 0; i < receiver->size; i++)
        receiver->data[i] = receiver->data[receiver->piece_at + i];
    receiver->piece_at = 0;
}

static void add_byte(FwReceiver *receiver, uint8_t byte, uint64_t now)
{
    if (!receiver->is_in_piece) {
        if (receiver->overflowed || now - receiver->last_byte_at >= receiver->timeout_us)
            receiver->size = 0;
        receiver->piece_at = receiver->size;
        receiver->is_in_piece = true;
        receiver->overflowed = false;
    }
    if (receiver->size == FW_FRAME_MAX && receiver->piece_at > 0)
        drop_earlier_pieces(receiver);
    if (receiver->size < FW_FRAME_MAX)
        receiver->data[receiver->size++] = byte;
    else
        receiver->overflowed = true;
    receiver->last_byte_at = now;
}

void fw_receiver_add(FwReceiver *receiver, const uint8_t *data, size_t size, uint64_t now)
{
    for (size_t i = 0; i < size; i++)
        add_byte(receiver, data[i], now);
}

uint64_t fw_receiver_get_deadline(const FwReceiver *receiver)
{
    return receiver->is_in_piece ? receiver->last_byte_at + FW_FRAME_SILENCE_US : FW_NEVER;
}

static size_t take_from(FwReceiver *receiver, size_t first, const uint8_t **frame)
{
    size_t size = receiver->size - first;

    if (size < SHORTEST_FRAME || !fw_crc_check(receiver->data + first, size))
        return 0;
    *frame = receiver->data + first;
    receiver->size = 0;
    return size;
}

/* The last piece is tried alone first, so that no timeout can let noise lock a master out. */
size_t fw_receiver_take(FwReceiver *receiver, uint64_t now, const uint8_t **frame)
{
    size_t size;

    if (now < fw_receiver_get_deadline(receiver))
        return 0;
    receiver->is_in_piece = false;
    if (receiver->overflowed)
        return 0;
    size = take_from(receiver, receiver->piece_at, frame);
    return size > 0 ? size : take_from(receiver, 0, frame);
}
