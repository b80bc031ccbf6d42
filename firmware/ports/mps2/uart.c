#include "firmware/ports/mps2/uart.h"

#include "firmware/ports/mps2/chip.h"

/* More than the longest Modbus frame, and a power of two so that the counters may wrap. */
#define RING_SIZE 512

static const struct {
    ChipUart *registers;
    unsigned irq;
} ports[FW_UART_COUNT] = {{CHIP_UART0, CHIP_IRQ_UART0_RX}, {CHIP_UART1, CHIP_IRQ_UART1_RX}};

static volatile struct {
    uint8_t bytes[RING_SIZE];
    uint32_t received, taken;
} rings[FW_UART_COUNT];

void fw_uart_open(FwUart uart, uint32_t baud)
{
    ChipUart *registers = ports[uart].registers;

    registers->divider = (CHIP_CLOCK_HZ + baud / 2) / baud;
    registers->control = CHIP_UART_ENABLE_TX | CHIP_UART_ENABLE_RX | CHIP_UART_ENABLE_RX_INTERRUPT;
    /* QEMU looks for input only after a read. */
    (void)registers->data;
    CHIP_IRQ_ENABLE = 1U << ports[uart].irq;
}

void fw_uart_write(FwUart uart, const void *data, size_t size)
{
    ChipUart *registers = ports[uart].registers;

    for (size_t i = 0; i < size; i++) {
        while (registers->state & CHIP_UART_STATE_TX_FULL)
            continue;
        registers->data = ((const uint8_t *)data)[i];
    }
}

static uint8_t read_byte(FwUart uart)
{
    chip_mask_interrupts();
    while (rings[uart].received == rings[uart].taken) {
        chip_sleep();
        chip_unmask_interrupts();
        chip_mask_interrupts();
    }
    chip_unmask_interrupts();
    return rings[uart].bytes[rings[uart].taken++ % RING_SIZE];
}

void fw_uart_read(FwUart uart, void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)data)[i] = read_byte(uart);
}

void fw_on_uart_byte(void)
{
    for (FwUart uart = 0; uart < FW_UART_COUNT; uart++) {
        ChipUart *registers = ports[uart].registers;

        registers->interrupts = CHIP_UART_INTERRUPT_RX;
        if (registers->state & CHIP_UART_STATE_RX_FULL) {
            uint8_t byte = (uint8_t)registers->data;

            if (rings[uart].received - rings[uart].taken < RING_SIZE - 1)
                rings[uart].bytes[rings[uart].received++ % RING_SIZE] = byte;
        }
    }
}
