#include "firmware/core/storage.h"

#include "firmware/core/crc.h"

typedef struct {
    FwEeprom chip;
    size_t offset;
} Place;

static const struct {
    uint16_t first, end;
} tables[FW_TABLE_COUNT] = {
    [FW_TABLE_NAMEPLATE] = {FW_REG_HARDWARE_TYPE, FW_REG_NOMINAL},
    [FW_TABLE_PARAMETERS] = {FW_REG_LINE, FW_REG_END},
    [FW_TABLE_MODULE] = {FW_REG_MODULE_TYPE, FW_REG_MODULE_VALUE + 2},
};

_Static_assert(2 * (FW_REG_END - FW_REG_LINE) + FW_CRC_SIZE <= FW_TABLE_SIZE,
               "the largest table has to fit its place");
_Static_assert(FW_TABLE_SIZE % FW_EEPROM_PAGE_SIZE == 0, "tables are written in whole pages");

static Place place_of(const FwUnit *unit, FwTable table)
{
    if (table == FW_TABLE_MODULE && fw_unit_input_code(unit) == FW_INPUT_MODULE)
        return (Place){FW_EEPROM_MODULE, 0};
    return (Place){FW_EEPROM_UNIT, (size_t)table * FW_TABLE_SIZE};
}

bool fw_storage_load(FwUnit *unit, FwTable table)
{
    Place place = place_of(unit, table);
    uint8_t image[FW_TABLE_SIZE];
    const uint8_t *next = image;

    if (!unit->hardware->eeprom_read(unit->port, place.chip, place.offset, image, sizeof image)) {
        if (place.chip == FW_EEPROM_UNIT)
            unit->latched_errors |= FW_ERROR_EEPROM;
        return false;
    }
    if (!fw_crc_check(image, sizeof image))
        return false;
    for (uint16_t address = tables[table].first; address < tables[table].end; address++) {
        unit->ram[address] = (uint16_t)(next[0] | next[1] << 8);
        next += 2;
    }
    return true;
}

void fw_storage_pack(const FwUnit *unit, FwTable table, uint8_t image[FW_TABLE_SIZE])
{
    size_t size = 0;

    for (uint16_t address = tables[table].first; address < tables[table].end; address++) {
        image[size++] = unit->ram[address] & 0xFF;
        image[size++] = unit->ram[address] >> 8;
    }
    while (size < FW_TABLE_SIZE - FW_CRC_SIZE)
        image[size++] = 0;
    fw_crc_append(image, size);
}

bool fw_storage_write_page(FwUnit *unit, FwTable table, size_t offset, const uint8_t *image)
{
    Place place = place_of(unit, table);

    return unit->hardware->eeprom_write_page(unit->port, place.chip, place.offset + offset,
                                             image + offset);
}

bool fw_storage_holds(FwTable table, uint16_t address)
{
    return address >= tables[table].first && address < tables[table].end;
}
