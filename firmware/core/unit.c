#include "firmware/core/unit.h"

#include "firmware/core/commands.h"
#include "firmware/core/module.h"
#include "firmware/core/outputs.h"
#include "firmware/core/registers.h"
#include "firmware/core/rtu.h"
#include "firmware/core/settings.h"
#include "firmware/core/storage.h"

#define HIGHEST_ADDRESS 249

static void load_tables(FwUnit *unit)
{
    if (!fw_storage_load(unit, FW_TABLE_NAMEPLATE))
        unit->latched_errors |= FW_ERROR_NAMEPLATE;
    if (!fw_storage_load(unit, FW_TABLE_PARAMETERS))
        unit->latched_errors |= FW_ERROR_PARAMETERS;

    /* The hardware type says which chip holds the module table. */
    if ((unit->ram[FW_REG_HARDWARE_TYPE] & 0xFF00) == FW_HARDWARE_FAMILY)
        unit->hardware_type = unit->ram[FW_REG_HARDWARE_TYPE];
    if (fw_unit_has_module_input(unit))
        fw_module_load(unit);
}

/* A value that no master could reach gives way to its default. */
static void configure_line(FwUnit *unit, uint16_t line, uint16_t format, uint16_t timeout_ms)
{
    unsigned rate = line >> 8;
    unsigned address = line & 0xFF;

    if (!(rate >= 1 && rate <= 4) && rate != 6 && rate != 12)
        rate = FW_DEFAULT_LINE >> 8;
    if (address == 0 || address > HIGHEST_ADDRESS)
        address = FW_DEFAULT_LINE & 0xFF;
    if (format > 2 && format != 4 && format != 6)
        format = 0;
    unit->address = address;
    unit->receiver.timeout_us = 1000U * timeout_ms;
    unit->hardware->uart_configure(unit->port, rate * 9600, format);
}

static void publish_reading(FwUnit *unit)
{
    const FwReading *reading = &unit->reading;
    float nominal = unit->settings.nominal;

    fw_registers_set_float(unit, FW_REG_RMS, reading->rms * nominal);
    fw_registers_set_float(unit, FW_REG_FUNDAMENTAL, reading->fundamental * nominal);
    fw_registers_set_float(unit, FW_REG_THD, nominal > 0 ? reading->thd_percent : 0);
    fw_registers_set_u32(unit, FW_REG_STATUS, reading->overload ? FW_STATUS_OVERLOAD : 0);
}

static void publish_errors(FwUnit *unit)
{
    fw_registers_set_u32(unit, FW_REG_ERRORS, unit->latched_errors | unit->settings.errors);
}

void fw_unit_apply(FwUnit *unit)
{
    unit->settings = fw_settings_derive(unit);
    fw_registers_set_float(unit, FW_REG_NOMINAL, unit->settings.nominal);
    fw_outputs_update(unit);
    publish_errors(unit);
}

void fw_unit_start(FwUnit *unit, const FwHardware *hardware, void *port, FwLayout layout,
                   FwStartCause cause)
{
    *unit = (FwUnit){.hardware = hardware, .port = port, .layout = layout};
    if (cause == FW_START_WATCHDOG)
        unit->latched_errors = FW_ERROR_WATCHDOG;
    fw_meter_init(&unit->meter);
    fw_registers_set_defaults(unit);
    load_tables(unit);
    if (hardware->j2_is_shorted(port))
        configure_line(unit, FW_DEFAULT_LINE, 0, FW_DEFAULT_UART_TIMEOUT_MS);
    else
        configure_line(unit, unit->ram[FW_REG_LINE], unit->ram[FW_REG_UART_FORMAT],
                       unit->ram[FW_REG_UART_TIMEOUT]);
    fw_unit_apply(unit);
}

void fw_unit_receive(FwUnit *unit, const uint8_t *data, size_t size, uint64_t now)
{
    fw_receiver_add(&unit->receiver, data, size, now);
}

void fw_unit_take_samples(FwUnit *unit, FwAdcQueue *queue)
{
    const int32_t *codes;
    size_t count;

    if (fw_adc_queue_get_length(queue) > FW_METER_BLOCK)
        unit->latched_errors |= FW_ERROR_OVERRUN;
    if (queue->has_overflowed)
        unit->latched_errors |= FW_ERROR_SAMPLES_LOST;
    while ((count = fw_adc_queue_peek(queue, &codes)) > 0) {
        fw_adc_queue_drop(queue,
                          fw_meter_add(&unit->meter, codes, count, unit->settings.multiplier));
        if (fw_meter_finish_block(&unit->meter, &unit->reading)) {
            fw_module_watch(unit);
            publish_reading(unit);
            fw_outputs_update(unit);
        }
    }
    publish_errors(unit);
}

static void answer_request(FwUnit *unit, uint64_t now)
{
    const uint8_t *frame;
    uint8_t reply[FW_FRAME_MAX];
    size_t size = fw_receiver_take(&unit->receiver, now, &frame);

    if (size > 0)
        size = fw_rtu_execute(unit, frame, size, reply);
    if (size > 0)
        unit->hardware->uart_send(unit->port, reply, size);
}

void fw_unit_poll(FwUnit *unit, uint64_t now)
{
    answer_request(unit, now);
    fw_commands_poll(unit, now);

    /* A restart waits for a save, which it would otherwise tear. */
    if (unit->restart_requested && !unit->save.active) {
        unit->restart_requested = false;
        unit->hardware->restart(unit->port);
    }
}

uint64_t fw_unit_next_deadline(const FwUnit *unit)
{
    uint64_t request = fw_receiver_get_deadline(&unit->receiver);
    uint64_t page = unit->save.active ? unit->save.next_page_at : FW_NEVER;

    return request < page ? request : page;
}
