/*
 * What the image and the virtual bench say on the second UART. A message is a byte for its kind and
 * then the struct named here, low byte first. No struct has padding.
 */
#pragma once

#include "firmware/core/hardware.h"

#define FW_CODES_PER_TICK 16
#define FW_CYCLE_NS 40

typedef enum {
    /* From the image. */
    FW_MESSAGE_BOOTED = 'B',     /* nothing */
    FW_MESSAGE_READ = 'E',       /* FwEepromMessage; the bench answers with the bytes */
    FW_MESSAGE_WRITE = 'W',      /* FwEepromMessage, then the bytes */
    FW_MESSAGE_CONFIGURED = 'C', /* FwLineMessage */
    FW_MESSAGE_REGISTER = 'R',   /* FwRegisterMessage, for each word of RAM that has changed */
    FW_MESSAGE_STOPPED = 'S',    /* FwStoppedMessage; it ends the answer to START and to RUN */

    /* From the bench. */
    FW_MESSAGE_START = 's',    /* a byte of FW_PIN_ bits */
    FW_MESSAGE_WAVEFORM = 'w', /* FwWaveform */
    FW_MESSAGE_RUN = 'r',      /* FwRunMessage */
    FW_MESSAGE_RESET = 'x',    /* nothing */
    FW_MESSAGE_HANG = 'h',     /* nothing; only the watchdog ends it */
} FwMessageKind;

enum {
    FW_PIN_J2 = 1 << 0,
    FW_PIN_MODULE = 1 << 1,
};

typedef struct {
    uint16_t offset;
    uint8_t chip;
    uint8_t size;
} FwEepromMessage;

typedef struct {
    uint32_t baud;
    uint32_t format;
} FwLineMessage;

typedef struct {
    uint16_t address;
    uint16_t value;
} FwRegisterMessage;

typedef struct {
    float level;
    uint16_t ticks;
    uint16_t line_bytes; /* which are on their way to the first UART, and come before the ticks */
    uint16_t pins;
    uint16_t is_stalled; /* the main loop gets to work only after the last tick */
} FwRunMessage;

typedef struct {
    uint32_t busy_cycles; /* that the core took in this run */
    uint16_t stack_bytes;
    uint16_t dac_code;
    uint8_t line_bytes; /* which have left on the first UART */
    uint8_t address;
    uint8_t switch_on;
    uint8_t unlocked;
    uint8_t is_saving;
    uint8_t saved_table;
    uint16_t is_restarting; /* BOOTED follows */
} FwStoppedMessage;
