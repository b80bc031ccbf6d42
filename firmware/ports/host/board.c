#include "firmware/ports/host/board.h"

#include <math.h>
#include <string.h>

#include "firmware/core/commands.h"
#include "firmware/core/registers.h"

static uint8_t *chip_memory(FwHostBoard *board, FwEeprom chip)
{
    return chip == FW_EEPROM_UNIT ? board->eeprom : board->module_eeprom;
}

static bool has_chip(const FwHostBoard *board, FwEeprom chip)
{
    return chip == FW_EEPROM_UNIT || board->module_eeprom != NULL;
}

static FwBusResult select_chip(FwHostBoard *board, FwEeprom chip)
{
    if (board->bus_is_stuck)
        return FW_BUS_STUCK;
    return has_chip(board, chip) ? FW_BUS_DONE : FW_BUS_NO_ANSWER;
}

static FwBusResult eeprom_read(void *port, FwEeprom chip, size_t offset, uint8_t *data, size_t size)
{
    FwBusResult result = select_chip(port, chip);

    if (result == FW_BUS_DONE)
        memcpy(data, chip_memory(port, chip) + offset, size);
    return result;
}

static FwBusResult eeprom_write_page(void *port, FwEeprom chip, size_t offset, const uint8_t *page)
{
    FwHostBoard *board = port;
    FwBusResult result = select_chip(board, chip);

    board->last_page = NULL;
    if (result == FW_BUS_DONE && !board->drop_eeprom_writes)
        board->last_page = memcpy(chip_memory(board, chip) + offset, page, FW_EEPROM_PAGE_SIZE);
    return result;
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

static bool outputs_set(void *port, uint16_t dac_code, bool switch_on)
{
    FwHostBoard *board = port;

    board->dac_code = dac_code;
    board->switch_on = switch_on;
    return !board->dac_is_faulty;
}

static bool j2_is_shorted(void *port)
{
    const FwHostBoard *board = port;

    return board->j2_is_shorted;
}

static void restart(void *port)
{
    FwHostBoard *board = port;

    board->restart_due = true;
}

static const FwHardware hardware = {
    eeprom_read, eeprom_write_page, uart_configure, uart_send, outputs_set, j2_is_shorted, restart,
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
    board->adc = (FwAdcQueue){0};
    fw_unit_start(&board->unit, &hardware, board, board->layout, cause);
}

void fw_host_board_copy(FwHostBoard *copy, const FwHostBoard *board)
{
    *copy = *board;
    copy->last_page = NULL;
    copy->synth = (FwSynth){0};
    copy->drop_eeprom_writes = true;
    fw_host_board_reset(copy, FW_START_NORMAL);
}

FwWaveform fw_host_make_sine(double frequency)
{
    return (FwWaveform){.phase_step = (uint32_t)llround(frequency / FW_ADC_RATE_HZ * 0x1p32),
                        .tone_count = 1,
                        .tones = {{.order = 1, .peak = (float)M_SQRT2}}};
}

void fw_host_board_feed(FwHostBoard *board, size_t count, bool is_stalled)
{
    while (count > 0) {
        int32_t codes[FW_METER_BLOCK];
        size_t piece = count < FW_METER_BLOCK ? count : FW_METER_BLOCK;

        fw_synth_make_codes(&board->synth, codes, piece);
        fw_adc_queue_push(&board->adc, codes, piece);
        count -= piece;
        if (!is_stalled || count == 0)
            fw_unit_take_samples(&board->unit, &board->adc);
    }
}

void fw_host_board_feed_sine(FwHostBoard *board, double level, double frequency, size_t count)
{
    board->synth.waveform = fw_host_make_sine(frequency);
    board->synth.level = (float)level;
    fw_host_board_feed(board, count, false);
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

void fw_host_board_spoil(FwHostBoard *board, FwTable table)
{
    for (unsigned bank = 0; bank < 2; bank++) {
        FwPlace place = fw_storage_locate(&board->unit, table, bank);
        size_t last_page = place.offset + FW_BANK_SIZE - FW_EEPROM_PAGE_SIZE;

        if (has_chip(board, place.chip))
            memset(chip_memory(board, place.chip) + last_page, 0x55, FW_EEPROM_PAGE_SIZE);
    }
}
