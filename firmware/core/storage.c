#include "firmware/core/storage.h"

#include "firmware/core/crc.h"

#define LAST_PAGE (FW_BANK_SIZE - FW_EEPROM_PAGE_SIZE)

static const struct {
    uint16_t first, end;
} tables[FW_TABLE_COUNT] = {
    [FW_TABLE_NAMEPLATE] = {FW_REG_HARDWARE_TYPE, FW_REG_NOMINAL},
    [FW_TABLE_PARAMETERS] = {FW_REG_LINE, FW_REG_END},
    [FW_TABLE_MODULE] = {FW_REG_MODULE_TYPE, FW_REG_MODULE_VALUE + 2},
};

_Static_assert(2 * (FW_REG_END - FW_REG_LINE) + FW_CRC32_SIZE <= FW_BANK_SIZE,
               "the largest table has to fit a bank");
_Static_assert(FW_BANK_SIZE % FW_EEPROM_PAGE_SIZE == 0, "banks are written in whole pages");

FwPlace fw_storage_locate(const FwUnit *unit, FwTable table, unsigned bank)
{
    size_t offset = (size_t)bank * FW_BANK_SIZE;

    if (table == FW_TABLE_MODULE && fw_unit_input_code(unit) == FW_INPUT_MODULE)
        return (FwPlace){FW_EEPROM_MODULE, offset};
    return (FwPlace){FW_EEPROM_UNIT, table * FW_TABLE_SIZE + offset};
}

/* A module that does not answer may just be unplugged, which is for the caller to judge. */
static bool succeeded(FwUnit *unit, FwEeprom chip, FwBusResult result)
{
    if (result == FW_BUS_STUCK)
        unit->latched_errors |= FW_ERROR_I2C;
    if (result != FW_BUS_DONE && chip == FW_EEPROM_UNIT)
        unit->latched_errors |= FW_ERROR_EEPROM;
    return result == FW_BUS_DONE;
}

static bool read_at(FwUnit *unit, FwPlace place, uint8_t *data, size_t size)
{
    return succeeded(unit, place.chip,
                     unit->hardware->eeprom_read(unit->port, place.chip, place.offset, data, size));
}

static bool write_at(FwUnit *unit, FwPlace bank, size_t offset, const uint8_t *page)
{
    return succeeded(
        unit, bank.chip,
        unit->hardware->eeprom_write_page(unit->port, bank.chip, bank.offset + offset, page));
}

static void unpack(FwUnit *unit, FwTable table, const uint8_t *image)
{
    for (uint16_t address = tables[table].first; address < tables[table].end; address++) {
        unit->ram[address] = (uint16_t)(image[0] | image[1] << 8);
        image += 2;
    }
}

/* Both banks are good only if power failed just before the end of a save. Either will do then. */
bool fw_storage_load(FwUnit *unit, FwTable table)
{
    uint8_t image[FW_BANK_SIZE];

    unit->spare_bank[table] = 0;
    for (unsigned bank = 0; bank < 2; bank++) {
        if (read_at(unit, fw_storage_locate(unit, table, bank), image, sizeof image) &&
            fw_crc32_check(image, sizeof image)) {
            unpack(unit, table, image);
            unit->spare_bank[table] = !bank;
            return true;
        }
    }
    return false;
}

void fw_storage_pack(const FwUnit *unit, FwTable table, uint8_t image[FW_BANK_SIZE])
{
    size_t size = 0;

    for (uint16_t address = tables[table].first; address < tables[table].end; address++) {
        image[size++] = unit->ram[address] & 0xFF;
        image[size++] = unit->ram[address] >> 8;
    }
    while (size < FW_BANK_SIZE - FW_CRC32_SIZE)
        image[size++] = 0;
    fw_crc32_append(image, size);
}

/*
 * The old bank is erased so that later damage to the new one shows as an error, and does not bring
 * back an old calibration. The page erased is the one written last, so no save can revive a bank.
 */
bool fw_storage_write_step(FwUnit *unit, FwTable table, size_t step, const uint8_t *image)
{
    static const uint8_t erased[FW_EEPROM_PAGE_SIZE] = {0};
    unsigned spare = unit->spare_bank[table];
    size_t offset = step * FW_EEPROM_PAGE_SIZE;

    if (offset < FW_BANK_SIZE)
        return write_at(unit, fw_storage_locate(unit, table, spare), offset, image + offset);
    if (!write_at(unit, fw_storage_locate(unit, table, !spare), LAST_PAGE, erased))
        return false;
    unit->spare_bank[table] = !spare;
    return true;
}

bool fw_storage_finds_module(FwUnit *unit)
{
    uint8_t nothing;

    return read_at(unit, (FwPlace){FW_EEPROM_MODULE, 0}, &nothing, 0);
}

bool fw_storage_holds(FwTable table, uint16_t address)
{
    return address >= tables[table].first && address < tables[table].end;
}
