/* What a port supplies to the firmware. No function here may block. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FW_ADC_RATE_HZ 12800
/* A sample at the nominal value gives this code, so the ADC clips at 2.5 times nominal. */
#define FW_ADC_CODES_PER_NOMINAL 13107
#define FW_DAC_FULL_SCALE_CODE 65535
#define FW_EEPROM_PAGE_SIZE 16
#define FW_EEPROM_PAGE_WRITE_US 5000

typedef enum {
    FW_EEPROM_UNIT,
    FW_EEPROM_MODULE,
} FwEeprom;

typedef struct {
    /* Both return false if the chip does not answer. */
    bool (*eeprom_read)(void *port, FwEeprom chip, size_t offset, uint8_t *data, size_t size);
    bool (*eeprom_write_page)(void *port, FwEeprom chip, size_t offset, const uint8_t *page);
    /* The format is the value of FW_REG_UART_FORMAT. */
    void (*uart_configure)(void *port, uint32_t baud, uint16_t format);
    void (*uart_send)(void *port, const uint8_t *data, size_t size);
    void (*outputs_set)(void *port, uint16_t dac_code, bool switch_on);
    /* Resets the processor once the UART has sent everything. */
    void (*restart)(void *port);
} FwHardware;
