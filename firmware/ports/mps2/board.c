#include "firmware/ports/mps2/board.h"

#include "firmware/ports/mps2/probe.h"
#include "firmware/ports/mps2/tick.h"
#include "firmware/ports/mps2/uart.h"

static bool is_present(const FwMps2Board *board, FwEeprom chip)
{
    return chip == FW_EEPROM_UNIT || (board->pins & FW_PIN_MODULE) != 0;
}

static FwBusResult eeprom_read(void *port, FwEeprom chip, size_t offset, uint8_t *data, size_t size)
{
    FwEepromMessage message = {offset, chip, size};

    if (!is_present(port, chip))
        return FW_BUS_NO_ANSWER;
    if (size > 0) {
        fw_tick_hold();
        fw_probe_send(FW_MESSAGE_READ, &message, sizeof message);
        fw_uart_read(FW_UART_PROBE, data, size);
        fw_tick_release();
    }
    return FW_BUS_DONE;
}

static FwBusResult eeprom_write_page(void *port, FwEeprom chip, size_t offset, const uint8_t *page)
{
    FwEepromMessage message = {offset, chip, FW_EEPROM_PAGE_SIZE};

    if (!is_present(port, chip))
        return FW_BUS_NO_ANSWER;
    fw_probe_send(FW_MESSAGE_WRITE, &message, sizeof message);
    fw_uart_write(FW_UART_PROBE, page, FW_EEPROM_PAGE_SIZE);
    return FW_BUS_DONE;
}

static void uart_configure(void *port, uint32_t baud, uint16_t format)
{
    FwLineMessage message = {baud, format};

    fw_uart_open(FW_UART_LINE, baud);
    fw_probe_send(FW_MESSAGE_CONFIGURED, &message, sizeof message);
}

static void uart_send(void *port, const uint8_t *data, size_t size)
{
    FwMps2Board *board = port;

    fw_uart_write(FW_UART_LINE, data, size);
    board->bytes_sent += size;
}

static bool outputs_set(void *port, uint16_t dac_code, bool switch_on)
{
    FwMps2Board *board = port;

    board->dac_code = dac_code;
    board->switch_on = switch_on;
    return true;
}

static bool j2_is_shorted(void *port)
{
    const FwMps2Board *board = port;

    return (board->pins & FW_PIN_J2) != 0;
}

static void restart(void *port)
{
    FwMps2Board *board = port;

    board->restart_due = true;
}

const FwHardware fw_mps2_hardware = {
    eeprom_read, eeprom_write_page, uart_configure, uart_send, outputs_set, j2_is_shorted, restart,
};
