/* The Modbus CRC-16, which guards frames and EEPROM tables alike. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FW_CRC_SIZE 2

/* Writes the CRC after `size` bytes of data, low byte first, and returns the new size. */
size_t fw_crc_append(uint8_t *data, size_t size);

/* Whether the last two of `size` bytes are the CRC of those before them. */
bool fw_crc_check(const uint8_t *data, size_t size);
