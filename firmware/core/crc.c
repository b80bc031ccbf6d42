#include "firmware/core/crc.h"

static uint16_t crc_compute(const uint8_t *data, size_t size)
{
    uint16_t crc = 0xFFFF;

    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc & 1) ? (crc >> 1) ^ 0xA001 : crc >> 1;
    }
    return crc;
}

size_t fw_crc_append(uint8_t *data, size_t size)
{
    uint16_t crc = crc_compute(data, size);

    data[size] = crc & 0xFF;
    data[size + 1] = crc >> 8;
    return size + FW_CRC_SIZE;
}

bool fw_crc_check(const uint8_t *data, size_t size)
{
    return size >= FW_CRC_SIZE && crc_compute(data, size) == 0;
}
