/*
 * One transducer. A port owns an FwUnit and calls the functions below from one context, never from
 * an interrupt. Times are microseconds on any clock that does not go back.
 */
#pragma once

#include "firmware/core/adc-queue.h"
#include "firmware/core/hardware.h"
#include "firmware/core/map.h"
#include "firmware/core/meter.h"
#include "firmware/core/receiver.h"

#define FW_BANK_SIZE 96

typedef enum {
    FW_START_NORMAL,
    FW_START_WATCHDOG,
} FwStartCause;

typedef enum {
    FW_TABLE_NAMEPLATE,
    FW_TABLE_PARAMETERS,
    FW_TABLE_MODULE,
    FW_TABLE_COUNT,
} FwTable;

/* Where the line sees the factory constants and the spare words; 0 hides the latter. */
typedef struct {
    uint16_t constants_at;
    uint16_t spare_at;
} FwLayout;

#define FW_LAYOUT_STANDARD ((FwLayout){FW_REG_MULTIPLIER, 0})

typedef struct {
    float low, high;
} FwSpan;

/* The parameters once checked, with a safe value in place of each bad one. */
typedef struct {
    uint32_t errors;
    float ratio;
    float nominal;
    float multiplier;
    float output_gain;
    float output_offset;
    float output_full_scale;
    bool limit_enabled;
    bool limit_inverted;
    FwSpan limit_band;
    bool characteristic_enabled;
    FwSpan input_span;
    FwSpan output_span;
    FwSpan saturation;
} FwSettings;

typedef struct {
    bool active;
    FwTable table;
    uint8_t image[FW_BANK_SIZE];
    size_t step;
    uint64_t next_page_at;
} FwSave;

typedef struct {
    const FwHardware *hardware;
    void *port;
    FwLayout layout;

    /* Fixed at start, whatever is written afterwards. */
    uint16_t hardware_type;
    uint8_t address;

    uint16_t ram[FW_REG_END];
    FwSettings settings;
    uint32_t latched_errors;
    bool unlocked;
    bool restart_requested;
    bool above_limit;
    bool is_module_plugged;
    uint8_t spare_bank[FW_TABLE_COUNT];
    FwReceiver receiver;
    FwSave save;
    FwMeter meter;
    FwReading reading;
} FwUnit;

void fw_unit_start(FwUnit *unit, const FwHardware *hardware, void *port, FwLayout layout,
                   FwStartCause cause);

/* Bytes from the UART, the last of which ended at `now`. */
void fw_unit_receive(FwUnit *unit, const uint8_t *data, size_t size, uint64_t now);

/* Empties the queue. More than 20 ms of codes in it is an overrun: a result has come late. */
void fw_unit_take_samples(FwUnit *unit, FwAdcQueue *queue);

/* Does what is due: answers a request, writes an EEPROM page, restarts. */
void fw_unit_poll(FwUnit *unit, uint64_t now);

/* When fw_unit_poll() next has work, or FW_NEVER. */
uint64_t fw_unit_next_deadline(const FwUnit *unit);

/* Makes the registers act. The firmware calls it after each write. */
void fw_unit_apply(FwUnit *unit);

static inline unsigned fw_unit_input_code(const FwUnit *unit)
{
    return unit->hardware_type & 0xF;
}

static inline bool fw_unit_has_module_input(const FwUnit *unit)
{
    return fw_unit_input_code(unit) == FW_INPUT_MODULE ||
           fw_unit_input_code(unit) == FW_INPUT_SENSOR;
}
