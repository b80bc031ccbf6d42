#include "firmware/ports/host/board.h"

#include <math.h>
#include <string.h>

#include "firmware/core/commands.h"
#include "firmware/core/registers.h"

static uint8_t *chip_memory(FwHostBoard *board, FwEeprom chip)
{
    return chip == FW_EEPROM_UNIT ? board->eeprom : board->module_eeprom;
}

static bool eeprom_read(void *port, FwEeprom chip, size_t offset, uint8_t *data, size_t size)
{
    const uint8_t *memory = chip_memory(port, chip);

    if (memory == NULL)
        return false;
    memcpy(data, memory + offset, size);
    return true;
}

static bool eeprom_write_page(void *port, FwEeprom chip, size_t offset, const uint8_t *page)
{
    FwHostBoard *board = port;
    uint8_t *memory = chip_memory(board, chip);

    board->last_page = NULL;
    if (memory != NULL && !board->drop_eeprom_writes)
        board->last_page = memcpy(memory + offset, page, FW_EEPROM_PAGE_SIZE);
    return memory != NULL;
}

static void uart_configure(void *port, uint32_t baud, uint16_t format)
{
    FwHostBoard *board = port;

    board->baud = baud;
    board->uart_format = format;
}

static void uart_send(void *port, const uint8_t *data, size_t size)
{
    FwHostBoard *board = port;

    memcpy(board->sent, data, size);
    board->sent_size = size;
}

static void outputs_set(void *port, uint16_t dac_code, bool switch_on)
{
    FwHostBoard *board = port;

    board->dac_code = dac_code;
    board->switch_on = switch_on;
}

static void restart(void *port)
{
    FwHostBoard *board = port;

    board->restart_due = true;
}

static const FwHardware hardware = {
    eeprom_read, eeprom_write_page, uart_configure, uart_send, outputs_set, restart,
};

void fw_host_board_init(FwHostBoard *board)
{
    *board = (FwHostBoard){.layout = FW_LAYOUT_STANDARD};
    memset(board->eeprom, 0xFF, sizeof board->eeprom);
    fw_host_board_reset(board, FW_START_NORMAL);
}

void fw_host_board_reset(FwHostBoard *board, FwStartCause cause)
{
    if (board->unit.save.active && board->last_page != NULL) {
        for (size_t i = 0; i < FW_EEPROM_PAGE_SIZE; i++)
            board->last_page[i] ^= 0x5A;
    }
    board->last_page = NULL;
    board->restart_due = false;
    fw_unit_start(&board->unit, &hardware, board, board->layout, cause);
}

void fw_host_board_copy(FwHostBoard *copy, const FwHostBoard *board)
{
    *copy = *board;
    copy->last_page = NULL;
    copy->phase = 0;
    copy->drop_eeprom_writes = true;
    fw_host_board_reset(copy, FW_START_NORMAL);
}

static int16_t quantise(double value)
{
    if (value >= INT16_MAX)
        return INT16_MAX;
    if (value <= INT16_MIN)
        return INT16_MIN;
    /* The cast cuts towards zero, which is rounding down once the value is positive. */
    return (int16_t)((int)(value - INT16_MIN + 0.5) + INT16_MIN);
}

/* sin(a + s) = 2 cos(s) sin(a) - sin(a - s) costs one multiplication for each sample. */
static void feed_block(FwHostBoard *board, double peak, double step, size_t samples)
{
    int16_t codes[FW_METER_BLOCK];
    double factor = 2 * cos(step);
    double previous = peak * sin(board->phase - step), value = peak * sin(board->phase);

    for (size_t i = 0; i < samples; i++) {
        double next = factor * value - previous;

        codes[i] = quantise(value);
        previous = value;
        value = next;
    }
    board->phase = fmod(board->phase + step * (double)samples, 2 * M_PI);
    fw_unit_add_samples(&board->unit, codes, samples);
}

void fw_host_board_feed_sine(FwHostBoard *board, double level, double frequency, size_t samples)
{
    double peak = level * M_SQRT2 * FW_ADC_CODES_PER_NOMINAL;
    double step = 2 * M_PI * frequency / FW_ADC_RATE_HZ;

    while (samples > 0) {
        size_t block = samples < FW_METER_BLOCK ? samples : FW_METER_BLOCK;

        feed_block(board, peak, step, block);
        samples -= block;
    }
}

size_t fw_host_board_exchange(FwHostBoard *board, const uint8_t *frame, size_t size, uint64_t now)
{
    board->sent_size = 0;
    fw_unit_receive(&board->unit, frame, size, now - FW_FRAME_SILENCE_US);
    fw_unit_poll(&board->unit, now);
    return board->sent_size;
}

void fw_host_board_poke(FwHostBoard *board, uint16_t address, uint16_t value)
{
    bool was_unlocked = board->unit.unlocked;
    bool is_command = address == FW_REG_COMMAND;

    board->unit.unlocked |= !is_command;
    fw_registers_write(&board->unit, address, value);
    if (!is_command)
        board->unit.unlocked = was_unlocked;
    fw_unit_apply(&board->unit);
}

static void finish_save(FwUnit *unit)
{
    while (unit->save.active)
        fw_commands_poll(unit, unit->save.next_page_at);
}

bool fw_host_board_save(FwHostBoard *board, FwTable table)
{
    finish_save(&board->unit);
    board->drop_eeprom_writes = false;
    fw_commands_start(&board->unit, fw_commands_for_table(table));
    finish_save(&board->unit);
    return board->unit.ram[FW_REG_COMMAND] == FW_COMMAND_DONE;
}
