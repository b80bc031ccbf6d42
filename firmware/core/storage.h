/* The three tables in EEPROM. Each is its registers, low byte first, then padding and a CRC. */
#pragma once

#include "firmware/core/unit.h"

#define FW_UNIT_EEPROM_SIZE ((size_t)FW_TABLE_COUNT * FW_TABLE_SIZE)

/* Copies a table into RAM. If it is blank, corrupt or out of reach, leaves RAM and returns false.
 */
bool fw_storage_load(FwUnit *unit, FwTable table);

void fw_storage_pack(const FwUnit *unit, FwTable table, uint8_t image[FW_TABLE_SIZE]);

/* Starts writing the page that begins `offset` bytes into the image. */
bool fw_storage_write_page(FwUnit *unit, FwTable table, size_t offset, const uint8_t *image);

bool fw_storage_holds(FwTable table, uint16_t address);
