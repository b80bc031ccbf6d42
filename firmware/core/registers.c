#include "firmware/core/registers.h"

#include "firmware/core/commands.h"

#define ABSENT_VALUE 0xFFFF
#define VERSION_1_0 0x0100

typedef enum {
    ACCESS_ABSENT,
    ACCESS_MEASURED,
    ACCESS_PROTECTED,
    ACCESS_OPEN,
} Access;

typedef union {
    float value;
    uint32_t bits;
} FloatBits;

static const struct {
    uint16_t first, last;
    Access access;
} blocks[] = {
    {FW_REG_HARDWARE_TYPE, FW_REG_NOMINAL - 1, ACCESS_PROTECTED},
    {FW_REG_NOMINAL, FW_REG_FUNDAMENTAL + 1, ACCESS_MEASURED},
    {FW_REG_STATUS, FW_REG_ERRORS + 1, ACCESS_MEASURED},
    {FW_REG_ANALOG_OUTPUT, FW_REG_SWITCH, ACCESS_OPEN},
    {FW_REG_RESTART, FW_REG_RESTART, ACCESS_OPEN},
    {FW_REG_MODULE_TYPE, FW_REG_MODULE_VALUE + 1, ACCESS_PROTECTED},
    {FW_REG_COMMAND, FW_REG_COMMAND, ACCESS_OPEN},
    {FW_REG_LINE, FW_REG_ANALOG_SOURCE, ACCESS_OPEN},
    {FW_REG_MULTIPLIER, FW_REG_UART_TIMEOUT - 1, ACCESS_PROTECTED},
    {FW_REG_UART_TIMEOUT, FW_REG_UART_FORMAT, ACCESS_OPEN},
};

/* Whatever is not listed here or in fw_registers_set_defaults() starts at zero. */
static const struct {
    uint16_t address;
    float value;
} float_defaults[] = {
    {FW_REG_MODULE_VALUE, 1},           {FW_REG_RATIO, 1},
    {FW_REG_LIMIT_THRESHOLD, 100},      {FW_REG_LIMIT_HYSTERESIS, 1},
    {FW_REG_CUSTOM_INPUT + 2, 100},     {FW_REG_CUSTOM_OUTPUT + 2, 10},
    {FW_REG_CUSTOM_SATURATION + 2, 12}, {FW_REG_MULTIPLIER, 1},
    {FW_REG_MULTIPLIER_5A, 1},          {FW_REG_OUTPUT_GAIN, 1},
};

void fw_registers_set_defaults(FwUnit *unit)
{
    unit->ram[FW_REG_HARDWARE_VERSION] = VERSION_1_0;
    unit->ram[FW_REG_SOFTWARE_VERSION] = VERSION_1_0;
    unit->ram[FW_REG_LINE] = FW_DEFAULT_LINE;
    unit->ram[FW_REG_UART_TIMEOUT] = FW_DEFAULT_UART_TIMEOUT_MS;
    for (size_t i = 0; i < sizeof float_defaults / sizeof float_defaults[0]; i++)
        fw_registers_set_float(unit, float_defaults[i].address, float_defaults[i].value);
    for (uint16_t word = 0; word < FW_CONSTANT_WORDS; word += 2)
        fw_registers_set_float(unit, FW_REG_SPARE + word, 1);
}

static bool is_among_constants(uint16_t address, uint16_t first)
{
    return address >= first && address < first + FW_CONSTANT_WORDS;
}

/* From an address on the line to one in RAM, which differ only in the factory block. */
static uint16_t locate(const FwUnit *unit, uint16_t address)
{
    if (address < FW_REG_MULTIPLIER || address >= FW_REG_UART_TIMEOUT)
        return address;
    if (is_among_constants(address, unit->layout.constants_at))
        return FW_REG_MULTIPLIER + address - unit->layout.constants_at;
    if (is_among_constants(address, unit->layout.spare_at))
        return FW_REG_SPARE + address - unit->layout.spare_at;
    return FW_REG_END;
}

static Access access_to(uint16_t location)
{
    for (size_t i = 0; i < sizeof blocks / sizeof blocks[0]; i++) {
        if (location >= blocks[i].first && location <= blocks[i].last)
            return blocks[i].access;
    }
    return ACCESS_ABSENT;
}

bool fw_registers_exists(const FwUnit *unit, uint16_t address)
{
    return access_to(locate(unit, address)) != ACCESS_ABSENT;
}

uint16_t fw_registers_read(const FwUnit *unit, uint16_t address)
{
    return fw_registers_exists(unit, address) ? unit->ram[locate(unit, address)] : ABSENT_VALUE;
}

/* A write to an output that follows its source is undone by fw_unit_apply(). */
void fw_registers_write(FwUnit *unit, uint16_t address, uint16_t value)
{
    uint16_t location = locate(unit, address);
    Access access = access_to(location);

    if (access != ACCESS_OPEN && !(access == ACCESS_PROTECTED && unit->unlocked))
        return;
    if (location == FW_REG_COMMAND)
        fw_commands_start(unit, value);
    else if (location == FW_REG_RESTART)
        unit->restart_requested |= value == 1;
    else if (location == FW_REG_SWITCH)
        unit->ram[location] = value != 0;
    else
        unit->ram[location] = value;
}

uint32_t fw_registers_get_u32(const FwUnit *unit, uint16_t address)
{
    return unit->ram[address] | (uint32_t)unit->ram[address + 1] << 16;
}

void fw_registers_set_u32(FwUnit *unit, uint16_t address, uint32_t value)
{
    unit->ram[address] = value & 0xFFFF;
    unit->ram[address + 1] = value >> 16;
}

float fw_registers_get_float(const FwUnit *unit, uint16_t address)
{
    return (FloatBits){.bits = fw_registers_get_u32(unit, address)}.value;
}

void fw_registers_set_float(FwUnit *unit, uint16_t address, float value)
{
    fw_registers_set_u32(unit, address, (FloatBits){.value = value}.bits);
}
