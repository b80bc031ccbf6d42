/* The register file: what exists, who may write it, and the defaults. */
#pragma once

#include "firmware/core/unit.h"

void fw_registers_set_defaults(FwUnit *unit);

/* As the line sees them. Call fw_unit_apply() after the last write of a request. */
bool fw_registers_exists(const FwUnit *unit, uint16_t address);
uint16_t fw_registers_read(const FwUnit *unit, uint16_t address);
void fw_registers_write(FwUnit *unit, uint16_t address, uint16_t value);

/* Straight to RAM, by an FW_REG_ address, with the low word first. */
float fw_registers_get_float(const FwUnit *unit, uint16_t address);
void fw_registers_set_float(FwUnit *unit, uint16_t address, float value);
uint32_t fw_registers_get_u32(const FwUnit *unit, uint16_t address);
void fw_registers_set_u32(FwUnit *unit, uint16_t address, uint32_t value);
