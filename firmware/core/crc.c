#include "firmware/core/crc.h"

/* What the CRC-32 of any data comes to, once its own CRC has been appended. */
#define CRC32_RESIDUE 0x2144DF1C

static uint32_t divide(uint32_t crc, uint32_t polynomial, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc & 1) ? (crc >> 1) ^ polynomial : crc >> 1;
    }
    return crc;
}

static uint16_t crc_compute(const uint8_t *data, size_t size)
{
    return (uint16_t)divide(0xFFFF, 0xA001, data, size);
}

static uint32_t crc32_compute(const uint8_t *data, size_t size)
{
    return ~divide(0xFFFFFFFF, 0xEDB88320, data, size);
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

size_t fw_crc32_append(uint8_t *data, size_t size)
{
    uint32_t crc = crc32_compute(data, size);

    for (size_t i = 0; i < FW_CRC32_SIZE; i++)
        data[size + i] = crc >> 8 * i & 0xFF;
    return size + FW_CRC32_SIZE;
}

bool fw_crc32_check(const uint8_t *data, size_t size)
{
    return size >= FW_CRC32_SIZE && crc32_compute(data, size) == CRC32_RESIDUE;
}
