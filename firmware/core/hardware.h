/* What a port supplies to the firmware. Only an EEPROM read may make it wait. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FW_ADC_RATE_HZ 12800
/* 18 bits. With 16, rounding alone would show as 0.2 % of THD at the lowest specified level. */
#define FW_ADC_HIGHEST_CODE 131071
#define FW_ADC_LOWEST_CODE (-131072)
/* A sample at the nominal value gives this code, so the ADC clips at 2.5 times nominal. */
#define FW_ADC_CODES_PER_NOMINAL 52428
#define FW_DAC_FULL_SCALE_CODE 65535
#define FW_EEPROM_PAGE_SIZE 16
#define FW_EEPROM_PAGE_WRITE_US 5000

typedef enum {
    FW_EEPROM_UNIT,
    FW_EEPROM_MODULE,
} FwEeprom;

typedef enum {
    FW_BUS_DONE,
    FW_BUS_NO_ANSWER,
    FW_BUS_STUCK,
} FwBusResult;

typedef struct {
    /* A read of no bytes only asks whether the chip is there. */
    FwBusResult (*eeprom_read)(void *port, FwEeprom chip, size_t offset, uint8_t *data,
                               size_t size);
    FwBusResult (*eeprom_write_page)(void *port, FwEeprom chip, size_t offset, const uint8_t *page);
    /* The format is the value of FW_REG_UART_FORMAT. */
    void (*uart_configure)(void *port, uint32_t baud, uint16_t format);
    void (*uart_send)(void *port, const uint8_t *data, size_t size);
    /* Returns false if the DAC reports a fault. */
    bool (*outputs_set)(void *port, uint16_t dac_code, bool switch_on);
    bool (*j2_is_shorted)(void *port);
    /* Resets the processor once the UART has sent everything. */
    void (*restart)(void *port);
} FwHardware;
