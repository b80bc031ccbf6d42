#include "firmware/core/rtu.h"

#include "firmware/core/crc.h"
#include "firmware/core/registers.h"

/* Address, function, first register and count. */
#define HEADER_SIZE 6
#define MOST_REGISTERS_READ 16

static uint16_t get_word(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

bool fw_rtu_parse(const FwUnit *unit, const uint8_t *frame, size_t size, FwRequest *request)
{
    size_t value_bytes;

    if (size < HEADER_SIZE + FW_CRC_SIZE || size > FW_FRAME_MAX || !fw_crc_check(frame, size))
        return false;
    if (frame[0] != unit->address && frame[0] != FW_RTU_BROADCAST)
        return false;

    *request =
        (FwRequest){frame[1], get_word(frame + 2), get_word(frame + 4), frame + HEADER_SIZE + 1};
    if (request->count == 0)
        return false;
    if (request->function == FW_RTU_READ)
        return size == HEADER_SIZE + FW_CRC_SIZE && request->count <= MOST_REGISTERS_READ;

    value_bytes = 2 * (size_t)request->count;
    return request->function == FW_RTU_WRITE && frame[HEADER_SIZE] == value_bytes &&
           size == HEADER_SIZE + 1 + value_bytes + FW_CRC_SIZE;
}

uint16_t fw_rtu_get_value(const FwRequest *request, size_t index)
{
    return get_word(request->values + 2 * index);
}

static size_t execute_read(const FwUnit *unit, const FwRequest *request, uint8_t *reply)
{
    size_t size = 2;

    reply[size++] = 2 * request->count;
    for (uint16_t i = 0; i < request->count; i++) {
        uint16_t value = fw_registers_read(unit, (uint16_t)(request->first + i));

        reply[size++] = value >> 8;
        reply[size++] = value & 0xFF;
    }
    return size;
}

static size_t execute_write(FwUnit *unit, const FwRequest *request)
{
    for (uint16_t i = 0; i < request->count; i++)
        fw_registers_write(unit, (uint16_t)(request->first + i), fw_rtu_get_value(request, i));
    fw_unit_apply(unit);
    return HEADER_SIZE;
}

size_t fw_rtu_execute(FwUnit *unit, const uint8_t *frame, size_t size, uint8_t reply[FW_FRAME_MAX])
{
    FwRequest request;
    size_t reply_size;

    if (!fw_rtu_parse(unit, frame, size, &request))
        return 0;
    for (size_t i = 0; i < HEADER_SIZE; i++)
        reply[i] = frame[i];
    reply_size = request.function == FW_RTU_READ ? execute_read(unit, &request, reply)
                                                 : execute_write(unit, &request);
    return frame[0] == FW_RTU_BROADCAST ? 0 : fw_crc_append(reply, reply_size);
}
