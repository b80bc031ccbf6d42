/* The command register: write protection and saves. */
#pragma once

#include "firmware/core/unit.h"

/* A command that arrives during a save is dropped. */
void fw_commands_start(FwUnit *unit, uint16_t command);

/* Moves a save on by one page when the EEPROM is ready for it. */
void fw_commands_poll(FwUnit *unit, uint64_t now);

/* The command that saves a table. */
uint16_t fw_commands_for_table(FwTable table);
