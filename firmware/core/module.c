#include "firmware/core/module.h"

#include "firmware/core/registers.h"
#include "firmware/core/storage.h"

static bool has_socket(const FwUnit *unit)
{
    return fw_unit_input_code(unit) == FW_INPUT_MODULE;
}

void fw_module_load(FwUnit *unit)
{
    unit->is_module_plugged = has_socket(unit) && fw_storage_finds_module(unit);
    unit->ram[FW_REG_MODULE_TYPE] = 0;
    fw_registers_set_float(unit, FW_REG_MODULE_VALUE, 1);
    if (fw_storage_load(unit, FW_TABLE_MODULE))
        unit->latched_errors &= ~(uint32_t)FW_ERROR_MODULE_EEPROM;
    else
        unit->latched_errors |= FW_ERROR_MODULE_EEPROM;
}

/* A chip that is writing a page does not answer either. */
void fw_module_watch(FwUnit *unit)
{
    if (!has_socket(unit) || unit->save.active ||
        fw_storage_finds_module(unit) == unit->is_module_plugged)
        return;
    fw_module_load(unit);
    fw_unit_apply(unit);
}
