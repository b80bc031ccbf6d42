/*
 * The three tables in EEPROM. Each has two banks, of which one holds its registers, low byte first,
 * then padding and a CRC-32. A save fills the other bank and only then erases the old one's CRC.
 */
#pragma once

#include "firmware/core/unit.h"

#define FW_TABLE_SIZE ((size_t)2 * FW_BANK_SIZE)
#define FW_UNIT_EEPROM_SIZE (FW_TABLE_COUNT * FW_TABLE_SIZE)
#define FW_MODULE_EEPROM_SIZE FW_TABLE_SIZE
#define FW_SAVE_STEPS (FW_BANK_SIZE / FW_EEPROM_PAGE_SIZE + 1)

typedef struct {
    FwEeprom chip;
    size_t offset;
} FwPlace;

FwPlace fw_storage_locate(const FwUnit *unit, FwTable table, unsigned bank);

/* Copies a table into RAM. Leaves RAM and returns false if it is blank, corrupt or out of reach. */
bool fw_storage_load(FwUnit *unit, FwTable table);

void fw_storage_pack(const FwUnit *unit, FwTable table, uint8_t image[FW_BANK_SIZE]);

/* Starts writing the page that belongs to that step of a save. */
bool fw_storage_write_step(FwUnit *unit, FwTable table, size_t step, const uint8_t *image);

/* Whether a module's chip answers. */
bool fw_storage_finds_module(FwUnit *unit);

bool fw_storage_holds(FwTable table, uint16_t address);
