/* The board's UARTs, received by interrupt. They have no format but 8N1. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef enum {
    FW_UART_LINE,
    FW_UART_PROBE,
    FW_UART_COUNT,
} FwUart;

void fw_uart_open(FwUart uart, uint32_t baud);

/* Waits while the UART is full, which an emulated one never is for long. */
void fw_uart_write(FwUart uart, const void *data, size_t size);

/* Sleeps until that many bytes have come. */
void fw_uart_read(FwUart uart, void *data, size_t size);

void fw_on_uart_byte(void);
