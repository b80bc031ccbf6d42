#include "firmware/core/commands.h"

#include "firmware/core/storage.h"

uint16_t fw_commands_for_table(FwTable table)
{
    static const uint16_t commands[FW_TABLE_COUNT] = {
        [FW_TABLE_NAMEPLATE] = FW_COMMAND_SAVE_NAMEPLATE,
        [FW_TABLE_PARAMETERS] = FW_COMMAND_SAVE_PARAMETERS,
        [FW_TABLE_MODULE] = FW_COMMAND_SAVE_MODULE,
    };

    return commands[table];
}

/* The image is taken now, so that a write during the save cannot spoil its CRC. */
static uint16_t start_save(FwUnit *unit, FwTable table)
{
    if (table == FW_TABLE_MODULE && !fw_unit_has_module_input(unit))
        return FW_COMMAND_REJECTED;
    unit->save = (FwSave){.active = true, .table = table};
    fw_storage_pack(unit, table, unit->save.image);
    return fw_commands_for_table(table);
}

static uint16_t execute(FwUnit *unit, uint16_t command)
{
    if (command == FW_COMMAND_UNLOCK || command == FW_COMMAND_LOCK) {
        unit->unlocked = command == FW_COMMAND_UNLOCK;
        return FW_COMMAND_DONE;
    }
    for (FwTable table = 0; table < FW_TABLE_COUNT; table++) {
        if (command == fw_commands_for_table(table))
            return start_save(unit, table);
    }
    return FW_COMMAND_REJECTED;
}

void fw_commands_start(FwUnit *unit, uint16_t command)
{
    if (!unit->save.active)
        unit->ram[FW_REG_COMMAND] = execute(unit, command);
}

static void end_save(FwUnit *unit, uint16_t result)
{
    unit->save.active = false;
    unit->ram[FW_REG_COMMAND] = result;
}

void fw_commands_poll(FwUnit *unit, uint64_t now)
{
    FwSave *save = &unit->save;

    if (!save->active || now < save->next_page_at)
        return;
    if (save->step == FW_SAVE_STEPS) {
        end_save(unit, FW_COMMAND_DONE);
    } else if (fw_storage_write_step(unit, save->table, save->step, save->image)) {
        save->step++;
        save->next_page_at = now + FW_EEPROM_PAGE_WRITE_US;
    } else {
        if (save->table == FW_TABLE_MODULE)
            unit->latched_errors |= FW_ERROR_MODULE_EEPROM;
        end_save(unit, FW_COMMAND_REJECTED);
        fw_unit_apply(unit);
    }
}
