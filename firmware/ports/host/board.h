/* The firmware on a board made of memory, for the virtual bench and the tests. */
#pragma once

#include "firmware/core/storage.h"
#include "firmware/core/unit.h"
#include "firmware/ports/common/synth.h"

typedef struct {
    FwUnit unit;

    /* The owner sets these. */
    uint8_t eeprom[FW_UNIT_EEPROM_SIZE];
    uint8_t *module_eeprom; /* FW_MODULE_EEPROM_SIZE bytes, or NULL with no module plugged in */
    bool drop_eeprom_writes;
    bool j2_is_shorted;
    bool bus_is_stuck;
    bool dac_is_faulty;
    FwLayout layout;
    FwSynth synth;

    /* The firmware sets these. */
    uint32_t baud;
    uint16_t uart_format;
    uint8_t sent[FW_FRAME_MAX];
    size_t sent_size;
    uint16_t dac_code;
    bool switch_on;
    bool restart_due;

    uint8_t *last_page;
    FwAdcQueue adc;
} FwHostBoard;

/* Blanks the EEPROM and starts the firmware. */
void fw_host_board_init(FwHostBoard *board);

/* Starts the firmware afresh. A page that was being written is spoiled, as by a loss of power. */
void fw_host_board_reset(FwHostBoard *board, FwStartCause cause);

/* Starts a copy, which shares the module's EEPROM but writes to neither. */
void fw_host_board_copy(FwHostBoard *copy, const FwHostBoard *board);

/* A clean sine, whose RMS is the synthesiser's level. */
FwWaveform fw_host_make_sine(double frequency);

/* Feeds the ADC from `synth`. A stalled firmware gets to the codes only after the last of them. */
void fw_host_board_feed(FwHostBoard *board, size_t count, bool is_stalled);

/* Feeds it a sine whose RMS is `level` times nominal, going on from the last call's phase. */
void fw_host_board_feed_sine(FwHostBoard *board, double level, double frequency, size_t count);

/* Gives the firmware a frame that ended 5 ms before `now`, and returns the size of `sent`. */
size_t fw_host_board_exchange(FwHostBoard *board, const uint8_t *frame, size_t size, uint64_t now);

/* Writes a register whatever the write protection says. */
void fw_host_board_poke(FwHostBoard *board, uint16_t address, uint16_t value);

/* Saves a table in no time, and returns whether the firmware accepted it. */
bool fw_host_board_save(FwHostBoard *board, FwTable table);

/* Damages both banks of a table, so that the next start finds no good one. */
void fw_host_board_spoil(FwHostBoard *board, FwTable table);
