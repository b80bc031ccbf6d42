/* The Modbus CRC-16 for frames, and the CRC-32 of IEEE 802.3 for EEPROM tables. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FW_CRC_SIZE 2
#define FW_CRC32_SIZE 4

/* Writes the CRC after `size` bytes of data, low byte first, and returns the new size. */
size_t fw_crc_append(uint8_t *data, size_t size);

/* Whether the last two of `size` bytes are the CRC of those before them. */
bool fw_crc_check(const uint8_t *data, size_t size);

/* Likewise, with four bytes. */
size_t fw_crc32_append(uint8_t *data, size_t size);
bool fw_crc32_check(const uint8_t *data, size_t size);
