#include "firmware/ports/mps2/probe.h"

#include "firmware/ports/mps2/startup.h"
#include "firmware/ports/mps2/tick.h"
#include "firmware/ports/mps2/uart.h"

#define BAUD 921600

void fw_probe_send(FwMessageKind kind, const void *body, size_t size)
{
    fw_uart_write(FW_UART_PROBE, &(uint8_t){kind}, 1);
    fw_uart_write(FW_UART_PROBE, body, size);
}

static uint8_t read_byte(void)
{
    uint8_t byte;

    fw_uart_read(FW_UART_PROBE, &byte, 1);
    return byte;
}

static _Noreturn void hang(void)
{
    fw_tick_release();
    for (;;)
        continue;
}

/* Returns the kind of the next message that does not end in a reset. */
static FwMessageKind read_kind(void)
{
    FwMessageKind kind = read_byte();

    if (kind == FW_MESSAGE_RESET)
        fw_startup_reset();
    if (kind == FW_MESSAGE_HANG)
        hang();
    return kind;
}

unsigned fw_probe_open(void)
{
    fw_uart_open(FW_UART_PROBE, BAUD);
    fw_probe_send(FW_MESSAGE_BOOTED, NULL, 0);
    while (read_kind() != FW_MESSAGE_START)
        continue;
    return read_byte();
}

static void report_registers(const FwUnit *unit)
{
    static uint16_t reported[FW_REG_END];

    for (uint16_t address = 0; address < (uint16_t)FW_REG_END; address++) {
        FwRegisterMessage message = {address, unit->ram[address]};

        if (message.value != reported[address])
            fw_probe_send(FW_MESSAGE_REGISTER, &message, sizeof message);
        reported[address] = message.value;
    }
}

void fw_probe_report(const FwUnit *unit, const FwMps2Board *board, uint32_t busy_cycles)
{
    FwStoppedMessage message = {
        .busy_cycles = busy_cycles,
        .stack_bytes = fw_startup_get_stack_use(),
        .dac_code = board->dac_code,
        .line_bytes = board->bytes_sent,
        .address = unit->address,
        .switch_on = board->switch_on,
        .unlocked = unit->unlocked,
        .is_saving = unit->save.active,
        .saved_table = unit->save.table,
        .is_restarting = board->restart_due,
    };

    fw_tick_hold();
    report_registers(unit);
    fw_probe_send(FW_MESSAGE_STOPPED, &message, sizeof message);
}

FwRunMessage fw_probe_wait_for_run(FwSynth *synth)
{
    FwMessageKind kind;
    FwRunMessage run;

    while ((kind = read_kind()) != FW_MESSAGE_RUN) {
        if (kind == FW_MESSAGE_WAVEFORM)
            fw_uart_read(FW_UART_PROBE, &synth->waveform, sizeof synth->waveform);
    }
    fw_uart_read(FW_UART_PROBE, &run, sizeof run);
    synth->level = run.level;
    return run;
}
